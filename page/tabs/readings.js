// The answers: one at a time, or two side by side with their differences marked. If there is none, why.

import { button, counted, fill, h, hint, link, table } from "../dom.js";
import { differences } from "../figures/avm.js";
import { Matrices } from "../figures/matrices.js";
import { picture } from "../figures/picture.js";
import { semantics } from "../figures/semantics.js";
import { message, show } from "../messages.js";
import { search } from "../server.js";

/** @import { Comparison, Figure, Input, Reading } from "../protocol.js" */
/** @import { Child } from "../dom.js" */
/** @import { Frame } from "./panels.js" */
/**
 * A reading on the screen.
 * @typedef {object} Shown
 * @property {number} number
 * @property {string} title
 * @property {Reading} reading
 * @property {{title: string, signs: Figure[]}} node The one whose sign is open.
 */

const AT_FIRST = 20;

/** What the user has chosen. It holds when the same input is run again. */
const chosen = { text: "", most: AT_FIRST, numbers: [0], showsMeaning: false };

/**
 * @param {Input} input
 * @param {Frame} frame
 * @returns {Promise<Child[]>}
 */
export async function readings(input, frame) {
  if (chosen.text !== input.text) Object.assign(chosen, { text: input.text, most: AT_FIRST, numbers: [0] });
  const { count, hasMore, findings, messages } = await search("ask", { input, most: chosen.most });
  const [noun, remarks] = [input.isQuery ? "answer" : "reading", messages.map(message)];
  if (count === 0) {
    const why = h(
      "p",
      {},
      link("Look for the broken line", () => frame.select("why")),
    );
    return [h("h2", {}, `No ${noun}`), ...remarks, why, findings && h("pre", {}, findings)];
  }

  const options = () =>
    Array.from({ length: count }, (_, index) => h("option", { value: String(index) }, `${noun} ${index + 1}`));
  const first = h("select", { "aria-label": "Show" }, options());
  const second = h("select", { "aria-label": "Beside it" }, h("option", { value: "" }, "nothing"), options());
  const [shown = 0, beside = ""] = chosen.numbers.filter((number) => number < count);
  [first.value, second.value] = [String(shown), String(beside)];
  const body = h("div", {});
  const update = () => {
    chosen.numbers = [first.value, second.value].filter((value) => value !== "").map(Number);
    return show(body, () => sideBySide(chosen.numbers, noun, input.text));
  };
  for (const choice of [first, second]) choice.addEventListener("change", update);
  await update();

  const findMore = () => ((chosen.most *= 4), frame.again());
  const more = hasMore && count === chosen.most && button("Find more", findMore);
  const total = h("h2", {}, `${hasMore ? "More than " : ""}${counted(count, noun)}`);
  return [h("div", { class: "row" }, total, count > 1 && [first, "beside", second], more), ...remarks, body];
}

/**
 * @param {number[]} numbers One or two.
 * @param {string} noun
 * @param {string} text
 */
async function sideBySide(numbers, noun, text) {
  /** @type {(number: number) => Promise<Shown>} */
  const fetch = async (number) => {
    const reading = await search("reading", { number });
    return { number, title: `${noun} ${number + 1}`, reading, node: { title: "sign", signs: reading.signs } };
  };
  const [all, [first, second]] = [await Promise.all(numbers.map(fetch)), numbers];
  const comparison =
    first !== undefined && second !== undefined ? await search("compare", { numbers: [first, second] }) : null;
  /** @type {(draw: (shown: Shown, side: number) => Child | Child[]) => HTMLElement} */
  const pair = (draw) =>
    h(
      "div",
      { class: comparison ? "pair" : "" },
      all.map((shown, side) => h("div", {}, comparison && h("h3", {}, shown.title), draw(shown, side))),
    );

  const [lower, complaint] = [h("div", { "aria-live": "polite" }), h("div", {})];
  const hasMeaning = all.some(({ reading }) => reading.meaning !== null || reading.scope);
  const drawLower = () => {
    const showsMeaning = hasMeaning && chosen.showsMeaning;
    const choice = (/** @type {string} */ label, /** @type {boolean} */ is) =>
      button(label, () => ((chosen.showsMeaning = is), drawLower()), { "aria-pressed": String(is === showsMeaning) });
    const lines = (/** @type {Shown | undefined} */ shown) =>
      shown?.node.signs.flatMap((sign) => ("lines" in sign ? sign.lines : [])) ?? [];
    const differing = comparison && !showsMeaning ? differences([lines(all[0]), lines(all[1])]) : undefined;
    const signs = (/** @type {Shown} */ { title, node }) => [
      node.title !== "sign" && h("h3", {}, node.title),
      ...node.signs.map((sign) =>
        picture(sign, { name: `${text} ${title} ${node.title}`, matrices: new Matrices("sign", differing) }),
      ),
    ];
    fill(
      lower,
      hasMeaning && h("div", { class: "row switch" }, choice("Sign", false), choice("Semantics", true)),
      pair(showsMeaning ? ({ reading, title }) => semantics(reading, `${text} ${title}`) : signs),
    );
  };
  /** @type {(shown: Shown, key: string) => unknown} */
  const open = (shown, key) =>
    show(complaint, async () => {
      const title =
        trees.querySelectorAll(":scope > div")[all.indexOf(shown)]?.querySelector(".picked")?.ariaLabel ?? "";
      const sign = await search("sign", { number: shown.number, node: Number(key) });
      if (!sign) return [];
      [shown.node, chosen.showsMeaning] = [{ title: `The sign of ${title}`, signs: [sign] }, false];
      drawLower();
      lower.querySelector(".avm-heading, .avm-line")?.scrollIntoView({ block: "nearest" });
      return [];
    });
  const trees = pair((shown, side) => {
    const { trees, probability, score } = shown.reading;
    const setting = {
      name: `${text} ${shown.title} tree`,
      pick: (/** @type {string} */ key) => open(shown, key),
      differing: comparison?.nodes[side],
    };
    return [
      probability !== null && hint(`p = ${probability.toPrecision(3)}`),
      score !== null && hint(`score ${score.toFixed(3)}`),
      ...trees.map((tree) => picture(tree, setting)),
    ];
  });
  drawLower();
  return [
    all.some(({ reading }) => reading.trees.length > 0) && trees,
    complaint,
    lower,
    comparison && listed(comparison, all),
  ];
}

/**
 * @param {Comparison} comparison
 * @param {Shown[]} all
 */
function listed({ differences }, all) {
  if (differences.length === 0) return hint("They look alike.");
  const heading = ["They differ in", ...all.map(({ title }) => title)].map((text) => h("strong", {}, text));
  const rows = differences.map(({ place, values }) => [place, ...values.map((value) => h("code", {}, value))]);
  return h("div", { class: "differences" }, table([heading, ...rows]));
}
