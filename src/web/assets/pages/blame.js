/** @import { BlameRange, Page, Repository, TreeEntry } from "../types.js" */
import { h } from "../dom.js";
import { FILE, fileBox } from "../parts/file-box.js";
import { atPath, FRAME, frame } from "../parts/frame.js";
import { commitLink, SUMMARY } from "../parts/lists.js";
import { nothingThere, placeBar, REFS } from "../parts/place.js";
import { ago, avatar } from "../parts/text.js";

/** @typedef {{ path: TreeEntry | null, blame: BlameRange[] | null }} Selected */

/**
 * The cell before each line, which names a commit where its range starts.
 *
 * @param {Repository & Selected} repository
 */
function margin(repository) {
  const starts = new Map(repository.blame?.map((range) => [range.startLine, range.commit]));
  return (/** @type {number} */ number) => {
    const commit = starts.get(number);
    if (!commit) return h("td", { class: "blame" });
    const { name, time } = commit.author;
    const credit = h(
      "div",
      { title: `${name}: ${commit.summary}` },
      avatar(name),
      h("span", { class: "clip" }, commitLink(repository, commit)),
      h("span", { class: "when" }, ago(time)),
    );
    return h("td", { class: "blame start" }, credit);
  };
}

/** @type {Page<{ repository: (Repository & Selected) | null }>} */
export const blame = {
  query: `query Blame($owner: String!, $name: String!, $ref: String!, $path: String!) {
  currentToken { username }
  repository(owner: $owner, name: $name) {
    blame(revspec: $ref, path: $path) { startLine commit { ...Summary } }
    path(revspec: $ref, path: $path) { ...File }
    ...Frame
    ...Refs
  }
}

${FILE}

${SUMMARY}

${FRAME}

${REFS}`,

  variables: atPath,

  draw: (data, route) =>
    frame(data, { tab: "Code", title: `Blame of ${route.path}`, ref: route.ref }, (repository) => {
      if (!repository.path) return nothingThere(repository, route);
      return [
        placeBar(repository, route, "blame"),
        fileBox(repository, route, repository.path, margin(repository)),
      ];
    }),
};
