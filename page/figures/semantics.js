// The meaning of a reading: an MRS whose variables light up together, or a term, and the graph of its scope.

import { h, hint, table } from "../dom.js";
import { picture } from "./picture.js";

/** @import { MrsTable, Reading } from "../protocol.js" */

/**
 * @param {Reading} reading
 * @param {string} name
 */
export function semantics({ mrs, meaning, scope }, name) {
  const line = meaning !== null && h("pre", { class: "wrapped" }, meaning);
  return h(
    "div",
    {},
    mrs ? [predications(mrs), h("details", {}, h("summary", {}, "As SimpleMRS"), line)] : line,
    scope && [
      h("h2", {}, "Scope graph"),
      hint("A dotted line is dominance."),
      picture(scope, { name: `${name} scope` }),
    ],
  );
}

/** @param {MrsTable} mrs */
function predications({ hook, predications, constraints, variables }) {
  const value = (/** @type {string} */ text) =>
    h("code", /^[a-z]+\d+$/.test(text) ? { class: "mrs-variable" } : {}, text);
  /** @type {(pairs: [string, string][]) => HTMLElement} */
  const roles = (pairs) =>
    h(
      "span",
      {},
      pairs.flatMap(([role, own]) => [
        h("span", { class: "role" }, h("span", { class: "avm-name" }, role), value(own)),
        " ",
      ]),
    );
  const constraint = (/** @type {[string, string, string]} */ [left, relation, right]) =>
    h("span", { class: "role" }, value(left), h("em", {}, relation), value(right));
  const element = h(
    "div",
    { class: "mrs" },
    h("p", {}, roles(hook)),
    table(
      predications.map(([name, [label, ...rest]]) => [value(label?.[1] ?? ""), h("strong", {}, name), roles(rest)]),
    ),
    h(
      "p",
      {},
      constraints.flatMap((own) => [constraint(own), " "]),
    ),
    table(variables.map(([variable, properties]) => [value(variable), roles(properties)])),
  );
  element.addEventListener("mouseover", ({ target }) => {
    const name = target instanceof Element && target.matches(".mrs-variable") && target.textContent;
    for (const own of element.querySelectorAll(".mrs-variable")) own.classList.toggle("lit", own.textContent === name);
  });
  return element;
}
