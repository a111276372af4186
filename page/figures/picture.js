// A figure with its exports. A drawing is the server's own SVG, in which some nodes can be picked.

import { h, link } from "../dom.js";
import { show } from "../messages.js";
import { request } from "../server.js";
import { walk } from "./avm.js";
import { Matrices } from "./matrices.js";

/** @import { Figure } from "../protocol.js" */
/**
 * @typedef {object} Setting
 * @property {string} name Says what it shows. An exported file is named after it.
 * @property {Matrices} [matrices] What its matrices belong to.
 * @property {(key: string) => unknown} [pick]
 * @property {number[]} [differing] The keys of the nodes to be marked.
 */

/** The size of the text in a drawing. */
const PIXELS_PER_EM = 15;
/** A drawing shrinks so far before it has to be scrolled. */
const SMALLEST = 0.62;
const LONGEST_NAME = 80;

/**
 * @param {Figure} figure
 * @param {Setting} setting
 */
export function picture(figure, setting) {
  const { name, matrices = new Matrices("sign") } = setting;
  const lines = "lines" in figure ? figure.lines : [];
  const body = h("div", {}, "svg" in figure ? drawing(figure.svg, setting) : lines.map((line) => matrices.draw(line)));
  const complaint = h("div", {});
  /** @type {(format: "svg" | "latex", extension: string) => () => unknown} */
  const saver = (format, extension) => () =>
    show(complaint, async () => {
      const texts =
        "svg" in figure ? figure : await request("export", { lines: lines.map((line) => matrices.shown(line)) });
      download(`${fileName(name)}.${extension}`, texts[format]);
      return [];
    });
  const canFold = walk(lines).filter(({ kind }) => kind === "matrix").length > 1;
  const caption = h(
    "figcaption",
    {},
    "Export",
    link("SVG", saver("svg", "svg")),
    link("LaTeX", saver("latex", "tex")),
    canFold && link("Unfold all", () => matrices.unfoldAll(lines, true)),
    canFold && link("Fold all", () => matrices.unfoldAll(lines, false)),
  );
  return h("figure", {}, body, complaint, caption);
}

/**
 * @param {string} text
 * @param {Setting} setting
 */
function drawing(text, { pick, differing = [] }) {
  const svg = document.adoptNode(new DOMParser().parseFromString(text, "image/svg+xml").documentElement);
  const width = Number(svg.getAttribute("width")) / PIXELS_PER_EM;
  svg.classList.add("drawing");
  Object.assign(svg.style, { minWidth: `${width * SMALLEST}rem`, maxWidth: `${width}rem` });
  for (const target of svg.querySelectorAll("rect[data-key]")) {
    if (!(target instanceof SVGElement)) continue;
    const key = target.dataset.key ?? "";
    target.classList.toggle("differs", differing.includes(Number(key)));
    if (!pick) continue;
    const choose = () => {
      svg.querySelector(".picked")?.classList.remove("picked");
      target.classList.add("picked");
      pick(key);
    };
    Object.assign(target, { tabIndex: 0, role: "button", ariaLabel: labelOf(target) });
    // The first click of two may have changed the picture, so the second would pick something else.
    target.addEventListener("click", (event) => event.detail < 2 && choose());
    target.addEventListener("keydown", (event) => event.key === "Enter" && choose());
  }
  return svg;
}

/**
 * The lines of a node stand just before its area.
 * @param {Element} target
 * @returns {string}
 */
function labelOf({ previousElementSibling: line }) {
  return line?.tagName === "text" ? `${labelOf(line)} ${line.textContent}`.trim() : "";
}

/** @param {string} name */
const fileName = (name) => (name.toLowerCase().match(/[\p{L}\p{M}\d]+/gu) ?? ["sortal"]).join("-").slice(-LONGEST_NAME);

/**
 * @param {string} name
 * @param {string} text
 */
function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}
