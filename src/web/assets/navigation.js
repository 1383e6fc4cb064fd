/** Moving between pages without loading the scripts again. */

/** @import { Child } from "./types.js" */
import { h } from "./dom.js";

/** @typedef {{ notice?: string, scroll?: number }} Arrival */

/** @type {(arrival: Arrival) => void} */
let show;
let shown = "";

const here = () => location.pathname + location.search;

/** @param {Arrival} arrival */
function arrive(arrival) {
  shown = here();
  show(arrival);
}

function rememberScroll() {
  history.replaceState({ scroll: scrollY }, "");
}

/** @param {typeof show} showPage Called now, and whenever the page changes. */
export function start(showPage) {
  show = showPage;
  addEventListener("pagehide", rememberScroll);
  addEventListener("popstate", () => {
    if (here() !== shown) arrive(history.state ?? {});
  });
  arrive(history.state ?? {});
}

/**
 * @param {string} url
 * @param {string} [notice] Says what was just done.
 */
export function go(url, notice) {
  rememberScroll();
  history.pushState(null, "", url);
  arrive({ notice });
}

/** @param {string} url */
export function redirect(url) {
  history.replaceState(null, "", url);
  arrive({});
}

/** @param {string} [notice] */
export function refresh(notice) {
  arrive({ notice, scroll: scrollY });
}

/**
 * A link to another page of the browser.
 *
 * @param {string} href
 * @param {Child} label
 * @param {Parameters<typeof h>[1]} [attributes]
 */
export function link(href, label, attributes = {}) {
  const anchor = h("a", { href, ...attributes }, label);
  anchor.addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    go(href);
  });
  return anchor;
}
