/** The query that drew the page, to read, change and run. */

/** @import { Reply } from "../api.js" */
import { endpoint, request } from "../api.js";
import { button, h } from "../dom.js";
import { pageUrl } from "../urls.js";
import { copyButton } from "./copy.js";
import { icon } from "./icons.js";

/** Outlasts the page, so that one can browse and watch the queries change. */
let open = false;

/** @param {unknown} value */
const pretty = (value) => JSON.stringify(value, null, 2);

/** @param {string} word */
const shellQuoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/**
 * @param {string} query
 * @param {unknown} variables
 * @param {boolean} signedIn
 */
function curl(query, variables, signedIn) {
  return [
    `curl ${shellQuoted(endpoint)}`,
    ...(signedIn ? ['-H "Authorization: Bearer $TOKEN"'] : []),
    "-H 'Content-Type: application/json'",
    `-d ${shellQuoted(JSON.stringify({ query, variables }))}`,
  ].join(" \\\n  ");
}

/**
 * @param {string} query
 * @param {Record<string, unknown>} variables
 * @param {Reply} reply
 */
function workbench(query, variables, reply) {
  const editing = { spellcheck: "false", autocapitalize: "off", wrap: "off" };
  const queryField = h("textarea", { name: "query", rows: 14, ...editing }, query);
  const variablesField = h(
    "textarea",
    { name: "variables", rows: 8, ...editing },
    pretty(variables),
  );
  const output = h("pre", { tabindex: 0, role: "region", "aria-label": "Response" }, pretty(reply));

  function typedVariables() {
    try {
      return JSON.parse(variablesField.value.trim() || "{}");
    } catch (error) {
      output.textContent = `The variables are not JSON. ${error}`;
      return undefined;
    }
  }

  async function run() {
    const typed = typedVariables();
    if (typed === undefined) return;
    output.textContent = "Running…";
    output.textContent = pretty(await request(queryField.value, typed));
  }

  function command() {
    const typed = typedVariables();
    if (typed === undefined) throw new Error("the variables are not JSON");
    return curl(queryField.value, typed, Boolean(reply.data?.currentToken));
  }

  const editor = h(
    "div",
    {},
    h("label", {}, "The query that drew this page", queryField),
    h("label", {}, "Variables", variablesField),
    h(
      "div",
      { class: "toolbar" },
      button("Run", run, { class: "primary", title: "Ctrl+Enter" }),
      copyButton("Copy as curl", command),
      h("a", { href: pageUrl("graphiql") }, "Explore the schema"),
    ),
  );
  editor.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
  });
  return [editor, h("div", { class: "response" }, h("span", {}, "Response"), output)];
}

/**
 * @param {string} query
 * @param {Record<string, unknown>} variables
 * @param {Reply} reply
 */
export function queryPanel(query, variables, reply) {
  const panel = h("section", { id: "query", class: "query", "aria-label": "Query" });
  const toggle = button([icon("code"), "Query"], () => setOpen(!open), {
    "aria-controls": "query",
  });

  /** @param {boolean} wanted */
  function setOpen(wanted) {
    open = wanted;
    panel.hidden = !open;
    toggle.ariaExpanded = String(open);
    if (open && !panel.hasChildNodes()) panel.append(...workbench(query, variables, reply));
  }

  setOpen(open);
  return { toggle, panel };
}
