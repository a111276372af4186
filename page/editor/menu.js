// A list to choose from, by mouse or by the keys of the field that has the focus.

import { fill, h } from "../dom.js";

/** @import { Child } from "../dom.js" */
/** @typedef {{label: Child[], choose: () => unknown}} Option */

export class Menu {
  element = h("div", { class: "menu", role: "listbox" });
  #options = /** @type {Option[]} */ ([]);
  #current = 0;

  get isEmpty() {
    return this.#options.length === 0;
  }

  /** @param {Option[]} options */
  offer(options, current = 0) {
    this.#options = options;
    const item = (/** @type {Option} */ { label, choose }) => {
      const element = h("div", { role: "option" }, label);
      // The field keeps the focus.
      element.addEventListener("mousedown", (event) => (event.preventDefault(), event.stopPropagation(), choose()));
      return element;
    };
    fill(this.element, options.map(item));
    this.#point(current);
  }

  /**
   * Takes the key if it is one of the menu's.
   * @param {KeyboardEvent} event
   */
  handle(event) {
    const move = (/** @type {number} */ by) => () => this.#point(this.#current + by + this.#options.length);
    const choose = this.#options[this.#current]?.choose;
    const act = { ArrowDown: move(1), ArrowUp: move(-1), Enter: choose, Tab: choose }[event.key];
    if (this.isEmpty || !act || event.ctrlKey || event.metaKey || event.isComposing) return;
    event.preventDefault();
    act();
  }

  /** @param {number} index */
  #point(index) {
    this.#current = index % Math.max(1, this.#options.length);
    [...this.element.children].forEach((item, own) => (item.ariaSelected = String(own === this.#current)));
    this.element.children[this.#current]?.scrollIntoView({ block: "nearest" });
  }
}
