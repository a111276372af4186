// What the user must not miss. A notice stands above everything until it is answered, or no longer true.

import { button, byId, h } from "../dom.js";
import { placeLink, prose } from "../messages.js";

/** @import { Child } from "../dom.js" */
/** @import { Collision, File, Side } from "../protocol.js" */

const board = byId("notices", HTMLElement);
const posted = /** @type {Map<string, HTMLElement>} */ (new Map());

/**
 * It takes the place of the one with the same subject.
 * @param {string} subject
 * @param {...(Child | Child[])} content
 */
export function post(subject, ...content) {
  withdraw(subject);
  const notice = h("div", { class: "notice" }, ...content);
  posted.set(subject, notice);
  board.append(notice);
}

/** @param {string} subject */
export function withdraw(subject) {
  posted.get(subject)?.remove();
  posted.delete(subject);
}

/**
 * One that only has to be seen.
 * @type {typeof post}
 */
export const tell = (subject, ...content) =>
  post(
    subject,
    h(
      "div",
      { class: "row" },
      h("div", {}, ...content),
      button("Dismiss", () => withdraw(subject)),
    ),
  );

/** @param {string[]} copies */
export function tellOfCopies(copies) {
  for (const copy of copies) tell(copy, prose(`The version that lost is kept in \`${copy}\`.`));
}

/**
 * Both sides of each collision, and a choice between them.
 * @param {File} file
 * @param {Collision[]} collisions
 * @param {(sides: Side[]) => unknown} resolve
 */
export function conflict({ name, label }, collisions, resolve) {
  const sides = /** @type {Side[]} */ ([]);
  const merge = button("Merge and save", () => resolve(sides), { class: "primary", disabled: "" });
  const choice = (/** @type {Collision} */ collision, /** @type {number} */ index) => {
    const option = (/** @type {Side} */ side, /** @type {string} */ title) => {
      const radio = h("input", { type: "radio", name: `${name} ${index}` });
      radio.addEventListener("change", () => {
        sides[index] = side;
        merge.disabled = !collisions.every((_, other) => sides[other]);
      });
      return h("label", {}, radio, title, h("pre", {}, collision[side].join("\n") || "(nothing)"));
    };
    /** @type {[number, number]} */
    const start = [collision.line, 0];
    const place = placeLink({ extent: { file: name, start, end: start }, line: "" });
    return h(
      "div",
      { class: "collision" },
      place,
      option("page", "Keep the page's"),
      option("disk", "Keep the disk's"),
    );
  };
  return [
    h("strong", {}, prose(`\`${label}\` cannot be saved yet: the same lines have changed here and on disk.`)),
    ...collisions.map(choice),
    h("div", { class: "row" }, merge, "All other changes are merged, and a copy is kept of the side that loses."),
  ];
}
