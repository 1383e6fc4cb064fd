/** A folder. At the root, this is the repository's front page. */

/** @import { Commit, Comparison, Page, Paged, Repository, Route, TreeEntry } from "../types.js" */
/** @import { IconName } from "../parts/icons.js" */
import { h, withSanitized } from "../dom.js";
import { link } from "../navigation.js";
import { atPath, FRAME, frame } from "../parts/frame.js";
import { icon } from "../parts/icons.js";
import { commitLine, commitLink, pager, SUMMARY } from "../parts/lists.js";
import { about, forkStanding, howToPush } from "../parts/overview.js";
import { nothingThere, placeBar, REFS, refOf } from "../parts/place.js";
import { ago } from "../parts/text.js";
import { repositoryUrl } from "../urls.js";

/**
 * @typedef {object} Selected
 * @property {{ entries: Paged<TreeEntry> } | null} tree
 * @property {{ lastCommit: Commit | null, kind: string } | null} [path]
 * @property {Commit | null} [tip]
 * @property {Comparison | null} [upstream]
 * @property {string | null} [readmeHtml]
 * @property {{ path: string, html: string } | null} [readmeFile]
 */

/** @type {Record<TreeEntry["kind"], IconName>} */
const ICONS = {
  DIRECTORY: "folder",
  EXECUTABLE: "file",
  FILE: "file",
  SUBMODULE: "branch",
  SYMLINK: "link",
};

/** @param {{ kind: string }} entry */
const isFolder = ({ kind }) => kind === "DIRECTORY";

/**
 * @param {Repository} repository
 * @param {string} ref
 * @param {TreeEntry} entry
 */
function entryRow(repository, ref, entry) {
  const { name, path, kind, lastCommit } = entry;
  const url = repositoryUrl(repository, isFolder(entry) ? "tree" : "blob", ref, path);
  return h(
    "li",
    {},
    link(url, [icon(ICONS[kind]), name], { class: "plain clip" }),
    h("span", { class: "clip why" }, lastCommit && commitLink(repository, lastCommit)),
    h("span", { class: "when" }, lastCommit && ago(lastCommit.author.time)),
  );
}

/** @param {Selected} repository */
function readme({ readmeHtml, readmeFile }) {
  const html = readmeHtml || readmeFile?.html;
  if (!html) return null;
  return h(
    "section",
    { class: "box" },
    h("header", {}, h("strong", {}, icon("book"), " ", readmeHtml ? "README" : readmeFile?.path)),
    withSanitized(h("article", { class: "prose" }), html),
  );
}

/**
 * @param {Repository & Selected} repository
 * @param {Route} route
 */
function folder(repository, route) {
  const { empty, tree, upstream } = repository;
  if (empty) return howToPush(repository);
  if (!tree) return nothingThere(repository, route);
  const ref = refOf(repository, route);
  const latest = repository.tip ?? repository.path?.lastCommit;
  const entries = tree.entries.results.toSorted(
    (a, b) => Number(isFolder(b)) - Number(isFolder(a)),
  );
  const history = link(
    repositoryUrl(repository, "log", ref, route.path),
    [icon("history"), "History"],
    { class: "button" },
  );
  return [
    placeBar(repository, route, "tree", history),
    upstream && ref === repository.HEAD?.revspec && forkStanding(repository, upstream),
    h(
      "section",
      { class: "box", "aria-label": "Files" },
      latest && h("header", {}, commitLine(repository, latest)),
      h(
        "ul",
        { class: "entries" },
        entries.map((entry) => entryRow(repository, ref, entry)),
      ),
    ),
    pager(tree.entries),
    readme(repository),
  ];
}

/** @type {Page<{ repository: (Repository & Selected) | null }>} */
export const tree = {
  query: `query Tree(
  $owner: String!, $name: String!, $ref: String!, $path: String!
  $root: Boolean!, $cursor: Cursor
) {
  currentToken { username }
  repository(owner: $owner, name: $name) {
    tree(revspec: $ref, path: $path) {
      entries(count: 500, cursor: $cursor) {
        cursor
        results { name path kind lastCommit { ...Summary } }
      }
    }
    path(revspec: $ref, path: $path) @skip(if: $root) { kind lastCommit { ...Summary } }
    ... @include(if: $root) {
      description homepage topics cloneUrl sshUrl
      tip: revparse_single(revspec: $ref) { ...Summary }
      upstream { ahead behind }
      readmeHtml
      readmeFile(revspec: $ref) { path html }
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
    root: !route.path,
    cursor: route.search.get("cursor"),
  }),

  draw(data, route) {
    const { ref, path } = route;
    if (data.repository?.path && !isFolder(data.repository.path)) {
      return { redirect: repositoryUrl(data.repository, "blob", ref, path) };
    }
    return frame(data, { tab: "Code", title: path, ref }, (repository) => {
      const files = folder(repository, route);
      return path ? files : h("div", { class: "columns" }, h("div", {}, files), about(repository));
    });
  },
};
