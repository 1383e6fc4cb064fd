/** @import { Child } from "./types.js" */

/**
 * An element. Strings become text, and `false` or `null` leaves a child or an attribute out.
 *
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | null>} [attributes]
 * @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== null) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  append(element, children);
  return element;
}

/**
 * @param {Element} parent
 * @param {Child} child
 */
function append(parent, child) {
  if (Array.isArray(child)) {
    for (const each of child) append(parent, each);
  } else if (child) {
    parent.append(child);
  }
}

/**
 * The only way in for markup: for `highlighted`, `readmeHtml` and `Readme.html`, which the server
 * has sanitized.
 *
 * @param {HTMLElement} element
 * @param {string} html
 */
export function withSanitized(element, html) {
  element.innerHTML = html;
  return element;
}

/**
 * @param {Child} label
 * @param {() => unknown} onPress
 * @param {Record<string, string>} [attributes]
 */
export function button(label, onPress, attributes = {}) {
  const element = h("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", onPress);
  return element;
}
