// Matrices that fold, with tags that light up together. What is folded has no elements until it is opened.

import { button, h } from "../dom.js";
import { partsOf, walk } from "./avm.js";

/** @import { Avm } from "../protocol.js" */

const SVG = "http://www.w3.org/2000/svg";
const BRACKETS = {
  angle: ["M1,0 0,1 1,2", "M0,0 1,1 0,2"],
  round: ["M1,0 Q-0.5,1 1,2", "M0,0 Q1.5,1 0,2"],
  curly: ["M1,0 C0,0 1,1 0,1 C1,1 0,2 1,2", "M0,0 C1,0 0,1 1,1 C0,1 1,2 0,2"],
};
/** Matrices within so many others start folded. */
const OPEN_LEVELS = 3;
/** The way to so many differences starts unfolded. */
const OPEN_DIFFERENCES = 4;

/** What the user has folded or unfolded, by its path. It holds of the next sign too, and after an edit. */
const folding = /** @type {Map<string, boolean>} */ (new Map());
const owners = /** @type {WeakMap<Element, {matrices: Matrices, line: Avm}>} */ (new WeakMap());

/**
 * The lines of matrices that an element shows.
 * @param {Element} root
 */
export const linesIn = (root) => [...root.querySelectorAll(".avm-line")].flatMap((line) => owners.get(line) ?? []);

/** Some lines of matrices whose tags belong together. */
export class Matrices {
  #lines = /** @type {Avm[]} */ ([]);
  #holders = /** @type {Map<Avm, Avm>} */ (new Map());
  #elements = /** @type {Map<Avm, HTMLElement>} */ (new Map());
  #folders = /** @type {Map<Avm, (isOpen: boolean) => void>} */ (new Map());
  #tags = /** @type {HTMLElement[]} */ ([]);
  /** The tag that was last pressed. */
  #followed = "";

  /**
   * @param {string} place Matrices in the same place are folded alike.
   * @param {Set<Avm>} differing The values to be marked.
   */
  constructor(place, differing = new Set()) {
    this.place = place;
    this.differing = differing;
    /** The values that hold a marked one, each with whether it starts unfolded. */
    this.leading = /** @type {Map<Avm, boolean>} */ (new Map());
  }

  /** @param {Avm} line */
  draw(line, levels = OPEN_LEVELS) {
    const all = walk([line]);
    for (const avm of all) for (const part of partsOf(avm)) this.#holders.set(part, avm);
    const ways = all.filter((avm) => this.differing.has(avm)).map((avm) => this.#wayTo(avm));
    ways.sort((a, b) => a.length - b.length);
    ways.forEach((way, index) =>
      way.forEach((avm) => this.leading.set(avm, this.leading.get(avm) || index < OPEN_DIFFERENCES)),
    );
    const element = h("div", { class: "avm-line" }, this.#value(line, `${this.place} ${this.#lines.length}`, levels));
    this.#lines.push(line);
    owners.set(element, { matrices: this, line });
    return element;
  }

  /**
   * Unfolds the way to a value and no more, and returns its element.
   * @param {Avm} avm
   */
  unfoldTo(avm) {
    for (const holder of this.#wayTo(avm)) this.#folders.get(holder)?.(true);
    return this.#elements.get(avm);
  }

  /**
   * The outermost matrices stay open.
   * @param {Avm[]} lines
   * @param {boolean} isOpen
   */
  unfoldAll(lines, isOpen) {
    const isInner = (/** @type {Avm} */ avm) => this.#wayTo(avm).some(({ kind }) => kind === "matrix");
    for (const avm of walk(lines)) this.#folders.get(avm)?.(isOpen || !isInner(avm));
  }

  /**
   * The value without what is folded away.
   * @param {Avm} avm
   * @returns {Avm}
   */
  shown(avm) {
    if (avm.kind === "tag") return { ...avm, value: avm.value && this.shown(avm.value) };
    if (avm.kind === "row") return { ...avm, items: avm.items.map((item) => this.shown(item)) };
    if (avm.kind !== "matrix") return avm;
    if (this.#elements.get(avm)?.classList.contains("open"))
      return { ...avm, rows: avm.rows.map(([name, value]) => [name, this.shown(value)]) };
    return { kind: "type", text: `[${avm.heading ?? ""} …]` };
  }

  /**
   * Those that hold the value, from the outside in.
   * @param {Avm} avm
   * @returns {Avm[]}
   */
  #wayTo(avm) {
    const holder = this.#holders.get(avm);
    return holder ? [...this.#wayTo(holder), holder] : [];
  }

  /** @type {(avm: Avm, path: string, levels: number) => HTMLElement} */
  #value(avm, path, levels) {
    const element = this.#body(avm, path, levels);
    element.classList.toggle("differs", this.differing.has(avm));
    this.#elements.set(avm, element);
    return element;
  }

  /** @type {(avm: Avm, path: string, levels: number) => HTMLElement} */
  #body(avm, path, levels) {
    switch (avm.kind) {
      case "text":
      case "type":
        return h("span", { class: `avm-word avm-${avm.kind}` }, avm.text);
      case "tag": {
        const marks = avm.marks && h("span", { class: "avm-marks" }, avm.marks);
        return h(
          "span",
          { class: "avm-tagged" },
          this.#tag(avm.number),
          marks,
          avm.value && this.#value(avm.value, path, levels),
        );
      }
      case "matrix":
        return this.#matrix(avm, path, levels);
      case "row": {
        const [open, close] = avm.brackets ? BRACKETS[avm.brackets].map(bracket) : [];
        const items = avm.items.map((item, index) => this.#value(item, `${path} ${index}`, levels));
        return h("span", { class: "avm-row" }, open, items, close);
      }
    }
  }

  /** @type {(avm: Avm & {kind: "matrix"}, path: string, levels: number) => HTMLElement} */
  #matrix(avm, path, levels) {
    const set = (/** @type {boolean} */ isOpen) => {
      heading.ariaExpanded = String(element.classList.toggle("open", isOpen));
      if (!isOpen || element.childElementCount > 1) return;
      const row = (/** @type {[string, Avm]} */ [name, value]) => [
        h("span", { class: "avm-word avm-name" }, name),
        this.#value(value, `${path} ${name}`, levels - 1),
      ];
      element.append(h("div", { class: "avm-rows" }, avm.rows.flatMap(row)));
    };
    const choose = (/** @type {boolean} */ isOpen) => (folding.set(path, isOpen), set(isOpen));
    const heading = button(avm.heading, () => choose(!element.classList.contains("open")), {
      class: "avm-word avm-heading",
    });
    const element = h("div", { class: this.leading.has(avm) ? "avm leading" : "avm" }, heading);
    this.#folders.set(avm, choose);
    set(folding.get(path) ?? (this.leading.get(avm) || levels > 0));
    return element;
  }

  /**
   * Pressing it goes to its value, and keeps it lit until another is pressed.
   * @param {number} number
   */
  #tag(number) {
    const name = String(number);
    const light = (pointed = "") =>
      this.#tags.forEach((tag) => tag.classList.toggle("lit", [pointed, this.#followed].includes(tag.textContent)));
    const follow = () => {
      const fellows = walk(this.#lines).filter((avm) => avm.kind === "tag" && avm.number === number);
      const home = fellows.find((avm) => partsOf(avm).length > 0) ?? fellows[0];
      this.#followed = name;
      if (home) this.unfoldTo(home)?.firstElementChild?.scrollIntoView({ block: "nearest", inline: "nearest" });
      light();
    };
    const element = button(name, follow, { class: this.#followed === name ? "avm-tag lit" : "avm-tag" });
    for (const event of ["mouseenter", "focus"]) element.addEventListener(event, () => light(name));
    for (const event of ["mouseleave", "blur"]) element.addEventListener(event, () => light());
    this.#tags.push(element);
    return element;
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
