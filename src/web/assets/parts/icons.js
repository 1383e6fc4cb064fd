/** Outlines on a grid of 16 by 16. */
const PATHS = {
  book: "M8 4.5C7 3 4.5 2.8 1.8 3v9.5c2.7-.2 5.2 0 6.2 1.2 1-1.2 3.5-1.4 6.2-1.2V3C11.5 2.8 9 3 8 4.5v9",
  branch: "M4.5 2v8.5a1.75 1.75 0 1 0 .01 0M11.5 6a1.75 1.75 0 1 0-.01 0c0 3-7 1.5-7 4.5",
  code: "M5.5 4 1.5 8l4 4M10.5 4l4 4-4 4",
  file: "M3.5 1.8h5.5l3.5 3.5v8.9h-9zM9 1.8v3.5h3.5",
  folder: "M1.8 3h4.4l1.5 1.8h6.5V13H1.8z",
  fork: "M4 2v3a2 2 0 0 0 2 2h4a2 2 0 0 0 2-2V2M8 7v3.5a1.75 1.75 0 1 0 .01 0",
  history: "M8 1.8a6.2 6.2 0 1 0 .01 0M8 4.5V8l2.5 1.5",
  link: "M3 13 12.5 3.5M6 3.5h6.5V10",
  settings: "M2 4.5h12M2 11.5h12M5.5 2.5v4M10.5 9.5v4",
  star: "m8 1.8 1.9 4 4.3.6-3.1 3 .7 4.4L8 11.7l-3.8 2.1.7-4.4-3.1-3 4.3-.6z",
  tag: "M2 2h5.5L14 8.5 8.5 14 2 7.5zM5 5h.1",
};

const SVG = "http://www.w3.org/2000/svg";

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export function icon(name) {
  const path = document.createElementNS(SVG, "path");
  path.setAttribute("d", PATHS[name]);
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("viewBox", "0 0 16 16");
  svg.classList.add("icon", `icon-${name}`);
  svg.ariaHidden = "true";
  svg.append(path);
  return svg;
}
