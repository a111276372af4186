// The suite's results, with the failures first.

import { request } from "./api.js";
import { h, hint, link, table } from "./dom.js";
import { message, placeLink } from "./messages.js";

/** @import { Input, Item } from "./api.js" */

/** @param {(input: Input) => unknown} ask */
export async function suite(ask) {
  const { items, left } = await request("suite", {});
  const [failed, passed] = [items.filter((item) => !item.passed), items.filter((item) => item.passed)];
  const row = (/** @type {Item} */ { input, place, passed, messages }) => [
    h("span", { class: passed ? "good" : "bad" }, passed ? "passed" : "failed"),
    h(
      "div",
      {},
      link(place.line.replaceAll("\t", "  ⇒ "), () => ask(input)),
      ...messages.map(message),
    ),
    placeLink(place),
  ];
  return [
    h("h2", { class: failed.length > 0 ? "bad" : "good" }, `${passed.length} passed, ${failed.length} failed`),
    left > 0 && hint(`${left} items were not run, because the suite was stopped or took too long.`),
    table([...failed, ...passed].map(row)),
  ];
}
