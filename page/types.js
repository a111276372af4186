// The type hierarchy, and what the grammar says of the type that is picked.

import { request } from "./api.js";
import { h, hint, link } from "./dom.js";
import { show, source } from "./messages.js";
import { picture } from "./picture.js";

/** @import { Card } from "./api.js" */
/** @import { Child } from "./dom.js" */

export async function types() {
  const [tree, card] = [
    h("div", { class: "wide" }),
    h("div", { class: "card", "aria-live": "polite" }, hint("Pick a type.")),
  ];
  const draw = (/** @type {string} */ top) =>
    show(tree, async () => [picture((await request("types", { top })).figure, pick)]);
  /** @type {(name: string) => Promise<void>} */
  const pick = (name) => show(card, async () => describe(await request("type", { name }), pick, draw));
  await draw("top");
  return [h("div", { class: "columns" }, tree, card)];
}

/**
 * @param {Card} card
 * @param {(name: string) => unknown} pick
 * @param {(name: string) => unknown} draw
 */
function describe({ name, place, parents, subtypes, features, principles }, pick, draw) {
  const links = (/** @type {string[]} */ names) =>
    names.flatMap((other, index) => [index > 0 && ", ", link(other, () => pick(other))]);
  /** @type {(title: string, content: Child[]) => Child[]} */
  const part = (title, content) => [
    h("h2", {}, title),
    h("div", {}, ...(content.length > 0 ? content : [hint("none")])),
  ];
  return [
    h("h2", {}, h("em", {}, name)),
    place && source(place),
    link("Draw the hierarchy from here", () => draw(name)),
    ...part("Parents", links(parents)),
    ...part("Subtypes", links(subtypes)),
    ...part(
      "Features",
      features.map(([feature, value]) => h("div", {}, h("code", {}, `${feature}: ${value}`))),
    ),
    ...part("Principles", principles.map(source)),
  ];
}
