// A figure with its exports. A drawing is the server's own SVG, in which some nodes can be picked.

import { h, link } from "./dom.js";
import { line, unfoldAll } from "./matrix.js";

/** @import { Figure } from "./api.js" */

/** The size of the text in a drawing. */
const PIXELS_PER_EM = 14;
/** Matrices within so many others start folded. */
const OPEN_LEVELS = 3;

/**
 * @param {Figure} figure
 * @param {(key: string) => unknown} [pick]
 */
export function picture(figure, pick) {
  const body = h("div", {}, ...(figure.matrices?.map((avm) => line(avm, OPEN_LEVELS)) ?? [drawing(figure.svg, pick)]));
  const canFold = body.querySelector("details details") !== null;
  const caption = h(
    "figcaption",
    {},
    "Export",
    link("SVG", () => download("sortal.svg", "image/svg+xml", figure.svg)),
    link("LaTeX", () => download("sortal.tex", "application/x-tex", figure.latex)),
    canFold && link("Unfold all", () => unfoldAll(body, true)),
    canFold && link("Fold all", () => unfoldAll(body, false)),
  );
  return h("figure", {}, body, caption);
}

/**
 * The same, with tags of its own.
 * @param {Parameters<typeof picture>} details
 */
export const scoped = (...details) => h("div", { class: "scope" }, picture(...details));

/**
 * @param {string} text
 * @param {(key: string) => unknown} [pick]
 */
function drawing(text, pick) {
  const svg = document.adoptNode(new DOMParser().parseFromString(text, "image/svg+xml").documentElement);
  // It shrinks a little before it has to be scrolled.
  const width = Number(svg.getAttribute("width")) / PIXELS_PER_EM;
  Object.assign(svg.style, { width: `clamp(${width * 0.75}rem, 100%, ${width}rem)`, height: "auto" });
  for (const target of svg.querySelectorAll("rect[data-key]")) {
    if (!pick || !(target instanceof SVGElement)) continue;
    const choose = () => {
      svg.querySelector(".picked")?.classList.remove("picked");
      target.classList.add("picked");
      pick(target.dataset.key ?? "");
    };
    Object.assign(target, { tabIndex: 0, role: "button", ariaLabel: target.previousElementSibling?.textContent });
    target.addEventListener("click", choose);
    target.addEventListener("keydown", (event) => event.key === "Enter" && choose());
  }
  return svg;
}

/**
 * @param {string} name
 * @param {string} type
 * @param {string} text
 */
function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  h("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}
