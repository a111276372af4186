// The debugger: the last step, the structure with its goals, and the search tree.

import { button, field, form, h, hint, link } from "../dom.js";
import { point } from "../editor/pane.js";
import { Matrices } from "../figures/matrices.js";
import { picture } from "../figures/picture.js";
import { message, placeLink, prose, show, source } from "../messages.js";
import { search } from "../server.js";

/** @import { Action, Goal, Input, Line, Trace } from "../protocol.js" */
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
const LEGEND = "A node is marked ! if it has a determinate goal, ? a nondeterminate, ~ a delayed and ✗ a failed one.";

/** Each new trace starts with them. */
let breakpoints = /** @type {string[]} */ ([]);

/** @param {Input} input */
export async function debug(input) {
  const [body, count] = [h("div", {}), h("strong", { "aria-live": "polite" })];
  const draw = (/** @type {Trace} */ trace) => {
    breakpoints = trace.breakpoints;
    count.textContent = `Step ${trace.step}${trace.isOver ? ", the end" : ""}`;
    return view(trace, act, `${input.text} step ${trace.step}`);
  };
  /** @type {(action: Action) => Promise<void>} */
  const act = async (action) => {
    const panel = body.closest(".panel");
    await show(body, async () => {
      const trace = await search("debug", { action });
      const place = trace.lines.findLast(({ place }) => place)?.place;
      if (place && !panel?.classList.contains("stale")) void point(place.extent);
      return draw(trace);
    });
    // What was pressed may be gone, and the keys should go on working.
    if (document.activeElement === document.body && panel instanceof HTMLElement) panel.focus({ preventScroll: true });
  };
  body.append(...draw(await search("trace", { input, breakpoints })));

  const name = field("Break at…", "", { size: "12" });
  const setBreakpoint = () => {
    void act({ break: name.value.trim() });
    name.value = "";
    name.blur();
  };
  const buttons = CONTROLS.map(([label, key, purpose, action]) =>
    button(label, () => act(action), { title: `${purpose} (${key})`, "data-shortcut": key }),
  );
  return [h("div", { class: "row controls" }, buttons, form(setBreakpoint, name), count), body];
}

/**
 * @param {Trace} trace
 * @param {Act} act
 * @param {string} name
 */
function view(trace, act, name) {
  const matrices = new Matrices("trace");
  const structure = h(
    "div",
    {},
    h("h2", {}, trace.table ? `Structure, for the table of ${trace.table}` : "Structure"),
    trace.symbols.length > 0 && h("pre", {}, trace.symbols.join("\n")),
    trace.figures.map((figure) => picture(figure, { name, matrices })),
  );
  const goals = h(
    "div",
    {},
    h("h2", {}, "Goals"),
    h(
      "div",
      { class: "scrolled" },
      trace.goals.map((own) => goal(own, matrices)),
      trace.unlisted > 0 && hint(`and ${trace.unlisted} more`),
    ),
    hint(trace.goals.length > 0 ? LEGEND : "none"),
  );
  const tree = picture(trace.tree, { name: `${name} search tree`, pick: (step) => act({ goBack: Number(step) }) });
  return [
    lastStep(trace, act),
    h("div", { class: "columns" }, structure, goals),
    h(
      "div",
      {},
      h("h2", {}, "Search tree"),
      hint("Pick a node to go back to it."),
      h("div", { class: "scrolled" }, tree),
    ),
  ];
}

/** @type {(trace: Trace, act: Act) => HTMLElement} */
function lastStep({ breakpoints, lines, changes, outcome, messages, choice, step }, act) {
  const stops = breakpoints.flatMap((name) => [" ", link(`${name} ×`, () => act({ break: name }))]);
  /** @type {(line: Line, index: number) => HTMLElement} */
  const alternative = ({ text, place }, index) => {
    const choose = button(`Choose ${index + 1}`, () => act({ perform: { choose: index + 1 } }), {
      "data-shortcut": String(index + 1),
    });
    return h("div", { class: "row event" }, choose, place ? source(place) : h("code", {}, text));
  };
  return h(
    "div",
    { class: "last-step" },
    stops.length > 0 && hint("It stops at", stops),
    step === 0 && !outcome && hint("Nothing has run yet. Press s for a step, and b to go back."),
    messages.map(message),
    lines.map(({ text, place }) =>
      h("div", { class: "event" }, h("code", {}, text.replaceAll("`", "")), place && source(place)),
    ),
    changes.map((change) => h("div", { class: "event good" }, h("code", {}, change))),
    outcome && h("p", { class: "good" }, h("strong", {}, `This is ${outcome}.`)),
    choice && [h("h2", {}, `The alternatives of ${choice.goal}`), ...choice.alternatives.map(alternative)],
    choice && choice.unlisted > 0 && hint(`and ${choice.unlisted} more`),
  );
}

/** @type {(goal: Goal, matrices: Matrices) => HTMLElement} */
function goal({ goal, standing, reason, place }, matrices) {
  const heading = h(
    "div",
    {},
    h("strong", { class: standing }, standing),
    " ",
    prose(reason ?? ""),
    " ",
    place && placeLink(place),
  );
  return h("div", { class: "goal" }, matrices.draw(goal, 0), heading);
}
