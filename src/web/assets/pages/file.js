/** @import { Page, Repository, TreeEntry } from "../types.js" */
import { h } from "../dom.js";
import { FILE, fileBox } from "../parts/file-box.js";
import { atPath, FRAME, frame } from "../parts/frame.js";
import { commitLine, SUMMARY } from "../parts/lists.js";
import { nothingThere, placeBar, REFS } from "../parts/place.js";
import { repositoryUrl } from "../urls.js";

/** @type {Page<{ repository: (Repository & { path: TreeEntry | null }) | null }>} */
export const file = {
  query: `query File($owner: String!, $name: String!, $ref: String!, $path: String!) {
  currentToken { username }
  repository(owner: $owner, name: $name) {
    path(revspec: $ref, path: $path) { ...File lastCommit { ...Summary } }
    ...Frame
    ...Refs
  }
}

${FILE}

${SUMMARY}

${FRAME}

${REFS}`,

  variables: atPath,

  draw(data, route) {
    const { ref, path } = route;
    // A README's links lead here even when they name a folder.
    if (data.repository && (!path || data.repository.path?.kind === "DIRECTORY")) {
      return { redirect: repositoryUrl(data.repository, "tree", ref, path) };
    }
    return frame(data, { tab: "Code", title: path, ref }, (repository) => {
      const entry = repository.path;
      if (!entry) return nothingThere(repository, route);
      return [
        placeBar(repository, route, "blob"),
        entry.lastCommit &&
          h("div", { class: "box standing" }, commitLine(repository, entry.lastCommit)),
        fileBox(repository, route, entry),
      ];
    });
  },
};
