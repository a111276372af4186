// The server, and the types of what it says. `src/web/` has the other side.

/**
 * @typedef {{text: string, isQuery: boolean}} Input
 * @typedef {[line: number, column: number]} Position
 * @typedef {{file: string, start: Position, end: Position}} Extent
 * @typedef {{extent: Extent, line: string}} Place
 * @typedef {{severity: "error" | "warning" | "note", text: string, labels: {place: Place, text: string}[], notes: string[]}} Message
 * @typedef {{name: string, text: string, version: string}} File
 *
 * @typedef {{kind: "text" | "type", text: string}
 *   | {kind: "tag", number: number, marks: string, value: Avm | null}
 *   | {kind: "matrix", heading: string | null, rows: [string, Avm][]}
 *   | {kind: "row", brackets: "angle" | "round" | "curly" | null, items: Avm[]}} Avm
 * @typedef {{svg: string, latex: string, matrices: Avm[] | null}} Figure
 * @typedef {{figures: Figure[], signs: (Figure | null)[]}} Reading
 * @typedef {{start: number, end: number, gaps: number[], label: string, summary: string}} Edge
 * @typedef {{input: Input, place: Place, passed: boolean, messages: Message[]}} Item
 * @typedef {{name: string, place: Place | null, parents: string[], subtypes: string[], features: [string, string][], principles: Place[]}} Card
 *
 * @typedef {{text: string, place: Place | null}} Line
 * @typedef {{goal: Avm, standing: string, reason: string | null, place: Place | null}} Goal
 * @typedef {"skip" | "fail" | "run" | "continue" | {step: number} | {back: number} | {choose: number}} Command
 * @typedef {{perform: Command} | {break: string} | "clauses"} Action
 * @typedef {object} Trace
 * @property {number} step
 * @property {boolean} isOver
 * @property {Line[]} lines
 * @property {string[]} changes
 * @property {Message[]} messages
 * @property {string | null} outcome
 * @property {Figure[]} figures
 * @property {string | null} table
 * @property {string[]} symbols
 * @property {Goal[]} goals
 * @property {number} unlisted
 * @property {{goal: string, alternatives: Line[]} | null} choice
 * @property {string[]} breakpoints
 * @property {Figure} tree
 */

/**
 * Each task with what it takes and what it gives.
 * @typedef {{
 *   check: [{}, {files: File[], problems: Message[]}],
 *   save: [{file: string, text: string, version: string}, {files: File[]}],
 *   ask: [{input: Input, most: number}, {readings: Reading[], hasMore: boolean, findings: string | null, messages: Message[]}],
 *   compare: [{input: Input, readings: number[]}, {differences: {place: string, values: string[]}[]}],
 *   chart: [{input: Input}, {words: string[], edges: Edge[], left: number, rules: {name: string, place: Place}[]}],
 *   edge: [{input: Input, edge: number}, {figure: Figure}],
 *   "try-rule": [{input: Input, rule: number, edges: number[]}, {mothers: Figure[], messages: Message[]}],
 *   types: [{top: string}, {figure: Figure}],
 *   type: [{name: string}, Card],
 *   suite: [{}, {items: Item[], left: number}],
 *   trace: [{input: Input}, Trace],
 *   debug: [{action: Action}, Trace],
 * }} Tasks
 */

/** The server would not, or could not. */
export class Refusal extends Error {
  /** @param {Message[] | string} reasons */
  constructor(reasons) {
    super("refused");
    /** @type {Message[]} */
    this.messages =
      typeof reasons === "string" ? [{ severity: "error", text: reasons, labels: [], notes: [] }] : reasons;
  }
}

/** The text of each file that is edited and not saved. Every task works on it. */
export const edits = /** @type {Map<string, string>} */ (new Map());

/** Tells of `busy` and `idle`. */
export const activity = new EventTarget();

// One at a time, so that replies come in the order of the keys that were pressed.
let last = /** @type {Promise<unknown>} */ (Promise.resolve());
let waiting = 0;

/**
 * @template {keyof Tasks} T
 * @param {T} task
 * @param {Tasks[T][0]} details
 * @returns {Promise<Tasks[T][1]>}
 */
export function request(task, details) {
  const reply = last.then(() => post({ task, edits: Object.fromEntries(edits), ...details }));
  waiting += 1;
  activity.dispatchEvent(new Event("busy"));
  const done = () => --waiting === 0 && activity.dispatchEvent(new Event("idle"));
  last = reply.then(done, done);
  return /** @type {Promise<Tasks[T][1]>} */ (reply);
}

/** Interrupts the search that is running. */
export function stop() {
  fetch("stop", { method: "POST" }).catch(() => {});
}

/**
 * @param {object} body
 * @returns {Promise<unknown>}
 */
async function post(body) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch("api", options).catch(() => {
    throw new Refusal("Sortal does not answer. Start `sortal serve` again: your edits are still here.");
  });
  if (!response.ok) throw new Refusal(await response.text());
  const reply = /** @type {{refused?: Message[]}} */ (await response.json());
  if (reply.refused) throw new Refusal(reply.refused);
  return reply;
}
