// Completion, hover and going to a definition. The server answers as the language server would.

import { fill, h } from "../dom.js";
import { prose } from "../messages.js";
import { request } from "../server.js";
import { compare } from "./buffer.js";
import { keyboard } from "./input.js";
import { SUITE } from "./languages.js";
import { Menu } from "./menu.js";
import * as sheet from "./sheet.js";

/** @import { Extent } from "../protocol.js" */
/** @import { Child } from "../dom.js" */
/** @import { Position } from "./buffer.js" */
/** @import { Highlighter } from "./highlighter.js" */

const HOVER_MS = 350;
const COMPLETE_MS = 80;
/** Completions come by themselves after so many letters. */
const NAME_BEGUN = /[\p{L}\d_-]{3}$/u;

const menu = new Menu();
const card = h("div", { class: "hover", role: "tooltip" });
let target = /** @type {Highlighter | null} */ (null);
/** A reply counts only if nothing has happened since it was asked for. */
let turn = 0;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let pause;

/** @param {Highlighter} next */
export function attach(next) {
  target = next;
  dismiss();
}

export function dismiss() {
  turn += 1;
  clearTimeout(pause);
  menu.offer([]);
  menu.element.remove();
  card.remove();
}

/** @type {(target: Highlighter, position: Position) => import("../protocol.js").Spot} */
const spot = ({ buffer, language }, [line, column]) => ({
  line: buffer.line(line),
  column,
  isInSuite: language === SUITE,
});

/**
 * Shows the element under a position, or over it if there is no room.
 * @type {(element: HTMLElement, position: Position) => void}
 */
function float(element, position) {
  document.body.append(element);
  const [{ x, y }, { offsetWidth, offsetHeight }] = [sheet.pointOf(position), element];
  const top = y + offsetHeight < innerHeight ? y : y - sheet.caret.offsetHeight - offsetHeight;
  element.style.translate = `${Math.max(0, Math.min(x, innerWidth - offsetWidth))}px ${Math.max(0, top)}px`;
}

/** @param {boolean} isAskedFor Otherwise Enter still ends the line, once the name is whole. */
async function complete(isAskedFor) {
  if (!target) return;
  const [own, { buffer }] = [++turn, target];
  const [line, column] = buffer.head;
  const reply = await request("complete", { spot: spot(target, buffer.head) }).catch(() => null);
  if (!reply || own !== turn) return;
  const [from, to] = reply.columns;
  const typed = buffer.line(line).slice(from, to);
  if (reply.names.length === 0 || (!isAskedFor && (column < to || reply.names.some(([name]) => name === typed))))
    return;
  const option = (/** @type {[string, string]} */ [name, kind]) => ({
    label: [h("code", {}, name), h("span", { class: "faint" }, kind)],
    choose: () =>
      buffer.type(name, [
        [line, from],
        [line, to],
      ]),
  });
  menu.offer(reply.names.map(option));
  float(menu.element, [line, from]);
}

/** @param {Position} position */
async function hover(position) {
  if (!target || !menu.isEmpty) return;
  const own = ++turn;
  const reply = await request("hover", { spot: spot(target, position) }).catch(() => null);
  const problems = target.buffer.marks.filter(
    ({ from, to, text }) => text && compare(from, position) <= 0 && compare(position, to) <= 0,
  );
  /** @type {Child[]} */
  const parts = [...problems.map(({ text = "" }) => h("p", {}, prose(text))), reply && h("pre", {}, reply.text)];
  if (own !== turn || !parts.some(Boolean)) return;
  fill(card, parts);
  float(card, [position[0], reply?.columns[0] ?? position[1]]);
}

/** @param {(extent: Extent) => unknown} reveal */
export function start(reveal) {
  const define = async () => {
    const places = target && (await request("define", { spot: spot(target, target.buffer.head) }).catch(() => null));
    if (places?.[0]) reveal(places[0].extent);
  };
  /** @param {KeyboardEvent} event */
  const handleKey = (event) => {
    menu.handle(event);
    const hasControl = event.ctrlKey || event.metaKey;
    const describe = () => target && hover(target.buffer.head);
    const act = hasControl
      ? { " ": () => complete(true), i: describe }[event.key]
      : { F12: define, Escape: menu.isEmpty && !card.isConnected ? undefined : dismiss }[event.key];
    if (!act) return;
    event.preventDefault();
    void act();
  };
  // Before the editor's own keys.
  sheet.element.addEventListener("keydown", handleKey, { capture: true });
  keyboard.addEventListener("input", () => {
    if (!target) return;
    const [[line, column], runs] = [target.buffer.head, target.runs(target.buffer.head[0])];
    const isProse = runs.some(({ from, to, kind }) => from < column && column <= to && /comment|string/.test(kind));
    if (!isProse && target.language !== SUITE && NAME_BEGUN.test(target.buffer.line(line).slice(0, column)))
      pause = setTimeout(() => complete(false), COMPLETE_MS);
  });
  keyboard.addEventListener("blur", dismiss);
  sheet.element.addEventListener("click", (event) => (event.ctrlKey || event.metaKey) && define());
  sheet.element.addEventListener("wheel", dismiss, { passive: true });
  sheet.element.addEventListener("mouseleave", () => menu.isEmpty && dismiss());
  sheet.element.addEventListener("mousemove", (event) => {
    if (!menu.isEmpty) return;
    dismiss();
    const isOverText = event.target instanceof Element && event.target.closest(".code") && event.buttons === 0;
    if (isOverText) pause = setTimeout(() => target && hover(target.buffer.clamp(sheet.positionAt(event))), HOVER_MS);
  });
}
