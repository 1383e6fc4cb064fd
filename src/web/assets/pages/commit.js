/** @import { Commit, FileChange, Page, Repository } from "../types.js" */
import { h } from "../dom.js";
import { link } from "../navigation.js";
import { diff, tally } from "../parts/diff.js";
import { FRAME, frame } from "../parts/frame.js";
import { commitLink, pager } from "../parts/lists.js";
import { nothingThere } from "../parts/place.js";
import { ago, avatar, counted, inWords } from "../parts/text.js";
import { repositoryUrl } from "../urls.js";

/**
 * @param {Repository} repository
 * @param {Commit} commit
 */
function introduction(repository, commit) {
  const { id, summary, message, author, committer, parents } = commit;
  const body = message
    .trim()
    .split(/\n\s*\n/)
    .slice(1)
    .join("\n\n");
  return h(
    "section",
    { class: "box commit" },
    h(
      "div",
      { class: "toolbar" },
      h("h2", { class: "grow" }, summary || "(no message)"),
      link(repositoryUrl(repository, "tree", id), "Browse files", { class: "button" }),
    ),
    body && h("pre", {}, body),
    h(
      "p",
      { class: "facts" },
      h(
        "span",
        { title: author.email },
        avatar(author.name),
        " ",
        h("strong", {}, author.name),
        " ",
        ago(author.time),
      ),
      committer.name !== author.name &&
        h("span", {}, `Committed by ${committer.name} `, ago(committer.time)),
      parents.map((parent) =>
        h("span", {}, "Parent ", commitLink(repository, parent, parent.shortId)),
      ),
      h("code", {}, id),
    ),
  );
}

/**
 * @param {Repository} repository
 * @param {Commit} commit
 * @param {FileChange} change
 */
function changedFile(repository, commit, change) {
  const { kind, path, oldPath, binary } = change;
  const url = repositoryUrl(repository, "blob", commit.id, path);
  const name = h(
    "code",
    { class: "grow" },
    oldPath && oldPath !== path && `${oldPath} → `,
    kind === "DELETED" ? path : link(url, path, { class: "plain" }),
  );
  const badge = kind !== "MODIFIED" && h("span", { class: "badge" }, inWords(kind));
  return h(
    "section",
    { class: "box" },
    h("header", {}, name, badge, !binary && tally(change)),
    diff(change),
  );
}

/** @type {Page<{ repository: (Repository & { commit: Commit | null }) | null }>} */
export const commit = {
  query: `query Commit($owner: String!, $name: String!, $id: String!, $cursor: Cursor) {
  currentToken { username }
  repository(owner: $owner, name: $name) {
    commit: revparse_single(revspec: $id) {
      id summary message
      author { name email time }
      committer { name time }
      parents { id shortId }
      changes(count: 50, cursor: $cursor) {
        totalCount cursor
        results { kind path oldPath additions deletions binary patch }
      }
    }
    ...Frame
  }
}

${FRAME}`,

  variables: ({ owner, name, ref, search }) => ({
    owner,
    name,
    id: ref,
    cursor: search.get("cursor"),
  }),

  draw: (data, route) =>
    frame(data, { tab: "Commits", title: data.repository?.commit?.summary }, (repository) => {
      const found = repository.commit;
      if (!found) return nothingThere(repository, route);
      return [
        introduction(repository, found),
        h("p", { class: "muted" }, `${counted(found.changes.totalCount, "file")} changed`),
        found.changes.results.map((change) => changedFile(repository, found, change)),
        pager(found.changes),
      ];
    }),
};
