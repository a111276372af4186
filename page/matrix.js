// Attribute-value matrices that fold. A tag lights up with its fellows, and a search unfolds what it finds.

import { button, h } from "./dom.js";

/** @import { Avm } from "./api.js" */

const SVG = "http://www.w3.org/2000/svg";
const BRACKETS = {
  angle: ["M1,0 0,1 1,2", "M0,0 1,1 0,2"],
  round: ["M1,0 Q-0.5,1 1,2", "M0,0 Q1.5,1 0,2"],
  curly: ["M1,0 C0,0 1,1 0,1 C1,1 0,2 1,2", "M0,0 C1,0 0,1 1,1 C0,1 1,2 0,2"],
};

/**
 * Tags belong together within the nearest element of the class `scope`.
 * @param {Avm} avm
 * @param {number} levels How many of them start unfolded.
 */
export const line = (avm, levels) => h("div", { class: "avm-line" }, value(avm, levels));

/**
 * @param {Avm} avm
 * @param {number} levels
 * @returns {HTMLElement}
 */
function value(avm, levels) {
  switch (avm.kind) {
    case "text":
    case "type":
      return h("span", { class: `avm-word avm-${avm.kind}` }, avm.text);
    case "tag": {
      const marks = avm.marks && h("span", { class: "avm-marks" }, avm.marks);
      return h(
        "span",
        { class: "avm-tagged" },
        tag(avm.number, avm.value !== null),
        marks,
        avm.value && value(avm.value, levels),
      );
    }
    case "matrix": {
      const rows = avm.rows.flatMap(([name, inner]) => [
        h("span", { class: "avm-word avm-name" }, name),
        value(inner, levels - 1),
      ]);
      const heading = h("summary", { class: "avm-word" }, avm.heading ?? "");
      const matrix = h("details", { class: "avm" }, heading, h("div", { class: "avm-rows" }, ...rows));
      matrix.open = levels > 0;
      return matrix;
    }
    case "row": {
      const [open, close] = avm.brackets ? BRACKETS[avm.brackets].map(bracket) : [];
      return h("span", { class: "avm-row" }, open, ...avm.items.map((item) => value(item, levels)), close);
    }
  }
}

/** @param {string} course */
function bracket(course) {
  const [svg, path] = [document.createElementNS(SVG, "svg"), document.createElementNS(SVG, "path")];
  svg.setAttribute("viewBox", "0 0 1 2");
  svg.setAttribute("preserveAspectRatio", "none");
  path.setAttribute("d", course);
  svg.append(path);
  return h("span", { class: "avm-bracket" }, svg);
}

/**
 * Pressing it unfolds the way to all its fellows, and goes to the one with the value.
 * @param {number} number
 * @param {boolean} hasValue
 */
function tag(number, hasValue) {
  const fellows = () => [...(element.closest(".scope")?.querySelectorAll(`[data-tag="${number}"]`) ?? [])];
  const visit = () => {
    fellows().forEach(unfoldTo);
    fellows()
      .find((fellow) => fellow.classList.contains("valued"))
      ?.scrollIntoView({ block: "nearest", inline: "nearest" });
  };
  const element = button(String(number), visit, {
    class: hasValue ? "avm-tag valued" : "avm-tag",
    "data-tag": String(number),
  });
  for (const [event, isLit] of Object.entries({ mouseenter: true, focus: true, mouseleave: false, blur: false })) {
    element.addEventListener(event, () => fellows().forEach((fellow) => fellow.classList.toggle("lit", isLit)));
  }
  return element;
}

/** @param {Element} element */
function unfoldTo(element) {
  for (let matrix = element.closest("details"); matrix; matrix = matrix.parentElement?.closest("details") ?? null)
    matrix.open = true;
}

/**
 * @param {Element} root
 * @param {boolean} isOpen
 */
export function unfoldAll(root, isOpen) {
  root
    .querySelectorAll("details")
    .forEach((matrix) => (matrix.open = isOpen || !matrix.parentElement?.closest("details")));
}

/**
 * Marks the features, types and values that hold the text.
 * @param {Element} root
 * @param {string} text
 */
export function find(root, text) {
  const wanted = text.trim().toLowerCase();
  const isFound = (/** @type {Element} */ word) => wanted !== "" && word.textContent.toLowerCase().includes(wanted);
  const found = [...root.querySelectorAll(".avm-word")].filter((word) => word.classList.toggle("found", isFound(word)));
  found.forEach(unfoldTo);
  found[0]?.scrollIntoView({ block: "nearest", inline: "nearest" });
}
