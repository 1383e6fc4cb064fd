/** What the pages of a file and of its blame share. */

/** @import { Child, Repository, Route, TreeEntry } from "../types.js" */
import { h } from "../dom.js";
import { link } from "../navigation.js";
import { repositoryUrl } from "../urls.js";
import { lines } from "./lines.js";
import { refOf } from "./place.js";
import { state } from "./states.js";
import { counted, inWords, size, website } from "./text.js";

export const FILE = `fragment File on TreeEntry {
  id kind rawUrl highlighted
  object {
    ... on TextBlob { size truncated }
    ... on BinaryBlob { size truncated }
    ... on Submodule { url }
  }
}`;

const PICTURE = /\.(avif|gif|ico|jpe?g|png|webp)$/i;

/**
 * @param {TreeEntry} entry
 * @param {string} path
 * @param {Parameters<typeof lines>[1]} margin
 */
function contents({ id, kind, highlighted, rawUrl, object }, path, margin) {
  if (kind === "SUBMODULE") {
    return state("A submodule", [`Commit ${id}`, object.url && [" of ", website(object.url)]]);
  }
  if (object.size === 0) return state("An empty file", "There is nothing in it.");
  if (highlighted) {
    const cut = h("p", { class: "notice" }, "This is the start of the file. Raw has all of it.");
    return [lines(highlighted, margin), object.truncated && cut];
  }
  if (PICTURE.test(path)) return h("img", { class: "picture", src: rawUrl, alt: path });
  const download = h("a", { class: "button", href: rawUrl, download: true }, "Download");
  return state("Not a text file", "It cannot be shown here.", rawUrl && download);
}

/**
 * @param {Repository} repository
 * @param {Route} route
 * @param {TreeEntry} entry
 * @param {Parameters<typeof lines>[1]} [margin]
 */
export function fileBox(repository, route, entry, margin) {
  const { kind, highlighted, rawUrl, object } = entry;
  /** @type {(section: string, label: string) => Child} */
  const view = (section, label) =>
    link(repositoryUrl(repository, section, refOf(repository, route), route.path), label, {
      "aria-current": route.view === `repository/${section}` && "page",
    });
  const facts = [
    highlighted && !object.truncated && counted(highlighted.length, "line"),
    object.size !== undefined && size(object.size),
    kind !== "FILE" && inWords(kind),
  ];
  const views = h(
    "nav",
    { class: "segments", "aria-label": "File" },
    view("blob", "Code"),
    highlighted && view("blame", "Blame"),
    view("log", "History"),
    rawUrl && h("a", { href: rawUrl }, "Raw"),
  );
  return h(
    "section",
    { class: "box" },
    h("header", {}, h("span", { class: "muted" }, facts.filter(Boolean).join(" · ")), views),
    contents(entry, route.path, margin),
  );
}
