// The chart's edges under the words. A rule can be tried on those that are chosen.

import { request } from "./api.js";
import { button, fill, h, hint } from "./dom.js";
import { message, show, source } from "./messages.js";
import { scoped } from "./picture.js";

/** @import { Input } from "./api.js" */

/** @param {Input} input */
export async function chart(input) {
  const { words, edges, left, rules } = await request("chart", { input });
  const chosen = /** @type {Map<number, HTMLElement>} */ (new Map());
  const [signs, result, ruleText] = [h("div", { class: "columns" }), h("div", { "aria-live": "polite" }), h("p", {})];
  const inOrder = () => [...chosen.keys()].sort((a, b) => (edges[a]?.start ?? 0) - (edges[b]?.start ?? 0));

  const bars = edges.map(({ start, end, gaps, label, summary }, edge) => {
    const own = words.slice(start, end).map((word, offset) => (gaps.includes(start + offset) ? "…" : word));
    const text = own.filter((word, offset) => word !== "…" || own[offset - 1] !== "…").join(" ");
    const toggle = async () => {
      const sign = h("div", {});
      if (!chosen.delete(edge)) chosen.set(edge, sign);
      bar.ariaPressed = String(chosen.has(edge));
      fill(signs, ...inOrder().map((number) => chosen.get(number)));
      fill(result);
      if (!chosen.has(edge)) return;
      await show(sign, async () => [h("h2", {}, text), scoped((await request("edge", { input, edge })).figure)]);
    };
    const bar = button(gaps.length > 0 ? `${label} “${text}”` : label, toggle, {
      title: summary,
      "aria-pressed": "false",
    });
    bar.classList.toggle("apart", gaps.length > 0);
    bar.style.gridColumn = `${Math.min(start, words.length - 1) + 1} / span ${Math.max(1, end - start)}`;
    return bar;
  });
  const grid = h("div", { class: "chart" }, ...words.map((word) => h("span", { class: "word" }, word)), ...bars);
  grid.style.gridTemplateColumns = `repeat(${words.length}, minmax(5rem, 12rem))`;

  const rule = h("select", { "aria-label": "Rule" }, ...rules.map(({ name }) => h("option", {}, name)));
  const quote = () =>
    fill(ruleText, ...rules.slice(rule.selectedIndex, rule.selectedIndex + 1).map(({ place }) => source(place)));
  rule.addEventListener("change", quote);
  quote();
  const attempt = () =>
    show(result, async () => {
      const { mothers, messages } = await request("try-rule", { input, rule: rule.selectedIndex, edges: inOrder() });
      return [
        h("h2", {}, mothers.length > 0 ? "It builds" : "It fails"),
        ...messages.map(message),
        ...mothers.map((mother) => scoped(mother)),
      ];
    });

  const controls = h(
    "div",
    { class: "row" },
    rule,
    button("Try it on the chosen edges", attempt, { class: "primary" }),
  );
  return [
    hint("Choose edges to see their signs, and try a rule on them."),
    grid,
    left > 0 && hint(`${left} longer edges are left out.`),
    controls,
    ruleText,
    result,
    signs,
  ];
}
