/** @import { Page, Paged, Repository } from "../types.js" */
import { h } from "../dom.js";
import { link } from "../navigation.js";
import { searchBox } from "../parts/forms.js";
import { LISTED, repositoryList } from "../parts/lists.js";
import { state } from "../parts/states.js";
import { counted } from "../parts/text.js";
import { pageUrl, withParameter } from "../urls.js";

/** @param {boolean} searched */
function nothing(searched) {
  if (searched) return state("Nothing matches", "Try fewer words, or other ones.");
  const create = link(pageUrl("-/new"), "Create a repository", { class: "button primary" });
  return state("No repositories yet", "Those that you may see will be listed here.", create);
}

/** @type {Page<{ searchRepositories: Paged<Repository> }>} */
export const explore = {
  query: `query Explore($query: String, $topic: String, $cursor: Cursor) {
  currentToken { username }
  searchRepositories(query: $query, topic: $topic, cursor: $cursor, count: 24) {
    totalCount cursor
    results { ...Listed }
  }
}

${LISTED}`,

  variables: ({ search }) => ({
    query: search.get("q"),
    topic: search.get("topic"),
    cursor: search.get("cursor"),
  }),

  draw({ searchRepositories: found }, { search }) {
    const topic = search.get("topic");
    const clear = { class: "tag", "aria-label": `Stop filtering by ${topic}` };
    const count = h(
      "p",
      { class: "facts" },
      counted(found.totalCount, "repository", "repositories"),
      topic && link(withParameter("topic", null), `${topic} ×`, clear),
    );
    return {
      title: "Explore",
      content: [
        h(
          "header",
          { class: "heading" },
          h("div", {}, h("h1", {}, "Explore"), count),
          searchBox("Search repositories", "q", search),
        ),
        found.results.length > 0
          ? repositoryList(found)
          : nothing(Boolean(topic || search.get("q"))),
      ],
    };
  },
};
