/** @import { Child, Commit, Paged, Repository } from "../types.js" */
import { h } from "../dom.js";
import { link } from "../navigation.js";
import { repositoryUrl, topicUrl, withParameter } from "../urls.js";
import { icon } from "./icons.js";
import { ago, avatar, counted, inWords } from "./text.js";

export const LISTED = `fragment Listed on Repository {
  fullName description visibility archived topics starCount updated
}`;

export const SUMMARY = `fragment Summary on Commit {
  id shortId summary author { name time }
}`;

/** @param {{ cursor: string | null }} page */
export function pager({ cursor }) {
  const later = new URLSearchParams(location.search).has("cursor");
  if (!later && !cursor) return null;
  return h(
    "nav",
    { class: "pager", "aria-label": "Pages" },
    later && link(withParameter("cursor", null), "First page", { class: "button" }),
    cursor && link(withParameter("cursor", cursor), "Next page", { class: "button", rel: "next" }),
  );
}

/** @param {Child[]} items */
export function rows(items) {
  return h(
    "ul",
    { class: "rows box" },
    items.map((item) => h("li", {}, item)),
  );
}

/** @param {string[]} names */
export function topics(names) {
  const links = names.map((name) => link(topicUrl(name), name, { class: "tag" }));
  return links.length > 0 && h("div", { class: "topics" }, links);
}

/** @param {Repository} repository */
export function badges({ visibility, archived }) {
  const labels = [visibility !== "PUBLIC" && inWords(visibility), archived && "Archived"];
  return labels.map((label) => label && h("span", { class: "badge" }, label));
}

/** @param {Repository} repository */
function card(repository) {
  const { fullName, description, starCount, updated } = repository;
  return h(
    "li",
    { class: "box" },
    h("h2", {}, link(repositoryUrl(repository), fullName), badges(repository)),
    description && h("p", {}, description),
    topics(repository.topics),
    h(
      "p",
      { class: "facts" },
      starCount > 0 && h("span", {}, icon("star"), " ", counted(starCount, "star")),
      h("span", {}, "Updated ", ago(updated)),
    ),
  );
}

/** @param {Paged<Repository>} page */
export function repositoryList(page) {
  return [h("ul", { class: "cards" }, page.results.map(card)), pager(page)];
}

/**
 * @param {Repository} repository
 * @param {Commit} commit
 * @param {string} [label]
 */
export function commitLink(repository, commit, label = commit.summary || "(no message)") {
  const kind = label === commit.shortId ? "id" : "plain";
  return link(repositoryUrl(repository, "commit", commit.id), label, { class: kind });
}

/**
 * A commit on one line, to head a box.
 *
 * @param {Repository} repository
 * @param {Commit} commit
 */
export function commitLine(repository, commit) {
  return h(
    "div",
    { class: "commit-line" },
    avatar(commit.author.name),
    h(
      "span",
      { class: "clip" },
      h("strong", {}, commit.author.name),
      " ",
      commitLink(repository, commit),
    ),
    commitLink(repository, commit, commit.shortId),
    h("span", { class: "when" }, ago(commit.author.time)),
  );
}
