// The suite's results, with the failures first.

import { button, counted, h, hint, link, paged, table } from "../dom.js";
import { reveal } from "../editor/pane.js";
import { message, placeLink, show } from "../messages.js";
import { request, search } from "../server.js";
import { suspect, usages } from "./why.js";

/** @import { Item } from "../protocol.js" */
/** @import { Child } from "../dom.js" */
/** @import { Frame } from "./panels.js" */

const PAGE = 200;

/**
 * @param {Frame} frame
 * @returns {Promise<Child[]>}
 */
export async function suite(frame) {
  const [{ items, left }, findings] = [await search("suite", { both: false }), h("div", { "aria-live": "polite" })];
  const again = button("Run again", frame.again);
  if (!items)
    return [
      hint("This grammar has no suite."),
      button("Create one", () => show(findings, () => create(frame))),
      findings,
    ];

  const [failed, passed] = [items.filter((item) => !item.passed), items.filter((item) => item.passed)];
  const row = (/** @type {Item} */ { input, place, passed, messages }) => [
    h("span", { class: passed ? "good" : "bad" }, passed ? "passed" : "failed"),
    h(
      "div",
      {},
      link(place.line.replaceAll("\t", "  ⇒ "), () => frame.ask(input, "readings")),
      messages.map(message),
    ),
    placeLink(place),
  ];
  const findSuspects = async () => {
    const suspects = await search("suspects", { failing: failed.map((item) => items.indexOf(item)) });
    return suspects.length > 0
      ? suspects.map(suspect)
      : [hint("No change was found that mends a failure and breaks nothing.")];
  };
  const findUnused = async () => {
    const unused = await search("unused", {});
    return [h("h2", {}, `No item uses ${counted(unused.length, "statement")}`), usages(unused)];
  };
  const goRound = async () => {
    const { items: all, left: skipped } = await search("suite", { both: true });
    const lost = (all ?? []).filter((item, position) => !item.passed && items[position]?.passed);
    return [
      h("h2", { class: lost.length > 0 ? "bad" : "good" }, `${counted(lost.length, "sentence")} lost in a round trip`),
      skipped > 0 && hint(`${counted(skipped, "item")} did not run.`),
      paged(lost, PAGE, (some) => table(some.map(row))),
    ];
  };
  const controls = h(
    "div",
    { class: "row" },
    h("h2", { class: failed.length + left > 0 ? "bad" : "good" }, `${passed.length} passed, ${failed.length} failed`),
    again,
    failed.length > 0 && button("Find suspects", () => show(findings, findSuspects)),
    button("Round trip", () => show(findings, goRound)),
    button("Coverage", () => show(findings, findUnused)),
  );
  return [
    controls,
    left > 0 && hint(`${counted(left, "item")} did not run, because the suite was stopped or took too long.`),
    findings,
    paged([...failed, ...passed], PAGE, (some) => table(some.map(row))),
  ];
}

/**
 * It starts with the sentence that was last run.
 * @param {Frame} frame
 */
async function create({ input }) {
  const file = await request("newsuite", { sentence: input && (input.isQuery ? "?- " : "") + input.text });
  await reveal({ file, start: [Infinity, 0], end: [Infinity, 0] });
  return [];
}
