/** @import { Viewer } from "../types.js" */
import { h } from "../dom.js";
import { link } from "../navigation.js";
import { pageUrl, signInUrl } from "../urls.js";
import { avatar } from "./text.js";

/**
 * The bar at the top of every page.
 *
 * @param {Viewer["currentToken"] | undefined} viewer Undefined when the query failed.
 * @param {HTMLElement} queryToggle
 */
export function bar(viewer, queryToggle) {
  const logo = h("img", { src: pageUrl("-/assets/icon.svg"), alt: "", width: 24, height: 24 });
  return h(
    "header",
    { class: "bar" },
    link(pageUrl(""), [logo, h("span", {}, "spinney")], { class: "brand" }),
    h(
      "nav",
      { "aria-label": "Site" },
      queryToggle,
      viewer === null && h("a", { class: "button primary", href: signInUrl() }, "Sign in"),
      viewer && [
        link(pageUrl("-/new"), "New", { class: "button", title: "New repository" }),
        h("a", { class: "plain", href: pageUrl("-/settings") }, "Account"),
        link(pageUrl(viewer.username), avatar(viewer.username), {
          "aria-label": `Signed in as ${viewer.username}`,
          title: viewer.username,
        }),
      ],
    ),
  );
}
