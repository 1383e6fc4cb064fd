/** What surrounds every page of a repository. */

/** @import { Child, Repository, Role, Route, View, Viewer } from "../types.js" */
/** @import { IconName } from "./icons.js" */
import { mutate } from "../api.js";
import { h } from "../dom.js";
import { link, refresh } from "../navigation.js";
import { pageUrl, repositoryUrl, signInUrl } from "../urls.js";
import { form } from "./forms.js";
import { icon } from "./icons.js";
import { badges } from "./lists.js";
import { notFound, state } from "./states.js";

export const FRAME = `fragment Frame on Repository {
  id name fullName visibility archived role
  empty status failure defaultBranch
  starred starCount
  parent { fullName }
}`;

const STAR = `mutation Star($id: Int!, $starred: Boolean!) {
  setStarred(repoId: $id, starred: $starred) { id }
}`;

/** @type {Role[]} From least to most. */
export const ROLES = ["READ", "TRIAGE", "WRITE", "MAINTAIN", "ADMIN"];

/**
 * Decides which controls to offer. The server decides what they may do.
 *
 * @param {Repository} repository
 * @param {Role} needed
 */
export function hasRole({ role }, needed) {
  return role !== null && ROLES.indexOf(role) >= ROLES.indexOf(needed);
}

/** @param {Route} route */
export function atPath({ owner, name, ref, path }) {
  return { owner, name, ref: ref || "HEAD", path };
}

/**
 * @param {Repository} repository
 * @param {boolean} signedIn
 */
function actions(repository, signedIn) {
  const { id, starred, starCount } = repository;
  const star = [icon("star"), "Star", h("span", { class: "muted" }, String(starCount))];
  const toggleStar = async () => {
    await mutate(STAR, { id, starred: !starred });
    refresh();
  };
  return [
    signedIn
      ? form(toggleStar, h("button", { "aria-pressed": String(starred) }, star))
      : h("a", { class: "button", href: signInUrl() }, star),
    link(repositoryUrl(repository, "fork"), [icon("fork"), "Fork"], { class: "button" }),
  ];
}

/**
 * @param {Repository} repository
 * @param {string} current
 * @param {string} ref Kept when moving between the code and its commits.
 */
function tabs(repository, current, ref) {
  /** @type {(label: string, picture: IconName, url: string) => Child} */
  const tab = (label, picture, url) =>
    link(url, [icon(picture), label], { "aria-current": label === current && "page" });
  return h(
    "nav",
    { class: "tabs", "aria-label": "Repository" },
    tab("Code", "code", repositoryUrl(repository, ref && "tree", ref)),
    tab("Commits", "history", repositoryUrl(repository, "log", ref)),
    tab("Branches", "branch", repositoryUrl(repository, "branches")),
    tab("Tags", "tag", repositoryUrl(repository, "tags")),
    hasRole(repository, "WRITE") &&
      tab("Settings", "settings", repositoryUrl(repository, "settings")),
  );
}

/** @param {Repository} repository */
function unready({ status, failure }) {
  if (status === "FAILED") return state("This repository could not be copied", failure);
  if (status === "INITIALIZING")
    return state("Copying…", "This page will show it when it is ready.");
  return null;
}

/**
 * @template {Repository} Found
 * @param {Viewer & { repository: Found | null }} data
 * @param {{ tab: string, title?: string, ref?: string }} place
 * @param {(repository: Found) => Child} draw
 * @returns {View}
 */
export function frame(data, { tab, title = tab, ref = "" }, draw) {
  const { repository, currentToken } = data;
  if (!repository) return notFound("repository", data);
  const { name, fullName, parent, status } = repository;
  const [owner = ""] = fullName.split("/");
  const heading = h(
    "h1",
    {},
    link(pageUrl(owner), owner, { class: "muted" }),
    h("span", { class: "slash" }, "/"),
    link(repositoryUrl(repository), name, { class: "plain" }),
    badges(repository),
  );
  const origin =
    parent &&
    h(
      "p",
      { class: "facts" },
      h("span", {}, "Forked from ", link(repositoryUrl(parent), parent.fullName)),
    );
  // Settings stay open, so that a failed copy can be deleted.
  const obstacle = tab !== "Settings" && unready(repository);
  return {
    title: title ? `${title} · ${fullName}` : fullName,
    pending: Boolean(obstacle) && status === "INITIALIZING",
    content: [
      h(
        "header",
        { class: "heading" },
        h("div", {}, heading, origin),
        h("div", { class: "toolbar" }, actions(repository, currentToken !== null)),
      ),
      tabs(repository, tab, ref),
      obstacle || draw(repository),
    ],
  };
}
