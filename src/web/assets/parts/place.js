/** Where in a repository a page is: its revision and its path. */

/** @import { Child, Paged, Ref, Repository, Route } from "../types.js" */
import { h } from "../dom.js";
import { link } from "../navigation.js";
import { repositoryUrl } from "../urls.js";
import { icon } from "./icons.js";
import { state } from "./states.js";

export const REFS = `fragment Refs on Repository {
  HEAD { revspec }
  branches: references(kind: BRANCH, count: 50) { results { shortName revspec } }
  tags: references(kind: TAG, orderBy: VERSION, count: 50) { results { shortName revspec } }
}`;

/**
 * @param {Repository} repository
 * @param {Route} route
 */
export function refOf(repository, route) {
  return route.ref || (repository.HEAD?.revspec ?? repository.defaultBranch);
}

/**
 * @param {Repository} repository
 * @param {Route} route
 * @param {string} section
 */
function refPicker(repository, route, section) {
  const current = refOf(repository, route);
  /** @type {(heading: string, refs: Paged<Ref>) => Child} */
  const group = (heading, { results }) =>
    results.length > 0 && [
      h("strong", {}, heading),
      results.map(({ shortName, revspec }) =>
        link(repositoryUrl(repository, section, revspec, route.path), shortName, {
          class: "plain",
          "aria-current": revspec === current && "true",
        }),
      ),
      link(repositoryUrl(repository, heading.toLowerCase()), `All ${heading.toLowerCase()}`),
    ];
  const label = /^[0-9a-f]{40}$/.test(current) ? current.slice(0, 7) : current;
  const summary = h(
    "summary",
    { class: "button", title: "Switch branch or tag" },
    icon("branch"),
    h("span", { class: "clip" }, label),
  );
  const menu = h(
    "div",
    { class: "box", tabindex: -1 },
    group("Branches", repository.branches),
    group("Tags", repository.tags),
  );
  const picker = h("details", { class: "picker" }, summary, menu);
  picker.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    picker.open = false;
    summary.focus();
  });
  picker.addEventListener("focusout", ({ relatedTarget }) => {
    if (relatedTarget instanceof Node && !picker.contains(relatedTarget)) picker.open = false;
  });
  return picker;
}

/**
 * @param {Repository} repository
 * @param {Route} route
 */
function crumbs(repository, route) {
  const names = route.path.split("/");
  const folders = [repository.name, ...names.slice(0, -1)].map((name, depth) => [
    link(
      repositoryUrl(repository, "tree", refOf(repository, route), names.slice(0, depth).join("/")),
      name,
    ),
    h("span", { class: "slash" }, "/"),
  ]);
  return h(
    "nav",
    { class: "crumbs", "aria-label": "Path" },
    folders,
    h("strong", {}, names.at(-1)),
  );
}

/**
 * @param {Repository} repository
 * @param {Route} route
 * @param {string} section Where choosing another ref leads.
 * @param {Child} [tools]
 */
export function placeBar(repository, route, section, tools) {
  return h(
    "div",
    { class: "toolbar" },
    refPicker(repository, route, section),
    route.path && crumbs(repository, route),
    tools && h("div", { class: "end" }, tools),
  );
}

/**
 * @param {Repository} repository
 * @param {Route} route
 */
export function nothingThere(repository, route) {
  const ref = refOf(repository, route);
  return state(
    "Nothing here",
    route.path ? `There is no ${route.path} at ${ref}.` : `There is no revision ${ref}.`,
    link(repositoryUrl(repository, "branches"), "See the branches", { class: "button" }),
  );
}
