// Keys, clipboard and mouse. Text arrives through a small text area at the caret, so accents and input methods work.

import { byId } from "../dom.js";
import { compare } from "./buffer.js";
import { commandFor, wordAt } from "./commands.js";
import * as sheet from "./sheet.js";

/** @import { Buffer, Position } from "./buffer.js" */
/** @import { Highlighter } from "./highlighter.js" */

/** A screen reader gets so much of the selection. */
const MOST_MIRRORED = 1000;
const DRAG_MS = 50;

export const keyboard = byId("keyboard", HTMLTextAreaElement);

let target = /** @type {Highlighter | null} */ (null);
let isComposing = false;
/** After Esc, Tab leaves the editor. */
let letsTabGo = false;

/** @param {Highlighter} next */
export function attach(next) {
  target = next;
  follow();
}

/** Brings the text area to the caret, with the selection in it. Some browsers copy nothing otherwise. */
export function follow() {
  if (!target || isComposing) return;
  const [from, to] = target.buffer.selection;
  keyboard.style.translate = sheet.caret.style.translate;
  keyboard.value = target.buffer.between(from, to[0] - from[0] > 20 ? [from[0] + 20, 0] : to).slice(0, MOST_MIRRORED);
  keyboard.setSelectionRange(0, keyboard.value.length);
}

/** @param {string} text */
const type = (text) => target?.buffer.type(text.replace(/\r\n?/g, "\n").replaceAll("\0", ""));

/** @param {boolean} is */
function setComposing(is) {
  isComposing = keyboard.classList.toggle("composing", is);
  if (!is && keyboard.value !== "") type(keyboard.value);
}

keyboard.addEventListener("compositionstart", () => setComposing(true));
keyboard.addEventListener("compositionend", () => setComposing(false));
keyboard.addEventListener("input", () => {
  // Firefox sends one more after a composition, which has been typed by then.
  if (!isComposing && keyboard.value !== "") type(keyboard.value);
});
keyboard.addEventListener("beforeinput", (event) => {
  if (!event.inputType.startsWith("history")) return;
  event.preventDefault();
  target?.buffer[event.inputType === "historyUndo" ? "undo" : "redo"]();
});

keyboard.addEventListener("keydown", (event) => {
  if (!target || event.isComposing || event.defaultPrevented || event.key === "Shift") return;
  const leaves = letsTabGo && event.key === "Tab";
  letsTabGo = event.key === "Escape";
  const command = leaves ? undefined : commandFor(target.buffer, target.language, event, sheet.linesInView());
  if (!command) return;
  event.preventDefault();
  command();
});

keyboard.addEventListener("paste", (event) => {
  event.preventDefault();
  type(event.clipboardData?.getData("text/plain") ?? "");
});
for (const kind of /** @type {const} */ (["copy", "cut"])) {
  keyboard.addEventListener(kind, (event) => {
    if (!target?.buffer.hasSelection) return;
    event.preventDefault();
    event.clipboardData?.setData("text/plain", target.buffer.between(...target.buffer.selection));
    if (kind === "cut") type("");
  });
}

/**
 * What one, two or three clicks at a point select.
 * @param {Buffer} buffer
 * @param {MouseEvent} point
 * @param {number} clicks
 * @returns {[Position, Position]}
 */
function unitAt(buffer, point, clicks) {
  const at = buffer.clamp(sheet.positionAt(point));
  if (clicks === 2) return wordAt(buffer, at);
  return clicks < 2 ? [at, at] : [[at[0], 0], buffer.clamp([at[0] + 1, 0])];
}

sheet.element.addEventListener("mousedown", (down) => {
  const isOnScrollbar = down.target === sheet.element;
  if (!target || isOnScrollbar) return;
  const { buffer } = target;
  if (down.button === 2) {
    // The browser's menu offers Paste only over a text area.
    const paper = keyboard.parentElement?.getBoundingClientRect() ?? new DOMRect();
    keyboard.style.translate = `${down.clientX - paper.left - 2}px ${down.clientY - paper.top - 2}px`;
    keyboard.classList.add("under-menu");
    setTimeout(() => keyboard.classList.remove("under-menu"), 500);
  }
  if (down.button !== 0) return;
  down.preventDefault();
  keyboard.focus({ preventScroll: true });
  const [start, end] = down.shiftKey ? [buffer.anchor, buffer.anchor] : unitAt(buffer, down, down.detail);
  let point = down;
  const extend = () => {
    const [from, to] = unitAt(buffer, point, down.detail);
    if (compare(from, start) < 0) buffer.select(from, end);
    else buffer.select(to, start);
  };
  // Beyond an edge, the selection grows while the mouse rests.
  const isBeyond = () => !sheet.element.contains(document.elementFromPoint(point.clientX, point.clientY));
  const [drag, timer] = [new AbortController(), setInterval(() => isBeyond() && extend(), DRAG_MS)];
  addEventListener("mousemove", (move) => ((point = move), isBeyond() || extend()), { signal: drag.signal });
  addEventListener("mouseup", () => (clearInterval(timer), drag.abort()), { signal: drag.signal });
  extend();
});
