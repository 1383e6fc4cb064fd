/** @import { Commit, Page, Paged, Repository } from "../types.js" */
import { h } from "../dom.js";
import { searchBox } from "../parts/forms.js";
import { atPath, FRAME, frame } from "../parts/frame.js";
import { commitLink, pager, rows, SUMMARY } from "../parts/lists.js";
import { placeBar, REFS } from "../parts/place.js";
import { state } from "../parts/states.js";
import { ago, avatar } from "../parts/text.js";

/**
 * @param {Repository} repository
 * @param {Commit} commit
 */
function row(repository, commit) {
  const { name, time } = commit.author;
  return [
    avatar(name),
    h(
      "div",
      { class: "grow" },
      commitLink(repository, commit),
      h("p", { class: "muted" }, name, " · ", ago(time)),
    ),
    commitLink(repository, commit, commit.shortId),
  ];
}

/** @type {Page<{ repository: (Repository & { log: Paged<Commit> }) | null }>} */
export const log = {
  query: `query Log(
  $owner: String!, $name: String!, $ref: String!, $path: String
  $author: String, $cursor: Cursor
) {
  currentToken { username }
  repository(owner: $owner, name: $name) {
    log(from: $ref, path: $path, author: $author, cursor: $cursor, count: 40) {
      cursor
      results { ...Summary }
    }
    ...Frame
    ...Refs
  }
}

${SUMMARY}

${FRAME}

${REFS}`,

  variables: (route) => ({
    ...atPath(route),
    path: route.path || null,
    author: route.search.get("author"),
    cursor: route.search.get("cursor"),
  }),

  draw: (data, route) =>
    frame(data, { tab: "Commits", ref: route.ref }, (repository) => {
      if (repository.empty) return state("No commits", "Nothing has been pushed yet.");
      const commits = repository.log.results.map((commit) => row(repository, commit));
      return [
        placeBar(repository, route, "log", searchBox("Filter by author", "author", route.search)),
        commits.length > 0
          ? rows(commits)
          : state("No commits", "None matches this revision, path and author."),
        pager(repository.log),
      ];
    }),
};
