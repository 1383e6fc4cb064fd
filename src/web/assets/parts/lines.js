/** A file's numbered lines, and links to them such as `#L3` and `#L3-L9`. */

/** @import { Child } from "../types.js" */
import { h, withSanitized } from "../dom.js";

/** The first and the last line that the address names. */
function linkedLines() {
  const found = /^#L(\d+)(?:-L(\d+))?$/.exec(location.hash);
  if (!found) return null;
  const ends = [Number(found[1]), Number(found[2] ?? found[1])];
  return { first: Math.min(...ends), last: Math.max(...ends) };
}

/** Marks the lines that the address names, and returns the first. */
export function markLines() {
  for (const row of document.querySelectorAll(".marked")) row.classList.remove("marked");
  const range = linkedLines();
  if (!range) return null;
  for (let number = range.first; number <= range.last; number++) {
    const row = document.getElementById(`L${number}`);
    if (!row) break;
    row.classList.add("marked");
  }
  return document.getElementById(`L${range.first}`);
}

/** @param {MouseEvent} event */
function linkToLine(event) {
  const anchor = event.target;
  if (!(anchor instanceof HTMLAnchorElement) || !anchor.matches(".number a")) return;
  if (event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  const from = event.shiftKey && linkedLines();
  history.replaceState(null, "", from ? `#L${from.first}-L${anchor.text}` : anchor.hash);
  markLines();
}

/**
 * @param {string[]} highlighted
 * @param {(number: number) => Child} [margin] A cell to put before a line.
 */
export function lines(highlighted, margin) {
  const rows = highlighted.map((html, index) => {
    const number = index + 1;
    return h(
      "tr",
      { id: `L${number}` },
      margin?.(number),
      h("td", { class: "number" }, h("a", { href: `#L${number}` }, String(number))),
      withSanitized(h("td", { class: "source" }), html),
    );
  });
  const table = h("table", { class: "lines" }, h("tbody", {}, rows));
  table.addEventListener("click", linkToLine);
  return h("div", { class: "sideways" }, table);
}
