/** What a page shows when it has nothing else to. */

/** @import { Child, Viewer } from "../types.js" */
import { button, h } from "../dom.js";
import { link, refresh } from "../navigation.js";
import { pageUrl, signInUrl } from "../urls.js";

/**
 * @param {string} heading
 * @param {Child} explanation
 * @param {Child} [action]
 */
export function state(heading, explanation, action) {
  return h(
    "section",
    { class: "state" },
    h("h2", {}, heading),
    h("p", { class: "muted" }, explanation),
    action,
  );
}

const signInButton = () => h("a", { class: "button primary", href: signInUrl() }, "Sign in");

/**
 * @param {string} what
 * @param {Viewer} viewer
 */
export function notFound(what, { currentToken }) {
  const action = currentToken
    ? link(pageUrl(""), "Explore repositories", { class: "button" })
    : signInButton();
  const content = state(`No such ${what}`, "It does not exist, or you may not see it.", action);
  return { title: "Not found", content };
}

export function signInFirst() {
  const content = state("Sign in first", "This page needs an account.", signInButton());
  return { title: "Sign in", content };
}

/** @param {{ message: string }[]} errors */
export function failed(errors) {
  const retry = button("Try again", () => refresh());
  return { title: "Error", content: state("This page did not load", errors[0]?.message, retry) };
}
