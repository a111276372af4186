// The debugger: the last step, the structure with its goals, and the search tree.

import { request } from "./api.js";
import { button, h, hint, link } from "./dom.js";
import { point } from "./editor.js";
import { line } from "./matrix.js";
import { message, placeLink, prose, show, source } from "./messages.js";
import { picture } from "./picture.js";

/** @import { Action, Command, Goal, Input, Line, Trace } from "./api.js" */
/** @typedef {(action: Action) => unknown} Act */

/** @type {[label: string, key: string, purpose: string, action: Action][]} */
const CONTROLS = [
  ["Back", "b", "Go back a step", { perform: { back: 1 } }],
  ["Step", "s", "Take a step", { perform: { step: 1 } }],
  ["Skip", "k", "Run the next goal, with all that it calls", { perform: "skip" }],
  ["Run", "r", "Run every determinate goal", { perform: "run" }],
  ["Continue", "c", "Run to the next breakpoint or answer", { perform: "continue" }],
  ["Fail", "f", "Fail the branch", { perform: "fail" }],
  ["Clauses", "l", "List the alternatives of the next choice", "clauses"],
];

/** @param {Input} input */
export async function debug(input) {
  const [body, count] = [h("div", { class: "scope" }), h("strong", { "aria-live": "polite" })];
  const draw = (/** @type {Trace} */ trace) => {
    count.textContent = `Step ${trace.step}${trace.isOver ? ", the end" : ""}`;
    const place = trace.lines.findLast(({ place }) => place)?.place;
    if (place) point(place.extent);
    return view(trace, act);
  };
  /** @type {(action: Action) => Promise<void>} */
  const act = async (action) => {
    await show(body, async () => draw(await request("debug", { action })));
    // What was pressed may be gone, and the keys should go on working.
    if (document.activeElement === document.body)
      body.closest("#view")?.querySelector("button")?.focus({ preventScroll: true });
  };
  body.append(...draw(await request("trace", { input })));

  const name = h("input", { "aria-label": "Break at", placeholder: "Break at…", spellcheck: "false" });
  name.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    act({ break: name.value.trim() });
    name.value = "";
  });
  const buttons = CONTROLS.map(([label, key, purpose, action]) =>
    button(label, () => act(action), { title: `${purpose} (${key})`, "data-shortcut": key }),
  );
  return [h("div", { class: "row controls" }, ...buttons, name, count), body];
}

/**
 * @param {Trace} trace
 * @param {Act} act
 */
function view(trace, act) {
  const perform = (/** @type {Command} */ command) => act({ perform: command });
  const goBack = (/** @type {string} */ step) =>
    Number(step) < trace.step && perform({ back: trace.step - Number(step) });
  const breakpoints = trace.breakpoints.flatMap((name) => [" ", link(`${name} ×`, () => act({ break: name }))]);
  const alternatives = trace.choice?.alternatives.map(({ text, place }, index) => {
    const choose = button(`Choose ${index + 1}`, () => perform({ choose: index + 1 }), {
      "data-shortcut": String(index + 1),
    });
    return h("div", { class: "row event" }, choose, place ? source(place) : h("code", {}, text));
  });
  const lastStep = h(
    "div",
    { class: "last-step" },
    breakpoints.length > 0 && hint("It stops at", ...breakpoints),
    trace.lines.length === 0 && !trace.outcome && hint("Nothing has run yet. Press s for a step, and b to go back."),
    ...trace.lines.map(event),
    ...trace.changes.map((change) => h("div", { class: "event good" }, h("code", {}, change))),
    trace.outcome && h("p", { class: "good" }, h("strong", {}, `This is ${trace.outcome}.`)),
    ...trace.messages.map(message),
    trace.choice && h("h2", {}, `The alternatives of ${trace.choice.goal}`),
    ...(alternatives ?? []),
  );
  const symbols = trace.symbols.length > 0 && h("pre", {}, trace.symbols.join("\n"));
  const structure = h(
    "div",
    {},
    h("h2", {}, trace.table ? `Structure, for the table of ${trace.table}` : "Structure"),
    symbols,
    ...trace.figures.map((figure) => picture(figure)),
  );
  const tree = h("div", { class: "scrolled" }, picture(trace.tree, goBack));
  const goals = h(
    "div",
    { class: "scrolled" },
    ...trace.goals.map(goal),
    trace.unlisted > 0 && hint(`and ${trace.unlisted} more`),
  );
  const legend = hint(
    trace.goals.length > 0
      ? "A node is marked ! if it has a determinate goal, ? a nondeterminate, ~ a delayed and ✗ a failed one."
      : "none",
  );
  return [
    lastStep,
    h("div", { class: "columns" }, structure, h("div", {}, h("h2", {}, "Goals"), goals, legend)),
    h("div", {}, h("h2", {}, "Search tree"), hint("Pick a node to go back to it."), tree),
  ];
}

/** @param {Line} line */
const event = ({ text, place }) =>
  h("div", { class: "event" }, h("code", {}, text.replaceAll("`", "")), place && source(place));

/** @param {Goal} goal */
function goal({ goal, standing, reason, place }) {
  const heading = h(
    "div",
    {},
    h("strong", { class: standing }, standing),
    " ",
    ...prose(reason ?? ""),
    " ",
    place && placeLink(place),
  );
  return h("div", { class: "goal" }, line(goal, 0), heading);
}
