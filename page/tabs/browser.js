// A search box with the names that it finds, over what is known of the one that is picked.

import { field, form, h, hint, link } from "../dom.js";
import { show } from "../messages.js";

/** @import { Child } from "../dom.js" */
/**
 * @typedef {object} Subject
 * @property {string} label Of the box.
 * @property {{typed: string, picked: string}} state It outlasts an edit of the grammar.
 * @property {(text: string) => Promise<{names: string[], count: number}>} find
 * @property {(name: string, pick: (name: string) => unknown) => Promise<Child[]>} describe
 * @property {boolean} [takesAnyText] Enter then picks what was typed, and not the best match.
 */

/** @param {Subject} subject */
export async function browser({ label, state, find, describe, takesAnyText }) {
  const [box, found] = [field(label, state.typed, { type: "search" }), h("div", { class: "names" })];
  const card = h("div", { "aria-live": "polite" });
  /** @type {(name: string) => Promise<unknown>} */
  const pick = (name) => ((state.picked = name), show(card, () => (name === "" ? [] : describe(name, pick))));
  const list = () => {
    const text = (state.typed = box.value.trim());
    return show(found, async () => {
      if (text === "") return [];
      const { names, count } = await find(text);
      const others = count > names.length && h("span", { class: "faint" }, `and ${count - names.length} more`);
      return count > 0 || takesAnyText
        ? [...names.map((name) => link(name, () => pick(name))), others]
        : [hint("No name has that in it.")];
    });
  };
  const enter = async () => {
    await list();
    await pick(takesAnyText ? state.typed : (found.querySelector(".link")?.textContent ?? state.typed));
  };
  box.addEventListener("input", list);
  await Promise.all([list(), pick(state.picked)]);
  return [form(enter, box), found, card];
}
