// The answers: one at a time, or two side by side. If there is none, why.

import { request } from "./api.js";
import { button, fill, h, hint, table } from "./dom.js";
import { message, show } from "./messages.js";
import { scoped } from "./picture.js";

/** @import { Input, Reading } from "./api.js" */
/** @import { Child } from "./dom.js" */

const AT_FIRST = 10;

/**
 * @param {Input} input
 * @returns {Promise<Child[]>}
 */
export async function readings(input, most = AT_FIRST) {
  const reply = await request("ask", { input, most });
  const [count, noun] = [reply.readings.length, input.isQuery ? "answer" : "reading"];
  const remarks = reply.messages.map(message);
  if (count === 0) return [h("h2", {}, `No ${noun}`), ...remarks, reply.findings && h("pre", {}, reply.findings)];

  const [whole, body] = [h("div", {}), h("div", {})];
  const options = () => reply.readings.map((_, index) => h("option", { value: String(index) }, `${noun} ${index + 1}`));
  const first = h("select", { "aria-label": "Show" }, ...options());
  const second = h("select", { "aria-label": "Beside it" }, h("option", { value: "" }, "nothing"), ...options());
  const update = () =>
    show(body, async () => {
      const numbers = [first.value, second.value].filter((value) => value !== "").map(Number);
      const columns = h("div", { class: "columns" }, ...numbers.map((number) => reading(reply.readings[number])));
      return [numbers.length === 2 && (await differences(input, numbers, noun)), columns];
    });
  for (const choice of [first, second]) choice.addEventListener("change", update);
  await update();

  const more =
    reply.hasMore && count === most && button("Find more", () => show(whole, () => readings(input, most * 3)));
  const total = `${reply.hasMore ? "More than " : ""}${count} ${noun}${count === 1 ? "" : "s"}`;
  const choices = count > 1 ? [first, "beside", second] : [];
  fill(whole, h("h2", {}, total), h("div", { class: "row" }, ...choices, more), ...remarks, body);
  return [whole];
}

/**
 * A node of the tree opens to its sign.
 * @param {Reading | undefined} reading
 */
function reading(reading) {
  if (!reading) return null;
  const { figures, signs } = reading;
  const opened = h("div", { "aria-live": "polite" }, signs.length > 0 && hint("Pick a node to open its sign."));
  const open = (/** @type {string} */ key) => {
    const sign = signs[Number(key)];
    fill(opened, ...(sign ? [h("h2", {}, "This node"), scoped(sign), h("h2", {}, "The whole")] : []));
  };
  const [top, ...rest] = figures.map((figure) => scoped(figure, open));
  return h("div", {}, top, opened, ...rest);
}

/**
 * @param {Input} input
 * @param {number[]} numbers
 * @param {string} noun
 */
async function differences(input, numbers, noun) {
  const found = (await request("compare", { input, readings: numbers })).differences;
  const heading = ["They differ in", ...numbers.map((number) => `${noun} ${number + 1}`)].map((text) =>
    h("strong", {}, text),
  );
  const rows = found.map(({ place, values }) => [place, ...values.map((value) => h("code", {}, value))]);
  return found.length > 0 ? h("p", {}, table([heading, ...rows])) : hint("They look alike.");
}
