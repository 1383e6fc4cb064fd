/** @import { FileChange } from "../types.js" */
import { h } from "../dom.js";

const HUNK = /^@@ -(\d+)(?:,\d+)? \+(\d+)/;

/**
 * @param {string} kind
 * @param {number | null} before
 * @param {number | null} after
 * @param {string} text
 */
function row(kind, before, after, text) {
  const numbers = [before, after].map((each) => h("td", { class: "number" }, each?.toString()));
  return h("tr", { class: kind }, numbers, h("td", { class: "source" }, text));
}

/** @param {string} patch One file's, in git's unified format. */
function patchRows(patch) {
  const rows = [];
  let [before, after] = [0, 0];
  let inHunk = false;
  for (const line of patch.split("\n")) {
    const hunk = HUNK.exec(line);
    // A change of type is two patches, each with a header.
    inHunk = Boolean(hunk) || (inHunk && !line.startsWith("diff "));
    if (hunk) [before, after] = [Number(hunk[1]), Number(hunk[2])];
    if (!inHunk) continue;
    if (hunk || line.startsWith("\\")) rows.push(row("hunk", null, null, line));
    else if (line.startsWith("+")) rows.push(row("added", null, after++, line));
    else if (line.startsWith("-")) rows.push(row("removed", before++, null, line));
    else if (line.startsWith(" ")) rows.push(row("context", before++, after++, line));
  }
  return rows;
}

/** @param {FileChange} change */
export function diff({ patch, binary, additions, deletions }) {
  const rows = patchRows(patch ?? "");
  if (rows.length > 0) {
    return h("div", { class: "sideways" }, h("table", { class: "lines" }, h("tbody", {}, rows)));
  }
  let reason = "No lines changed.";
  if (binary) reason = "This is a binary file.";
  else if (additions + deletions > 0) reason = "This change is too large to show.";
  return h("p", { class: "aside muted" }, reason);
}

/** @param {{ additions: number, deletions: number }} change */
export function tally({ additions, deletions }) {
  return h(
    "span",
    { class: "tally" },
    h("span", { class: "hl-added" }, `+${additions}`),
    " ",
    h("span", { class: "hl-removed" }, `−${deletions}`),
  );
}
