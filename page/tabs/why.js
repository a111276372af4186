// Why an input has no reading, with the lines that may be at fault. If it has some, what they use.

import { button, counted, field, form, h, hint, paged, table } from "../dom.js";
import { replace } from "../editor/pane.js";
import { picture } from "../figures/picture.js";
import { message, placeLink, prose, show } from "../messages.js";
import { search } from "../server.js";

/** @import { Explanation, Input, Suspect, Usage } from "../protocol.js" */
/** @import { Child } from "../dom.js" */

let path = "";

/** @param {Suspect} suspect */
export const suspect = ({ message: words, place, texts }) =>
  h(
    "div",
    { class: "suspect" },
    message(words),
    button("Make this change", () => replace(place.extent, texts)),
  );

/** @param {Usage[]} all */
export const usages = (all) =>
  paged(all, 100, (some) =>
    table(
      some.map(({ kind, text, place }) => [
        h("span", { class: "faint" }, kind),
        h("code", {}, text),
        place && placeLink(place),
      ]),
    ),
  );

/**
 * @param {Input} input
 * @returns {Promise<Child[]>}
 */
export async function why(input) {
  const explanation = await search("why", { input });
  /** @type {HTMLElement} */
  const costs = h(
    "div",
    {},
    button("Measure it", () => show(costs, () => profile(input))),
  );
  const parts = explanation.hasAnswer
    ? [...account(explanation, input), ...(await origins(input))]
    : failure(explanation, input);
  return [...parts, h("h2", {}, "What it costs"), costs];
}

/** @type {(explanation: Explanation, input: Input) => Child[]} */
function failure({ suspects, analysis, findings, reasons }, { text }) {
  const trees = analysis?.trees.map((tree) => picture(tree, { name: `${text} nearest analysis` })) ?? [];
  return [
    h("h2", {}, "Suspects"),
    suspects.length > 0
      ? hint("Each is a change that has been tried on a copy, and gives a reading.")
      : hint("No single change was found that gives a reading."),
    ...suspects.map(suspect),
    trees.length > 0 && h("h2", {}, "The analysis, with the first suspect changed"),
    ...trees,
    reasons.length > 0 && h("h2", {}, "The nearest miss"),
    ...reasons.map(message),
    findings && h("pre", {}, findings),
  ];
}

/** @type {(explanation: Explanation, input: Input) => Child[]} */
function account({ readings, hasMore, used, partings }, { isQuery }) {
  const noun = isQuery ? "answer" : "reading";
  if (readings === 0) return [hint(`The limits left no room to find out what the ${noun}s use.`)];
  return [
    h("h2", {}, `${hasMore ? "More than " : ""}${counted(readings, noun)}`),
    ...partings.flatMap(([numbers, choices]) => [
      h("h3", {}, `Only ${noun}${numbers.length > 1 ? "s" : ""} ${numbers.map((number) => number + 1).join(", ")}`),
      usages(choices),
    ]),
    h("h3", {}, readings > 1 ? "They all use" : "It uses"),
    usages(used),
  ];
}

/** @param {Input} input */
async function origins(input) {
  const [box, found] = [field("A path, such as head.case", path), h("div", { "aria-live": "polite" })];
  const look = () => {
    path = box.value.trim();
    return show(found, async () => (path === "" ? [] : (await search("origins", { input, path })).map(message)));
  };
  await look();
  return [h("h2", {}, "Where a value comes from"), form(look, box, h("button", {}, "Follow it")), found];
}

/** @param {Input} input */
async function profile(input) {
  const rows = (await search("profile", { input })).map(({ name, place, steps, choices, milliseconds }) => [
    ...[milliseconds.toFixed(2), String(steps), String(choices)],
    h("span", {}, prose(name)),
    place && placeLink(place),
  ]);
  return [table([["ms", "steps", "choices"].map((title) => h("strong", {}, title)), ...rows])];
}
