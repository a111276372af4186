// Draws the lines of a buffer that are in view, so that a key costs the same in a file of any length.

import { byId, h } from "../dom.js";

/** @import { Buffer, Position } from "./buffer.js" */
/** @import { Highlighter, Run } from "./highlighter.js" */

/** So many lines are drawn beyond each edge, for scrolling. */
const MARGIN = 15;

export const element = byId("sheet", HTMLElement);
export const caret = byId("caret", HTMLElement);
const paper = byId("paper", HTMLElement);
const rows = byId("rows", HTMLElement);

let highlighter = /** @type {Highlighter | null} */ (null);
/** By line, each with all that its look depends on. */
let drawn = /** @type {Map<number, {look: string, row: HTMLElement}>} */ (new Map());
/** @type {(line: string) => Run[]} */
let hitsIn = () => [];
let widest = 0;
const scrolls = /** @type {WeakMap<Buffer, {top: number, left: number}>} */ (new WeakMap());

const lineHeight = () => caret.getBoundingClientRect().height || 20;

export const linesInView = () => Math.max(1, Math.floor(element.clientHeight / lineHeight()) - 1);

/**
 * Shows another buffer, where it was last scrolled to.
 * @param {Highlighter} next
 */
export function show(next) {
  if (highlighter) scrolls.set(highlighter.buffer, { top: element.scrollTop, left: element.scrollLeft });
  [highlighter, widest] = [next, 0];
  resize(next.buffer);
  element.scrollTo(scrolls.get(next.buffer) ?? { top: 0, left: 0 });
  draw();
}

/** @param {typeof hitsIn} find */
export function markHits(find) {
  hitsIn = find;
  draw();
}

/** @param {Buffer} buffer */
function resize(buffer) {
  paper.style.setProperty("--digits", String(String(buffer.lines.length).length));
  paper.style.height = `${(buffer.lines.length + 1) * lineHeight()}px`;
}

export function draw() {
  if (!highlighter) return;
  const [{ buffer }, height, before] = [highlighter, lineHeight(), drawn];
  resize(buffer);
  const first = Math.max(0, Math.floor(element.scrollTop / height) - MARGIN);
  const end = Math.min(buffer.lines.length, first + linesInView() + 2 * MARGIN);
  drawn = new Map();
  for (let number = first; number < end; number++) {
    const [line, runs] = [buffer.line(number), [...highlighter.runs(number), ...marks(buffer, number)]];
    const [look, old] = [JSON.stringify([line, runs, number === buffer.head[0], height]), before.get(number)];
    const row = old?.look === look ? old.row : rowFor(number, line, runs);
    if (row !== old?.row) {
      row.classList.toggle("current", number === buffer.head[0]);
      row.style.top = `${number * height}px`;
      rows.append(row);
    }
    drawn.set(number, { look, row });
  }
  for (const [number, { row }] of before) if (drawn.get(number)?.row !== row) row.remove();
  // The paper does not shrink, or scrolling down would scroll sideways.
  for (const { row } of drawn.values()) widest = Math.max(widest, row.scrollWidth);
  paper.style.width = `${widest}px`;
  caret.style.translate = `${offset(buffer.head)}px ${buffer.head[0] * height}px`;
}

/**
 * What lies over the tokens of a line. The end of the line counts as one more character.
 * @param {Buffer} buffer
 * @param {number} number
 */
function marks(buffer, number) {
  const [line, [from, to]] = [buffer.line(number), buffer.selection];
  const all = buffer.hasSelection ? [...buffer.marks, { from, to, kind: "selected" }] : buffer.marks;
  const runs = all
    .filter(({ from, to }) => from[0] <= number && number <= to[0])
    .map(({ from, to, kind }) => {
      const [start, end] = [from[0] < number ? 0 : from[1], to[0] > number ? line.length + 1 : to[1]];
      // What is missing is marked on the character after it.
      return { from: start, to: from[0] === to[0] ? Math.max(end, start + 1) : end, kind };
    });
  return [...runs, ...hitsIn(line)];
}

/**
 * @param {number} number
 * @param {string} line
 * @param {Run[]} runs
 */
function rowFor(number, line, runs) {
  const text = `${line} `;
  const cuts = [...new Set([0, ...runs.flatMap(({ from, to }) => [from, to]), text.length])].sort((a, b) => a - b);
  const parts = cuts.map((cut, index) => {
    const [part, kinds] = [text.slice(cut, cuts[index + 1]), runs.filter(({ from, to }) => from <= cut && cut < to)];
    return kinds.length > 0 && part ? h("span", { class: kinds.map(({ kind }) => kind).join(" ") }, part) : part;
  });
  return h("div", { class: "line", "data-number": String(number + 1) }, h("div", { class: "code" }, parts));
}

/**
 * The text nodes of a line that is drawn.
 * @param {number} number
 */
function texts(number) {
  const code = drawn.get(number)?.row.firstChild;
  return [...(code?.childNodes ?? [])].map((part) => part.firstChild ?? part);
}

/**
 * From the left edge of the paper. The browser measures, so tabs and wide letters are right.
 * @param {Position} position
 */
function offset([line, column]) {
  for (const node of texts(line)) {
    const length = node.textContent?.length ?? 0;
    if (column < length) {
      const range = new Range();
      range.setStart(node, column);
      range.collapse(true);
      return range.getBoundingClientRect().left - paper.getBoundingClientRect().left;
    }
    column -= length;
  }
  return 0;
}

/**
 * The lower left corner of a character, in the window.
 * @param {Position} position
 */
export function pointOf(position) {
  const { left, top } = paper.getBoundingClientRect();
  return { x: left + offset(position), y: top + (position[0] + 1) * lineHeight() };
}

/**
 * The position that is nearest to a point of the window.
 * @param {{clientX: number, clientY: number}} point
 * @returns {Position}
 */
export function positionAt({ clientX, clientY }) {
  const [height, box, top] = [lineHeight(), element.getBoundingClientRect(), paper.getBoundingClientRect().top];
  const line = Math.floor((clientY - top) / height);
  const x = Math.min(Math.max(clientX, box.left + 1), box.left + element.clientWidth - 1);
  const [nodes, found] = [texts(line), document.caretPositionFromPoint(x, clientY)];
  const index = nodes.findIndex((node) => node === found?.offsetNode);
  if (!found || index < 0) return [line, clientX < pointOf([line, 0]).x + 1 ? 0 : Infinity];
  return [line, nodes.slice(0, index).reduce((sum, node) => sum + (node.textContent?.length ?? 0), found.offset)];
}

/**
 * Scrolls as little as brings the position into view, or so that it is in the middle.
 * @param {Position} position
 */
export function scrollTo(position, isCentred = false) {
  if (highlighter) resize(highlighter.buffer);
  const [height, { scrollTop, clientHeight, clientWidth }] = [lineHeight(), element];
  const top = position[0] * height;
  const nearest = Math.min(top, Math.max(scrollTop, top + 2 * height - clientHeight));
  element.scrollTop = isCentred && nearest !== scrollTop ? top - clientHeight / 2 : nearest;
  draw();
  const [x, gutter] = [offset(position), offset([position[0], 0])];
  element.scrollLeft = Math.min(x - gutter, Math.max(element.scrollLeft, x + 2 * height - clientWidth));
}

element.addEventListener("scroll", draw, { passive: true });
new ResizeObserver(() => requestAnimationFrame(draw)).observe(element);
