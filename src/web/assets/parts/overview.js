/** What a repository's front page has besides its files. */

/** @import { Comparison, Repository } from "../types.js" */
import { mutate } from "../api.js";
import { h } from "../dom.js";
import { link, refresh } from "../navigation.js";
import { repositoryUrl } from "../urls.js";
import { copyButton, copyField } from "./copy.js";
import { form } from "./forms.js";
import { hasRole } from "./frame.js";
import { topics } from "./lists.js";
import { state } from "./states.js";
import { counted, website } from "./text.js";

const SYNC = "mutation Sync($id: Int!) { syncFork(repoId: $id) { merged } }";

/** @param {Repository} repository */
export function about(repository) {
  const { description, homepage, cloneUrl, sshUrl } = repository;
  return h(
    "aside",
    {},
    h("h2", {}, "About"),
    h("p", { class: !description && "muted" }, description || "No description."),
    homepage && h("p", {}, website(homepage)),
    topics(repository.topics),
    h("h2", {}, "Clone"),
    copyField("Clone over HTTP", cloneUrl),
    sshUrl && copyField("Clone over SSH", sshUrl),
  );
}

/**
 * @param {Repository} repository
 * @param {Comparison} upstream
 */
export function forkStanding(repository, { ahead, behind }) {
  const { id, parent, archived, defaultBranch } = repository;
  const gaps = [
    ahead > 0 && `${counted(ahead, "commit")} ahead of`,
    behind > 0 && `${counted(behind, "commit")} behind`,
  ];
  const standing = gaps.filter(Boolean).join(" and ") || "up to date with";
  const source = parent ? link(repositoryUrl(parent), parent.fullName) : "its upstream";
  const sync = async () => {
    await mutate(SYNC, { id });
    refresh("The fork is up to date.");
  };
  const canSync = behind > 0 && ahead === 0 && !archived && hasRole(repository, "WRITE");
  return h(
    "div",
    { class: "box standing" },
    h("span", {}, h("strong", {}, defaultBranch), ` is ${standing} `, source, "."),
    canSync && form(sync, h("button", { class: "primary" }, "Sync fork")),
  );
}

/** @param {Repository} repository */
export function howToPush(repository) {
  const commands = `git remote add origin ${repository.cloneUrl}\ngit push -u origin HEAD`;
  const pushing = hasRole(repository, "WRITE")
    ? "Push to it from a repository of yours. When git asks for a password, give it a token from your account."
    : "Anyone who may write to it can push the first commit.";
  const snippet = h(
    "div",
    { class: "snippet" },
    h("pre", {}, commands),
    copyButton("Copy", () => commands),
  );
  return h("div", { class: "box" }, state("This repository is empty", pushing, snippet));
}
