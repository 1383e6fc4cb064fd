/** Branches and tags. */

/** @import { Page, Paged, Ref, Repository } from "../types.js" */
import { h } from "../dom.js";
import { link } from "../navigation.js";
import { searchBox } from "../parts/forms.js";
import { FRAME, frame } from "../parts/frame.js";
import { commitLink, pager, rows, SUMMARY } from "../parts/lists.js";
import { state } from "../parts/states.js";
import { ago, counted } from "../parts/text.js";
import { repositoryUrl } from "../urls.js";

const QUERY = `query Refs(
  $owner: String!, $name: String!, $kind: RefKind!, $order: RefOrder!
  $search: String, $cursor: Cursor
) {
  currentToken { username }
  repository(owner: $owner, name: $name) {
    references(kind: $kind, orderBy: $order, search: $search, cursor: $cursor, count: 40) {
      totalCount cursor
      results { shortName revspec commit { ...Summary } }
    }
    ...Frame
  }
}

${SUMMARY}

${FRAME}`;

/**
 * @param {Repository} repository
 * @param {Ref} ref
 * @param {boolean} isDefault
 */
function row(repository, { shortName, revspec, commit }, isDefault) {
  const name = h("strong", {}, shortName);
  const tip = commit
    ? [commitLink(repository, commit), " · ", ago(commit.author.time)]
    : "Not a commit";
  return [
    h(
      "div",
      { class: "grow" },
      commit ? link(repositoryUrl(repository, "tree", revspec), name) : name,
      isDefault && h("span", { class: "badge" }, "Default"),
      h("p", { class: "muted" }, tip),
    ),
    commit && link(repositoryUrl(repository, "log", revspec), "Commits", { class: "button" }),
  ];
}

/**
 * @param {"BRANCH" | "TAG"} kind
 * @param {string} order
 * @param {string} tab
 * @returns {Page<{ repository: (Repository & { references: Paged<Ref> }) | null }>}
 */
function refsPage(kind, order, tab) {
  const [one, many] = [kind.toLowerCase(), tab.toLowerCase()];
  return {
    query: QUERY,

    variables: ({ owner, name, search }) => ({
      owner,
      name,
      kind,
      order,
      search: search.get("q"),
      cursor: search.get("cursor"),
    }),

    draw: (data, { search }) =>
      frame(data, { tab }, (repository) => {
        const { references, defaultBranch } = repository;
        const items = references.results.map((ref) =>
          row(repository, ref, kind === "BRANCH" && ref.shortName === defaultBranch),
        );
        const why = search.has("q") ? "None matches this search." : "None has been pushed yet.";
        return [
          h(
            "div",
            { class: "toolbar" },
            h("span", { class: "muted" }, counted(references.totalCount, one, many)),
            h("div", { class: "end" }, searchBox(`Find a ${one}`, "q", search)),
          ),
          items.length > 0 ? rows(items) : state(`No ${many}`, why),
          pager(references),
        ];
      }),
  };
}

export const branches = refsPage("BRANCH", "NEWEST", "Branches");
export const tags = refsPage("TAG", "VERSION", "Tags");
