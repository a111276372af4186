// The list of files, which opens under the name of the one that is shown.

import { byId, counted, h } from "../dom.js";
import { Menu } from "./menu.js";
import * as problems from "./problems.js";
import * as workspace from "./workspace.js";

/** @import { File } from "../protocol.js" */

const list = byId("file-list", HTMLElement);
const filter = byId("file-filter", HTMLInputElement);
const menu = new Menu();

/** @param {File} file */
export const title = ({ label, isEdited }) => label + (isEdited ? " •" : "");

/**
 * @param {string} current
 * @param {(name: string) => unknown} open
 */
export function choose(current, open) {
  const option = (/** @type {File} */ file) => {
    const count = problems.countIn(file.name);
    const state = file.isMissing ? "deleted" : file.conflict ? "collides" : count > 0 && counted(count, "problem");
    return { label: [title(file), state && h("span", { class: "bad" }, state)], choose: () => open(file.name) };
  };
  const offer = () => {
    const files = workspace.files().filter(({ label }) => label.toLowerCase().includes(filter.value.toLowerCase()));
    menu.offer(
      files.map(option),
      Math.max(
        0,
        files.findIndex(({ name }) => name === current && filter.value === ""),
      ),
    );
  };
  filter.oninput = offer;
  filter.onkeydown = (event) => (event.key === "Escape" ? open(current) : menu.handle(event));
  [filter.value, list.hidden] = ["", false];
  filter.focus();
  offer();
}

list.append(menu.element);
// Its scrollbar must not take the focus.
menu.element.addEventListener("mousedown", (event) => event.preventDefault());
filter.addEventListener("blur", () => (list.hidden = true));
