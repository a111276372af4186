// Generated from src/web/protocol.rs by `INSTA_UPDATE=always cargo test --lib`.

export type Action = { "perform": Command } | { "goBack": number } | { "break": string } | "clauses";

export type Attempt = { mothers: Array<Figure>, messages: Array<Message>, };

export type Avm = { "kind": "text", text: string, } | { "kind": "type", text: string, } | { "kind": "tag", number: number, marks: string, value: Avm | null, } | { "kind": "matrix", heading: string | null, rows: Array<[string, Avm]>, } | { "kind": "row", brackets: Brackets | null, items: Array<Avm>, };

export type Brackets = "angle" | "round" | "curly";

export type Card = { name: string, place: Place | null, neighbourhood: Figure,
/**
 * `None` if nothing can be of the type.
 */
constraint: Figure | null, principles: Array<Place>, };

export type Change = { from: number, to: number, lines: Array<string>, };

export type Chart = { words: Array<string>, tokens: Array<Token>, edges: Array<Edge>,
/**
 * How many longer ones there are.
 */
left: number, rules: Array<Line>, };

export type Checked = { compiles: boolean, problems: Array<Message>, };

export type Choice = { goal: string, alternatives: Array<Line>, unlisted: number, };

export type Collision = {
/**
 * Where they start in the page's text, from 0.
 */
line: number, page: Array<string>, disk: Array<string>, };

export type Command = { "step": number } | { "back": number } | "skip" | "fail" | "run" | { "choose": number } | "continue";

export type Comparison = { differences: Array<Difference>,
/**
 * For each tree, the keys of the nodes that the other lacks.
 */
nodes: [Array<number>, Array<number>], };

export type Completions = {
/**
 * Of the name that one of them would replace.
 */
columns: [number, number],
/**
 * Each with its kind.
 */
names: Array<[string, string]>, };

export type Conflict = { collisions: Array<Collision>, seen: string, };

export type Cost = { name: string, place: Place | null, steps: number, choices: number, milliseconds: number, };

export type Difference = { place: string, values: [string, string], };

export type Edge = { start: number, end: number, gaps: Array<number>, category: string | null, origin: string, isLexical: boolean, summary: string, daughters: Array<number>, };

export type Edited = {
/**
 * What the server's text has beyond the window's.
 */
changes: Array<Change>,
/**
 * Of the window's text, and of the server's.
 */
versions: [string, string], copies: Array<string>, };

export type Entry = { heading: string, place: Place | null, sign: Figure | null, };

export type Explanation = {
/**
 * How many readings it accounts for.
 */
readings: number, hasAnswer: boolean, hasMore: boolean, used: Array<Usage>,
/**
 * The readings that have something which the others lack, with that.
 */
partings: Array<[Array<number>, Array<Usage>]>, suspects: Array<Suspect>,
/**
 * What the first suspect would give.
 */
analysis: Reading | null, findings: string | null, reasons: Array<Message>, };

export type Export = { svg: string, latex: string, };

export type Extent = { file: string, start: [number, number], end: [number, number], };

export type Figure = { lines: Array<Avm>, } | Export;

export type File = { name: string,
/**
 * Its path from the folder that holds them all.
 */
label: string, version: string, isEdited: boolean,
/**
 * The edits would be lost with the server.
 */
isAtRisk: boolean, isMissing: boolean, conflict: Conflict | null, };

export type Goal = { goal: Avm, standing: string, reason: string | null, place: Place | null, };

export type Hover = { text: string, columns: [number, number], };

export type Input = { text: string, isQuery: boolean, };

export type Item = { input: Input, place: Place, passed: boolean, messages: Array<Message>, };

export type Line = { text: string, place: Place | null, };

export type Listing = { revision: string, files: Array<File>, };

export type Message = { severity: Severity, text: string, labels: Array<Line>, notes: Array<string>, };

export type MrsTable = {
/**
 * The top and the index.
 */
hook: Array<[string, string]>,
/**
 * Each predicate with its roles, the label first.
 */
predications: Array<[string, Array<[string, string]>]>, constraints: Array<[string, string, string]>,
/**
 * Those that have properties.
 */
variables: Array<[string, Array<[string, string]>]>, };

export type Place = { extent: Extent, line: string, };

export type Reading = { trees: Array<Figure>, signs: Array<Figure>, probability: number | null, score: number | null, mrs: MrsTable | null,
/**
 * Its MRS or its term, on one line.
 */
meaning: string | null, scope: Figure | null, };

export type Readings = { count: number, hasMore: boolean,
/**
 * If there is none, what could be made of the words.
 */
findings: string | null, messages: Array<Message>, };

export type Results = {
/**
 * `None` if there is no suite.
 */
items: Array<Item> | null,
/**
 * How many were not run.
 */
left: number, };

export type Sentences = { sentences: Array<string>, hasMore: boolean,
/**
 * Why there is none, or what cut the search off.
 */
messages: Array<Message>, };

export type Severity = "error" | "warning" | "note";

export type Side = "page" | "disk";

export type Spot = { line: string, column: number, isInSuite: boolean, };

export type Suspect = { message: Message, place: Place,
/**
 * What stands there, and what would.
 */
texts: [string, string], };

export type Text = { text: string, version: string, };

export type Token = { start: number, end: number, form: string, structure: Figure, place: Place | null, };

export type Trace = { step: number, isOver: boolean, lines: Array<Line>, changes: Array<string>, messages: Array<Message>, outcome: string | null, figures: Array<Figure>, table: string | null, symbols: Array<string>, goals: Array<Goal>, unlisted: number, choice: Choice | null, breakpoints: Array<string>, tree: Figure, };

export type TypeNames = {
/**
 * The best matches.
 */
names: Array<string>, count: number, };

export type Usage = { kind: string, text: string, place: Place | null, };

export type Wanted = { way: Way, text: string, maxWords: number | null, most: number, };

export type Way = "description" | "words" | "meaning" | "like";

/** Each task with what it takes and what it gives. */
export type Tasks = {
  files: [{  }, Listing];
  open: [{ file: string }, Text];
  edit: [{ file: string, from: string, base: string | null, change: Change }, Edited | null];
  save: [{ file: string }, Listing];
  resolve: [{ file: string, seen: string, sides: Array<Side> }, Array<string>];
  revert: [{ file: string }, Array<string>];
  check: [{  }, Checked];
  hover: [{ spot: Spot }, Hover | null];
  define: [{ spot: Spot }, Array<Place>];
  complete: [{ spot: Spot }, Completions];
  newsuite: [{ sentence: string | null }, string];
  types: [{ search: string }, TypeNames];
  type: [{ name: string }, Card];
  hierarchy: [{ top: string }, Figure];
  words: [{ start: string }, Array<string>];
  export: [{ lines: Array<Avm> }, Export];
  ask: [{ input: Input, most: number }, Readings];
  reading: [{ number: number }, Reading];
  sign: [{ number: number, node: number }, Figure | null];
  compare: [{ numbers: [number, number] }, Comparison];
  why: [{ input: Input }, Explanation];
  origins: [{ input: Input, path: string }, Array<Message>];
  profile: [{ input: Input }, Array<Cost>];
  chart: [{ input: Input }, Chart];
  edge: [{ edge: number }, Figure];
  attempt: [{ rule: number, edges: Array<number> }, Attempt];
  entries: [{ word: string }, Array<Entry>];
  generate: [{ wanted: Wanted }, Sentences];
  suite: [{ both: boolean }, Results];
  suspects: [{ failing: Array<number> }, Array<Suspect>];
  unused: [{  }, Array<Usage>];
  trace: [{ input: Input, breakpoints: Array<string> }, Trace];
  debug: [{ action: Action }, Trace];
};
