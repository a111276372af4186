// A type among its neighbours, with its constraint.

import { h, hint, link, paged } from "../dom.js";
import { Matrices } from "../figures/matrices.js";
import { picture } from "../figures/picture.js";
import { show, source } from "../messages.js";
import { request } from "../server.js";
import { browser } from "./browser.js";

const state = { typed: "", picked: "top" };

export const types = () =>
  browser({ label: "Find a type", state, find: (search) => request("types", { search }), describe });

/**
 * @param {string} wanted
 * @param {(name: string) => unknown} pick
 */
async function describe(wanted, pick) {
  const { name, place, neighbourhood, constraint, principles } = await request("type", { name: wanted });
  const drawAll = () =>
    show(graph, async () => [picture(await request("hierarchy", { top: name }), { name: `${name} hierarchy`, pick })]);
  const graph = h("div", { class: "scrolled" }, picture(neighbourhood, { name: `${name} neighbours`, pick }));
  return [
    h("h2", {}, h("em", {}, name)),
    place && source(place),
    graph,
    hint(
      "Its parents are to the left and its subtypes to the right. Pick one to go there, or ",
      link("draw all that is under it", drawAll),
      ".",
    ),
    h("h2", {}, "Constraint"),
    constraint
      ? picture(constraint, { name: `${name} constraint`, matrices: new Matrices("type") })
      : hint("Nothing can be of this type, or its constraint has no end."),
    principles.length > 0 && h("h2", {}, "What is said of it"),
    paged(principles, 30, (some) => some.map(source)),
  ];
}
