/** @import { Child, Me } from "../types.js" */
import { h } from "../dom.js";
import { go } from "../navigation.js";
import { withParameter } from "../urls.js";
import { inWords } from "./text.js";

const VISIBILITIES = {
  PUBLIC: "Anyone can find and read it.",
  UNLISTED: "Anyone with its address can read it.",
  PRIVATE: "Only people with a role can read it.",
};

/**
 * A form that is sent once at a time, and keeps what was typed when `submit` throws.
 *
 * @param {(values: Record<string, string>) => Promise<unknown>} submit
 * @param {Child[]} children
 */
export function form(submit, ...children) {
  const problem = h("p", { class: "error", role: "alert", hidden: true });
  const element = h("form", {}, children, problem);
  element.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    problem.hidden = true;
    const values = [...new FormData(element)].map(([name, value]) => [name, String(value)]);
    try {
      await submit(Object.fromEntries(values));
    } catch (error) {
      problem.textContent = error instanceof Error ? error.message : String(error);
      problem.hidden = false;
    } finally {
      element.ariaBusy = null;
    }
  });
  return element;
}

/**
 * @param {string} label
 * @param {Parameters<typeof h>[1]} attributes
 */
export function field(label, attributes) {
  return h("label", {}, label, h("input", { autocomplete: "off", ...attributes }));
}

/**
 * @param {string} label
 * @param {string} name
 * @param {string[][]} options Each a value and, if they differ, the words for it.
 * @param {string} [chosen]
 */
export function choice(label, name, options, chosen) {
  const items = options.map(([value = "", words = value]) =>
    h("option", { value, selected: value === chosen }, words),
  );
  return h("label", {}, label, h("select", { name }, items));
}

/**
 * @param {Me} me
 * @param {string} name
 */
export function ownerAndName(me, name) {
  const owners = [me.username, ...me.organizations.results.map((each) => each.name)];
  return h(
    "div",
    { class: "fields" },
    choice(
      "Owner",
      "owner",
      owners.map((owner) => [owner]),
    ),
    field("Name", { name: "name", value: name, required: true, autocapitalize: "off" }),
  );
}

/** @param {string} chosen */
export function visibilityChoice(chosen) {
  const options = Object.entries(VISIBILITIES).map(([value, meaning]) =>
    h(
      "label",
      {},
      h("input", { type: "radio", name: "visibility", value, checked: value === chosen }),
      h("span", {}, inWords(value), " ", h("span", { class: "meaning" }, meaning)),
    ),
  );
  return h("fieldset", { class: "choices" }, h("legend", {}, "Visibility"), options);
}

/**
 * Reloads the page with what was typed as a parameter.
 *
 * @param {string} label
 * @param {string} name
 * @param {URLSearchParams} search
 */
export function searchBox(label, name, search) {
  const value = search.get(name);
  const element = form(
    async (values) => go(withParameter(name, values[name]?.trim() || null)),
    h("input", { type: "search", name, value, placeholder: label, "aria-label": label }),
  );
  element.role = "search";
  return element;
}
