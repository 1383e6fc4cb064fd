/** @import { Page, Paged, Repository } from "../types.js" */
import { h } from "../dom.js";
import { searchBox } from "../parts/forms.js";
import { LISTED, repositoryList } from "../parts/lists.js";
import { notFound, state } from "../parts/states.js";
import { avatar, counted, website } from "../parts/text.js";

/**
 * @typedef {Record<"displayName" | "bio" | "location" | "url", string | null>} Profile
 * @typedef {Profile & { name: string, repositories: Paged<Repository> }} Owner
 */

/** @type {Page<{ user: Owner | null, organization: Owner | null }>} */
export const owner = {
  query: `query Owner($name: String!, $search: String, $cursor: Cursor) {
  currentToken { username }
  user(username: $name) { name: username displayName bio location url ...Owned }
  organization(name: $name) { name displayName bio location url ...Owned }
}

fragment Owned on Entity {
  repositories(filter: { search: $search }, cursor: $cursor, count: 24) {
    totalCount cursor
    results { ...Listed }
  }
}

${LISTED}`,

  variables: (route) => ({
    name: route.owner,
    search: route.search.get("q"),
    cursor: route.search.get("cursor"),
  }),

  draw(data, { search }) {
    const found = data.organization ?? data.user;
    if (!found) return notFound("user or organization", data);
    const { name, displayName, bio, location, url, repositories } = found;
    const facts = [
      displayName && name,
      counted(repositories.totalCount, "repository", "repositories"),
      location,
      url && website(url),
    ];
    const profile = h(
      "div",
      {},
      h(
        "h1",
        {},
        displayName || name,
        data.organization && h("span", { class: "badge" }, "Organization"),
      ),
      bio && h("p", {}, bio),
      h(
        "p",
        { class: "facts" },
        facts.map((fact) => fact && h("span", {}, fact)),
      ),
    );
    const why = search.has("q")
      ? "None matches this search."
      : `${name} has none that you may see.`;
    return {
      title: name,
      content: [
        h(
          "header",
          { class: "heading" },
          h("div", { class: "profile" }, avatar(name), profile),
          searchBox("Find a repository", "q", search),
        ),
        repositories.results.length > 0
          ? repositoryList(repositories)
          : state("No repositories", why),
      ],
    };
  },
};
