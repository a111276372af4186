// The frame: the box for a sentence or a query, and the keys that work everywhere.

import * as address from "./address.js";
import { byId } from "./dom.js";
import * as editor from "./editor/pane.js";
import { activity, isSearching, stop } from "./server.js";
import * as tabs from "./tabs/panels.js";

/** @import { Input } from "./protocol.js" */

const box = byId("input", HTMLInputElement);
const kind = byId("kind", HTMLSelectElement);

const showKind = () => (box.placeholder = `Type a ${kind.value}, and press Enter`);

/**
 * @param {Input | null} input
 * @param {string | null} [tab]
 */
function ask(input, tab) {
  [box.value, kind.value] = [input?.text ?? "", input?.isQuery ? "query" : "sentence"];
  showKind();
  return tabs.run(input, tab ?? undefined);
}

const run = () => tabs.run(box.value.trim() === "" ? null : { text: box.value, isQuery: kind.value === "query" });

function followAddress() {
  const { input, tab } = address.read();
  return ask(input, tab);
}

/** @param {number} factor */
function zoom(factor) {
  const { style } = document.documentElement;
  const scale = Number(style.getPropertyValue("--zoom") || 1) * factor;
  style.setProperty("--zoom", String(Math.min(2.5, Math.max(0.7, scale))));
  editor.redraw();
}

/**
 * What a key does, if anything.
 * @param {KeyboardEvent} event
 * @returns {(() => unknown) | undefined}
 */
function actionFor({ key, code, altKey, ctrlKey, metaKey, target }) {
  if (key === "Escape" && isSearching()) return stop;
  if ((ctrlKey || metaKey) && !altKey) return { s: editor.save, p: editor.chooseFile, Enter: run }[key];
  // On some keyboards Alt makes a character, which is then what was meant.
  if (altKey && !ctrlKey && /^[1-9]$/.test(key)) return () => tabs.enter(Number(key) - 1);
  if (altKey && !ctrlKey) return { KeyI: () => box.select(), KeyG: editor.focus }[code];
  return target instanceof Element && target.matches("input, textarea, select") ? undefined : tabs.shortcut(key);
}

addEventListener("keydown", (event) => {
  const action = event.defaultPrevented ? undefined : actionFor(event);
  if (!action) return;
  event.preventDefault();
  action();
});
addEventListener("popstate", followAddress);
byId("ask", HTMLFormElement).addEventListener("submit", (event) => {
  event.preventDefault();
  void run();
});
kind.addEventListener("change", showKind);
byId("stop", HTMLElement).addEventListener("click", stop);
byId("larger", HTMLElement).addEventListener("click", () => zoom(1.15));
byId("smaller", HTMLElement).addEventListener("click", () => zoom(1 / 1.15));
activity.addEventListener("change", () => {
  byId("stop", HTMLButtonElement).disabled = !document.body.classList.toggle("busy", isSearching());
});

tabs.start(ask);
await Promise.all([editor.start(), followAddress()]);
