// The text of one file, with its selection, its marks and what can be undone. It knows nothing of the screen.

/** @typedef {[line: number, column: number]} Position */
/** @typedef {{from: Position, to: Position, text: string}} Change */
/** @typedef {{from: Position, to: Position, kind: string, text?: string}} Mark */
/** @typedef {{changes: Change[], selection: [Position, Position]}} Step What undoes or redoes an edit. */

/** Keys that follow each other so closely are undone together. */
const BURST_MS = 800;

/** @type {(a: Position, b: Position) => number} */
export const compare = (a, b) => a[0] - b[0] || a[1] - b[1];

/** Tells of each `edit`, and of each `move` of the selection. */
export class Buffer extends EventTarget {
  /** @type {Position} The end of the selection that stays. */
  anchor = [0, 0];
  /** @type {Position} The caret. */
  head = [0, 0];
  /** @type {Mark[]} They move with the text. */
  marks = [];
  /** It grows with each change. */
  generation = 0;
  /** No line before this has changed since a highlighter last set it. */
  unchangedLines = 0;
  #past = /** @type {Step[]} */ ([]);
  #future = /** @type {Step[]} */ ([]);
  #typedAt = -Infinity;

  /** @param {string} text */
  constructor(text) {
    super();
    this.lines = text.split("\n");
  }

  get text() {
    return this.lines.join("\n");
  }

  /** @returns {Position} */
  get end() {
    return this.clamp([Infinity, Infinity]);
  }

  /** @returns {[Position, Position]} In the order of the text. */
  get selection() {
    return compare(this.anchor, this.head) <= 0 ? [this.anchor, this.head] : [this.head, this.anchor];
  }

  get hasSelection() {
    return compare(this.anchor, this.head) !== 0;
  }

  /** @param {number} number */
  line(number) {
    return this.lines[number] ?? "";
  }

  /** @type {(position: Position) => Position} */
  clamp([line, column]) {
    if (line < 0) return [0, 0];
    const own = Math.min(line, this.lines.length - 1);
    return [own, Math.min(own < line ? Infinity : Math.max(0, column), this.line(own).length)];
  }

  /** @type {(from: Position, to: Position) => string} */
  between(from, to) {
    const text = this.lines.slice(from[0], to[0] + 1).join("\n");
    return text.slice(from[1], text.length - (this.line(to[0]).length - to[1]));
  }

  /** @type {(head: Position, anchor?: Position) => void} */
  select(head, anchor = head) {
    [this.head, this.anchor, this.#typedAt] = [this.clamp(head), this.clamp(anchor), -Infinity];
    this.dispatchEvent(new Event("move"));
  }

  /**
   * Puts the text in the place of the selection, or of this range, and the caret after it.
   * @param {string} text
   * @param {[Position, Position]} range
   */
  type(text, [from, to] = this.selection) {
    const isKey = text.length <= 1 && from[0] === to[0] && !this.hasSelection && text !== "\n";
    const continues = isKey && performance.now() - this.#typedAt < BURST_MS;
    const step = this.#perform([{ from, to, text }]);
    this.anchor = this.head = step.changes[0]?.to ?? this.head;
    this.#record(step, continues);
    this.#typedAt = isKey ? performance.now() : -Infinity;
    this.dispatchEvent(new Event("move"));
  }

  /**
   * Makes changes that are undone together. They are in the order of the text, and the selection stays with its text.
   * @param {Change[]} changes
   */
  apply(changes) {
    this.#typedAt = -Infinity;
    if (changes.length > 0) this.#record(this.#perform(changes.toReversed()), false);
  }

  /**
   * The change that puts these lines in the place of those from `from` up to `to`.
   * @param {{from: number, to: number, lines: string[]}} change
   * @returns {Change}
   */
  ofLines({ from, to, lines }) {
    if (to < this.lines.length)
      return { from: [from, 0], to: [to, 0], text: lines.map((line) => `${line}\n`).join("") };
    // The last line has no end, so the one before these gives its own.
    const start = this.clamp([from - 1, Infinity]);
    return { from: start, to: this.end, text: (from > 0 ? ["", ...lines] : lines).join("\n") };
  }

  undo() {
    this.#travel(this.#past, this.#future);
  }

  redo() {
    this.#travel(this.#future, this.#past);
  }

  /** @type {(source: Step[], target: Step[]) => void} */
  #travel(source, target) {
    const step = source.pop();
    if (!step) return;
    target.push(this.#perform(step.changes));
    this.dispatchEvent(new Event("edit"));
    this.select(...step.selection);
  }

  /** @type {(step: Step, continues: boolean) => void} */
  #record(step, continues) {
    if (continues) this.#past.at(-1)?.changes.unshift(...step.changes);
    else this.#past.push(step);
    this.#future = [];
    this.dispatchEvent(new Event("edit"));
  }

  /**
   * Makes the changes one after another, and returns what undoes them.
   * @param {Change[]} changes
   * @returns {Step}
   */
  #perform(changes) {
    /** @type {[Position, Position]} */
    const selection = [this.head, this.anchor];
    return { changes: changes.map((change) => this.#change(change)).reverse(), selection };
  }

  /** @type {(change: Change) => Change} */
  #change({ from, to, text }) {
    const [removed, after] = [this.between(from, to), this.line(to[0]).slice(to[1])];
    const lines = (this.line(from[0]).slice(0, from[1]) + text + after).split("\n");
    if (lines.length === to[0] - from[0] + 1) lines.forEach((line, offset) => (this.lines[from[0] + offset] = line));
    else this.lines = this.lines.slice(0, from[0]).concat(lines, this.lines.slice(to[0] + 1));

    /** @type {Position} */
    const end = [from[0] + lines.length - 1, (lines.at(-1) ?? "").length - after.length];
    /** @type {(position: Position) => Position} */
    const moved = (position) => {
      if (compare(position, from) <= 0) return position;
      // What was replaced has no place of its own, so a position in it stays as near as it can.
      if (compare(position, to) < 0) return compare(position, end) < 0 ? this.clamp(position) : end;
      return [position[0] + end[0] - to[0], position[1] + (position[0] === to[0] ? end[1] - to[1] : 0)];
    };
    [this.anchor, this.head] = [moved(this.anchor), moved(this.head)];
    this.marks = this.marks.map((mark) => ({ ...mark, from: moved(mark.from), to: moved(mark.to) }));
    this.generation += 1;
    this.unchangedLines = Math.min(this.unchangedLines, from[0]);
    return { from, to: end, text: removed };
  }
}
