/** Finds the page for an address, runs its query, and draws the answer. */

/** @import { Reply } from "./api.js" */
/** @import { Arrival } from "./navigation.js" */
/** @import { Page, Route, View } from "./types.js" */
import { request } from "./api.js";
import { h } from "./dom.js";
import { redirect, refresh, start } from "./navigation.js";
import { blame } from "./pages/blame.js";
import { commit } from "./pages/commit.js";
import { create } from "./pages/create.js";
import { explore } from "./pages/explore.js";
import { file } from "./pages/file.js";
import { fork } from "./pages/fork.js";
import { log } from "./pages/log.js";
import { owner } from "./pages/owner.js";
import { branches, tags } from "./pages/refs.js";
import { settings } from "./pages/settings.js";
import { tree } from "./pages/tree.js";
import { bar } from "./parts/bar.js";
import { markLines } from "./parts/lines.js";
import { queryPanel } from "./parts/query-panel.js";
import { failed, notFound, signInFirst } from "./parts/states.js";
import { currentRoute } from "./urls.js";

const POLL_MILLISECONDS = 1500;

/** @type {Record<string, Page<any>>} */
const PAGES = {
  explore,
  new: create,
  owner,
  "repository/tree": tree,
  "repository/blob": file,
  "repository/blame": blame,
  "repository/log": log,
  "repository/commit": commit,
  "repository/branches": branches,
  "repository/tags": tags,
  "repository/fork": fork,
  "repository/settings": settings,
};

/** @type {Page<object>} */
const UNKNOWN = {
  query: "{ currentToken { username } }",
  variables: () => ({}),
  draw: (data) => notFound("page", data),
};

const notices = h("div", { class: "toasts", role: "status" });
let visit = new AbortController();

/**
 * @param {Page<any>} page
 * @param {Reply} reply
 * @param {Route} route
 * @returns {View}
 */
function viewOf(page, { data, errors = [] }, route) {
  if (errors.some((error) => error.extensions?.code === "UNAUTHENTICATED")) return signInFirst();
  // A null that comes with an error does not mean that the repository is missing.
  if (!data || (errors.length > 0 && data.repository === null)) return failed(errors);
  return page.draw(data, route);
}

/** @param {Arrival} arrival */
async function show({ notice, scroll }) {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const route = currentRoute();
  const page = PAGES[route.view] ?? UNKNOWN;
  const variables = page.variables(route);

  document.body.ariaBusy = "true";
  const reply = await request(page.query, variables, signal);
  if (signal.aborted) return;
  const view = viewOf(page, reply, route);
  if ("redirect" in view) return redirect(view.redirect);

  const problems = new Set(reply.errors?.map((error) => error.message));
  const main = h("main", { id: "content", class: "page", tabindex: -1 }, view.content);
  if (!view.pending && !main.querySelector(":scope > .state")) {
    main.prepend(...[...problems].map((text) => h("p", { class: "error", role: "alert" }, text)));
  }
  const { toggle, panel } = queryPanel(page.query, variables, reply);
  document.title = `${view.title} · spinney`;
  document.body.replaceChildren(
    h("a", { class: "skip button", href: "#content" }, "Skip to content"),
    bar(reply.data?.currentToken, toggle),
    panel,
    main,
    notices,
  );
  document.body.ariaBusy = null;
  notices.replaceChildren(...(notice ? [h("p", { class: "notice" }, notice)] : []));

  main.focus({ preventScroll: true });
  scrollTo(0, scroll ?? 0);
  const target = markLines() ?? findAnchor(decodeFragment());
  if (scroll === undefined) target?.scrollIntoView();
  if (view.pending) setTimeout(() => signal.aborted || refresh(), POLL_MILLISECONDS);
}

/** @param {string} name An id, or the name of a README's `<a name>`. */
function findAnchor(name) {
  return document.getElementById(name) ?? document.getElementsByName(name)[0];
}

function decodeFragment() {
  return new URLSearchParams(`id=${location.hash.slice(1)}`).get("id") ?? "";
}

addEventListener("hashchange", markLines);
start(show);
