/** Times, sizes and names, in words. */

import { h } from "../dom.js";

/** @type {[Intl.RelativeTimeFormatUnit, number][]} */
const SECONDS = [
  ["year", 31_557_600],
  ["month", 2_629_800],
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
];
const relative = new Intl.RelativeTimeFormat("en");

/** @param {string} time */
export function ago(time) {
  const date = new Date(time);
  const seconds = (date.getTime() - Date.now()) / 1000;
  if (Number.isNaN(seconds)) return time;
  const [unit, length] = SECONDS.find(([, each]) => Math.abs(seconds) >= each) ?? [];
  const words = unit && length ? relative.format(Math.trunc(seconds / length), unit) : "just now";
  return h("time", { datetime: time, title: date.toLocaleString() }, words);
}

/**
 * @param {number} count
 * @param {string} one
 */
export function counted(count, one, many = `${one}s`) {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** @param {number} bytes */
export function size(bytes) {
  if (bytes < 1024) return counted(bytes, "byte");
  if (bytes < 1024 ** 2) return `${(bytes / 1024).toFixed(1)} KiB`;
  return `${(bytes / 1024 ** 2).toFixed(1)} MiB`;
}

/** @param {string} value An enum's, such as `TYPE_CHANGED`. */
export function inWords(value) {
  return value.charAt(0) + value.slice(1).toLowerCase().replaceAll("_", " ");
}

/** @param {string} name */
export function avatar(name) {
  const letters = [...name.trim()];
  const hue = letters.reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 360, 0);
  const element = h("span", { class: "avatar", "aria-hidden": "true" }, letters[0]);
  element.style.setProperty("--hue", String(hue));
  return element;
}

/** @param {string} address A user's, so only the web's schemes become links. */
export function website(address) {
  if (!/^https?:\/\//i.test(address)) return address;
  return h("a", { href: address, rel: "nofollow noreferrer" }, address.replace(/^\w+:\/\//, ""));
}
