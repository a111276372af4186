// The frame: the box for a sentence or a query, the tabs, and the keys.

import { activity, stop } from "./api.js";
import { chart } from "./chart.js";
import { debug } from "./debugger.js";
import { button, byId, fill, h, hint, table } from "./dom.js";
import * as editor from "./editor.js";
import { find } from "./matrix.js";
import { show } from "./messages.js";
import { readings } from "./readings.js";
import { suite } from "./suite.js";
import { types } from "./types.js";

/** @import { Input } from "./api.js" */
/** @import { Child } from "./dom.js" */

const KEYS = [
  ["Alt+1 … Alt+5", "Change the tab"],
  ["Alt+I, Alt+G", "Go to the box at the top, or to the grammar"],
  ["Ctrl+Enter", "Run, from anywhere"],
  ["Ctrl+S", "Save"],
  ["Esc", "Stop a search"],
  ["s b k r c f l, 1 … 9", "In the debugger: step, back, skip, run, continue, fail, clauses, choose"],
];

const box = byId("input", HTMLInputElement);
const kind = byId("kind", HTMLSelectElement);
const view = byId("view", HTMLElement);
const finder = byId("find", HTMLInputElement);

/** What was last run. */
let input = /** @type {Input | null} */ (null);

/** @param {(input: Input) => Promise<Child[]>} build */
const needingInput = (build) => async () =>
  input
    ? build(input)
    : [
        hint("Type a sentence or a query in the box at the top."),
        table(KEYS.map(([key, purpose]) => [h("code", {}, key), purpose])),
      ];

/** A tab keeps its content until the input or the grammar changes, so a trace outlasts a look at the types. */
const tabs = Object.entries({
  Readings: needingInput(readings),
  Chart: needingInput(chart),
  Debugger: needingInput(debug),
  Types: types,
  Suite: () => suite(runItem),
}).map(([name, build], index) => ({
  build,
  content: /** @type {Promise<Child[]> | null} */ (null),
  handle: button(name, () => select(index), { role: "tab", title: `Alt+${index + 1}` }),
}));
const TABS_WITH_INPUT = 3;
let selected = 0;

/** @param {number} index */
async function select(index) {
  const tab = tabs[index];
  if (!tab) return;
  if (index !== selected) fill(view, hint("Working…"));
  selected = index;
  for (const other of tabs) other.handle.ariaSelected = String(other === tab);
  const [content, holder] = [(tab.content ??= tab.build()), h("div", {})];
  await show(holder, () => content);
  // Another tab, or a newer run, may have been asked for since.
  if (selected !== index || tab.content !== content) return;
  fill(view, ...holder.childNodes);
  find(view, finder.value);
}

function run() {
  input = box.value.trim() === "" ? null : { text: box.value, isQuery: kind.value === "query" };
  for (const tab of tabs.slice(0, TABS_WITH_INPUT)) tab.content = null;
  return select(selected < TABS_WITH_INPUT ? selected : 0);
}

/** @param {Input} item */
function runItem({ text, isQuery }) {
  [box.value, kind.value] = [text, isQuery ? "query" : "sentence"];
  return run();
}

/** @param {number} factor */
function zoom(factor) {
  const { style } = document.documentElement;
  style.setProperty(
    "--zoom",
    String(Math.min(2.5, Math.max(0.7, Number(style.getPropertyValue("--zoom") || 1) * factor))),
  );
}

/**
 * What a key does, if anything.
 * @param {KeyboardEvent} event
 * @returns {(() => unknown) | undefined}
 */
function actionFor({ key, code, altKey, ctrlKey, metaKey, target }) {
  if (key === "Escape" && document.body.classList.contains("busy")) return stop;
  if ((ctrlKey || metaKey) && !altKey) return { s: editor.save, Enter: run }[key];
  // On some keyboards Alt makes a character, which is then what was meant.
  if (altKey && !ctrlKey && /^[1-5]$/.test(key)) return () => select(Number(key) - 1).then(() => view.focus());
  if (altKey && !ctrlKey)
    return { KeyI: () => box.select(), KeyG: () => (editor.setVisible(true), editor.focus()) }[code];
  const isTyping = target instanceof Element && target.matches("input, textarea, select");
  const shortcut = isTyping ? null : view.querySelector(`[data-shortcut="${CSS.escape(key)}"]`);
  return shortcut instanceof HTMLElement ? () => shortcut.click() : undefined;
}

addEventListener("keydown", (event) => {
  const action = actionFor(event);
  if (!action) return;
  event.preventDefault();
  action();
});
byId("ask", HTMLFormElement).addEventListener("submit", (event) => {
  event.preventDefault();
  void run();
});
kind.addEventListener("change", () => (box.placeholder = `Type a ${kind.value}, and press Enter`));
finder.addEventListener("input", () => find(view, finder.value));
byId("stop", HTMLElement).addEventListener("click", stop);
byId("larger", HTMLElement).addEventListener("click", () => zoom(1.15));
byId("smaller", HTMLElement).addEventListener("click", () => zoom(1 / 1.15));
byId("toggle-editor", HTMLElement).addEventListener("click", () =>
  editor.setVisible(Boolean(byId("editor", HTMLElement).hidden)),
);
for (const state of ["busy", "idle"]) {
  activity.addEventListener(
    state,
    () => (byId("stop", HTMLButtonElement).disabled = !document.body.classList.toggle("busy", state === "busy")),
  );
}
editor.grammar.addEventListener("change", () => {
  for (const tab of tabs) tab.content = null;
  void select(selected);
});

fill(byId("tabs", HTMLElement), ...tabs.map(({ handle }) => handle));
await Promise.all([editor.start(), select(0)]);
