import { button, h } from "../dom.js";

/** @param {string} text */
async function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  // Sites on plain HTTP have no clipboard API.
  const field = h("textarea", { class: "unseen" }, text);
  document.body.append(field);
  field.select();
  const copied = document.execCommand("copy");
  field.remove();
  if (!copied) throw new Error("the browser refused to copy");
}

/**
 * @param {string} label
 * @param {() => string} text
 */
export function copyButton(label, text) {
  const press = async () => {
    try {
      await copy(text());
      element.textContent = "Copied";
    } catch {
      element.textContent = "Not copied";
    }
    setTimeout(() => element.replaceChildren(label), 1500);
  };
  const element = button(label, press, { "aria-live": "polite" });
  return element;
}

/**
 * @param {string} label
 * @param {string} text
 */
export function copyField(label, text) {
  const field = h("input", { readonly: true, value: text, "aria-label": label });
  field.addEventListener("focus", () => field.select());
  return h(
    "div",
    { class: "copy-field" },
    field,
    copyButton("Copy", () => text),
  );
}
