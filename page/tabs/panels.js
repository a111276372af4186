// The tabs. Each keeps what it shows until it is run again, and says so when the files have changed since.

import * as address from "../address.js";
import { button, byId, fill, h, hint, table } from "../dom.js";
import * as problems from "../editor/problems.js";
import * as workspace from "../editor/workspace.js";
import { searchIn } from "../figures/finder.js";
import { overrule, show } from "../messages.js";
import { stop } from "../server.js";
import { chart } from "./chart.js";
import { debug } from "./debugger.js";
import { generate } from "./generate.js";
import { lexicon } from "./lexicon.js";
import { readings } from "./readings.js";
import { suite } from "./suite.js";
import { types } from "./types.js";
import { why } from "./why.js";

/** @import { Input } from "../protocol.js" */
/** @import { Child } from "../dom.js" */
/**
 * What a tab may ask of the page.
 * @typedef {object} Frame
 * @property {Input | null} input What was last run.
 * @property {(input: Input, tab?: string) => unknown} ask Puts an input into the box, and runs it.
 * @property {(tab: string) => unknown} select
 * @property {() => unknown} again Builds the tab anew.
 */

const KEYS = [
  ["Alt+1 … Alt+8", "Change the tab"],
  ["Alt+I, Alt+G", "Go to the box at the top, or to the grammar"],
  ["Ctrl+Enter, Esc", "Run from anywhere; stop a search"],
  ["Ctrl+S, Ctrl+P", "Save; open another file"],
  ["Ctrl+F, Ctrl+/", "In the editor: find and replace; make lines a comment"],
  ["Ctrl+Space, Ctrl+I", "In the editor: complete a name; say what it is"],
  ["F12, Ctrl+click", "In the editor: go to a name's definition"],
  ["Esc, then Tab", "Leave the editor"],
  ["s b k r c f l, 1 … 9", "In the debugger: step, back, skip, run, continue, fail, clauses, choose"],
];

const [views, banner] = [byId("views", HTMLElement), byId("stale", HTMLElement)];

/** @type {Frame} */
const frame = { input: null, ask: () => {}, select: (name) => select(named(name)), again: () => build(selected) };

class Tab {
  /** Of the files that its content is about. `undefined` if it has none for this input. */
  revision = /** @type {string | null | undefined} */ (undefined);
  /** The same for the content that is on its way. */
  coming = /** @type {string | null | undefined} */ (undefined);
  scrollTop = 0;

  /**
   * @param {string} name
   * @param {(frame: Frame) => Promise<Child[]>} content
   */
  constructor(name, content, needsInput = false) {
    this.name = name.toLowerCase();
    this.content = content;
    this.needsInput = needsInput;
    this.handle = button(name, () => select(this), { role: "tab" });
    this.panel = h("div", { class: "panel", role: "tabpanel", "aria-label": name, tabindex: "0", hidden: "" });
  }

  get isStale() {
    return this.revision !== undefined && this.revision !== workspace.revision() && !(this.needsInput && !frame.input);
  }
}

/** @type {(name: string, content: (input: Input, frame: Frame) => Promise<Child[]>) => Tab} */
function onInput(name, content) {
  const keys = () => table(KEYS.map(([key, purpose]) => [h("code", {}, key), purpose]));
  const welcome = () => [hint("Type a sentence or a query in the box at the top."), keys()];
  return new Tab(name, async () => (frame.input ? content(frame.input, frame) : welcome()), true);
}

const FIRST = onInput("Readings", readings);
const DEBUGGER = onInput("Debugger", debug);
const TABS = [
  FIRST,
  onInput("Chart", chart),
  DEBUGGER,
  new Tab("Types", types),
  new Tab("Suite", suite),
  onInput("Why", why),
  new Tab("Lexicon", lexicon),
  new Tab("Generate", generate),
];
let selected = FIRST;

const named = (/** @type {string} */ name) => TABS.find((tab) => tab.name === name) ?? FIRST;

/** Each tab that was on its way is built again when it is next shown. */
function abandonBuilds() {
  stop();
  for (const tab of TABS.filter(({ coming }) => coming !== undefined)) {
    [tab.revision, tab.coming] = [undefined, undefined];
    overrule(tab.panel);
  }
}

/** @param {Tab} tab */
async function build(tab) {
  // A search for a tab that is not shown must not keep this one waiting.
  if (tab.coming !== undefined || (tab.needsInput && TABS.some(({ coming }) => coming !== undefined))) abandonBuilds();
  tab.coming = null;
  const isShown = await show(tab.panel, async () => {
    await workspace.sync();
    if (tab.coming === undefined) return [];
    tab.coming = workspace.revision();
    return tab.content(frame);
  });
  if (isShown) [tab.revision, tab.coming] = [tab.coming, undefined];
  keepUp();
}

/** A result that is out of date says so, and is worked out again once the grammar compiles. */
function keepUp() {
  for (const tab of TABS) tab.panel.classList.toggle("stale", tab.isStale);
  const compiles = problems.compiles();
  const reason = compiles === false ? "the grammar has changed, and has errors now." : "the files have changed.";
  banner.hidden = !selected.isStale;
  if (banner.textContent !== `Out of date: ${reason}`) banner.textContent = `Out of date: ${reason}`;
  const isComing = selected.coming === null || selected.coming === workspace.revision();
  if (selected.isStale && compiles && !isComing) void build(selected);
}

/** @param {Tab} tab */
async function select(tab) {
  selected.scrollTop = selected.panel.scrollTop;
  selected = tab;
  for (const other of TABS) [other.panel.hidden, other.handle.ariaSelected] = [other !== tab, String(other === tab)];
  tab.panel.scrollTop = tab.scrollTop;
  address.write(frame.input, tab.name);
  searchIn(tab.panel);
  keepUp();
  if (tab.revision === undefined && tab.coming === undefined) await build(tab);
}

/**
 * Selects a tab by its position, and gives it the keyboard.
 * @param {number} index
 */
export function enter(index) {
  void select(TABS[index] ?? selected);
  selected.panel.focus();
}

/**
 * @param {Input | null} input
 * @param {string} [name] The tab to show it in.
 */
export function run(input, name) {
  const isSame = input?.text === frame.input?.text;
  frame.input = input;
  abandonBuilds();
  for (const tab of TABS.filter(({ needsInput }) => needsInput)) {
    tab.revision = undefined;
    if (!isSame) fill(tab.panel, hint("Working…"));
  }
  const done = select(name ? named(name) : selected.needsInput ? selected : FIRST);
  // Its keys are letters, which the box would take for a part of the sentence.
  if (selected === DEBUGGER && input) selected.panel.focus();
  return done;
}

/**
 * What a key does in the tab that is shown.
 * @param {string} key
 */
export function shortcut(key) {
  const control = selected.panel.querySelector(`[data-shortcut="${CSS.escape(key)}"]`);
  return control instanceof HTMLElement ? () => control.click() : undefined;
}

/** @param {Frame["ask"]} ask */
export function start(ask) {
  frame.ask = ask;
  TABS.forEach((tab, index) => {
    tab.handle.title = `Alt+${index + 1}`;
    fill(tab.panel, hint("Working…"));
    views.append(tab.panel);
  });
  DEBUGGER.handle.addEventListener("click", () => DEBUGGER.panel.focus());
  fill(
    byId("tabs", HTMLElement),
    TABS.map(({ handle }) => handle),
  );
  workspace.events.addEventListener("change", keepUp);
  problems.events.addEventListener("checked", keepUp);
}
