/** @import { Route } from "./types.js" */

/** The folder that the server is published under, such as `/code`. Mostly empty. */
export const base = document.documentElement.dataset.base ?? "";

/** @param {string} segment */
function decode(segment) {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/** @returns {Route} */
export function currentRoute() {
  const segments = location.pathname.slice(base.length).split("/").filter(Boolean).map(decode);
  const [owner = "", name = "", section = "tree", ref = "", ...path] = segments;
  let view = `repository/${section}`;
  if (owner === "" || owner === "-") view = name || "explore";
  else if (name === "") view = "owner";
  return {
    view,
    owner: owner.replace(/^~/, ""),
    name: name.replace(/\.git$/, ""),
    ref,
    path: path.join("/"),
    search: new URLSearchParams(location.search),
  };
}

/** @param {string} path */
export function pageUrl(path) {
  return `${base}/${path.split("/").map(encodeURIComponent).join("/")}`;
}

/**
 * @param {{ fullName: string }} repository
 * @param {string} [section]
 * @param {string} [ref] Stays one segment, whatever slashes it has.
 * @param {string} [path]
 */
export function repositoryUrl({ fullName }, section = "", ref = "", path = "") {
  const segments = [section, ref, ...path.split("/")].filter(Boolean).map(encodeURIComponent);
  return [pageUrl(fullName), ...segments].join("/");
}

/** @param {string} topic */
export function topicUrl(topic) {
  return `${pageUrl("-/explore")}?${new URLSearchParams({ topic })}`;
}

export function signInUrl() {
  const here = (location.pathname.slice(base.length) || "/") + location.search;
  return `${pageUrl("-/login")}?${new URLSearchParams({ return_to: here })}`;
}

/**
 * This page, with one parameter changed or, for null, removed. Paging starts afresh.
 *
 * @param {string} name
 * @param {string | null} value
 */
export function withParameter(name, value) {
  const url = new URL(location.href);
  url.searchParams.delete("cursor");
  if (value === null) url.searchParams.delete(name);
  else url.searchParams.set(name, value);
  return url.pathname + url.search;
}
