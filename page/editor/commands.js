// What the keys of the editor do to a buffer.

/** @import { Buffer, Change, Position } from "./buffer.js" */
/** @import { Language } from "./languages.js" */

const INDENT = "  ";
const WORD = /[\p{L}\p{M}\d_-]+|[^\p{L}\p{M}\d_\s-]+/gu;
const IS_MAC = navigator.platform.startsWith("Mac");

/** A letter and its accents are one character. */
const graphemes = new Intl.Segmenter();

/** The column that moving up and down keeps to, as long as the caret is where it was put. */
let goal = /** @type {{head: Position, column: number} | null} */ (null);

/**
 * One character or word further.
 * @param {Buffer} buffer
 * @param {1 | -1} direction
 * @param {boolean} isByWord
 * @returns {Position}
 */
function beside(buffer, direction, isByWord) {
  const [[line, column], text] = [buffer.head, buffer.line(buffer.head[0])];
  if (direction < 0 ? column === 0 : column === text.length)
    return buffer.clamp([line + direction, direction < 0 ? Infinity : 0]);
  if (isByWord) {
    const words = [...text.matchAll(WORD)].map(({ index, 0: word }) => (direction < 0 ? index : index + word.length));
    return [
      line,
      direction < 0 ? (words.findLast((at) => at < column) ?? 0) : (words.find((at) => at > column) ?? text.length),
    ];
  }
  const { index = 0, segment = "" } = graphemes.segment(text).containing(direction < 0 ? column - 1 : column) ?? {};
  return [line, direction < 0 ? index : index + segment.length];
}

/**
 * The start and the end of the word at a position.
 * @type {(buffer: Buffer, position: Position) => [Position, Position]}
 */
export function wordAt(buffer, [line, column]) {
  const words = [...buffer.line(line).matchAll(WORD)];
  const { index = column, 0: word = "" } =
    words.find(({ index, 0: word }) => index + word.length > column) ?? words.at(-1) ?? {};
  return [
    [line, index],
    [line, index + word.length],
  ];
}

/**
 * @param {Buffer} buffer
 * @param {number} lines
 * @returns {Position}
 */
function below(buffer, lines) {
  const isSame = goal?.head.join() === buffer.head.join();
  const column = goal && isSame ? goal.column : buffer.head[1];
  const [line, own] = buffer.clamp([buffer.head[0] + lines, column]);
  goal = { head: [line, graphemes.segment(buffer.line(line)).containing(own)?.index ?? own], column };
  return goal.head;
}

/**
 * Where a key moves the caret, if it does.
 * @param {Buffer} buffer
 * @param {KeyboardEvent} event
 * @param {number} page
 * @returns {Position | undefined}
 */
function destination(buffer, { key, ctrlKey, metaKey, altKey, shiftKey }, page) {
  const [[line, column], isByWord] = [buffer.head, IS_MAC ? altKey : ctrlKey];
  const collapses = buffer.hasSelection && !shiftKey && !isByWord;
  const indentation = buffer.line(line).search(/\S|$/);
  const meant = { ArrowLeft: "Home", ArrowRight: "End", ArrowUp: "Top", ArrowDown: "Bottom" }[metaKey ? key : ""];
  switch (meant ?? { Home: "Top", End: "Bottom" }[ctrlKey ? key : ""] ?? key) {
    case "ArrowLeft":
      return collapses ? buffer.selection[0] : beside(buffer, -1, isByWord);
    case "ArrowRight":
      return collapses ? buffer.selection[1] : beside(buffer, 1, isByWord);
    case "ArrowUp":
      return below(buffer, -1);
    case "ArrowDown":
      return below(buffer, 1);
    case "PageUp":
      return below(buffer, -page);
    case "PageDown":
      return below(buffer, page);
    case "Home":
      return [line, column === indentation ? 0 : indentation];
    case "End":
      return [line, Infinity];
    case "Top":
      return [0, 0];
    case "Bottom":
      return buffer.end;
  }
}

/**
 * Changes the start of each selected line: what the pattern matches becomes the text.
 * @param {Buffer} buffer
 * @param {(lines: string[]) => [pattern: RegExp, text: string]} choose
 */
function changeLines(buffer, choose) {
  const [[first], [last, column]] = buffer.selection;
  const lines = buffer.lines.slice(first, last > first && column === 0 ? last : last + 1);
  const [pattern, text] = choose(lines);
  /** @type {(line: string, offset: number) => Change[]} */
  const change = (line, offset) => {
    const [number, match] = [first + offset, pattern.exec(line)];
    return match ? [{ from: [number, match.index], to: [number, match.index + match[0].length], text }] : [];
  };
  buffer.apply(lines.flatMap(change));
}

/** @type {(buffer: Buffer, language: Language) => void} */
const toggleComment = (buffer, { comment }) =>
  changeLines(buffer, (lines) =>
    lines.every((line) => line.trim() === "" || line.trimStart().startsWith(comment))
      ? [new RegExp(`(?<=^\\s*)${comment} ?`), ""]
      : [/^(?=.)/, `${comment} `],
  );

/** @type {(buffer: Buffer, direction: 1 | -1, isByWord: boolean) => void} */
function erase(buffer, direction, isByWord) {
  const [head, other] = [buffer.head, beside(buffer, direction, isByWord)];
  if (buffer.hasSelection) buffer.type("");
  else if (other.join() !== head.join()) buffer.type("", direction < 0 ? [other, head] : [head, other]);
}

/**
 * What a key does, unless it types a character or is none of the editor's.
 * @param {Buffer} buffer
 * @param {Language} language
 * @param {KeyboardEvent} event
 * @param {number} page The number of lines in view.
 * @returns {(() => void) | undefined}
 */
export function commandFor(buffer, language, event, page) {
  const { key, shiftKey, altKey } = event;
  const [hasControl, isByWord] = [event.ctrlKey || event.metaKey, IS_MAC ? altKey : event.ctrlKey];
  const head = altKey && !IS_MAC ? undefined : destination(buffer, event, page);
  if (head) return () => buffer.select(head, shiftKey ? buffer.anchor : head);
  // With Shift, Delete cuts.
  if (key === "Backspace" || (key === "Delete" && !shiftKey))
    return () => erase(buffer, key === "Delete" ? 1 : -1, isByWord);
  if (hasControl && !altKey) {
    return {
      a: () => buffer.select(buffer.end, [0, 0]),
      z: () => (shiftKey ? buffer.redo() : buffer.undo()),
      y: () => buffer.redo(),
      "/": () => language.comment && toggleComment(buffer, language),
    }[key.toLowerCase()];
  }
  const [from, to] = buffer.selection;
  if (key === "Enter") return () => buffer.type(`\n${/^ */.exec(buffer.line(from[0]).slice(0, from[1]))?.[0]}`);
  if (key !== "Tab") return undefined;
  if (shiftKey) return () => changeLines(buffer, () => [/^(?: {1,2}|\t)/, ""]);
  if (from[0] < to[0]) return () => changeLines(buffer, () => [/^(?=.)/, INDENT]);
  return () => buffer.type(language.hasColumns ? "\t" : INDENT);
}
