// The grammar's files, with their problems marked in place. An edit counts at once, and reaches the disk when it is saved.

import { Refusal, edits, request } from "./api.js";
import { button, byId, fill, h, hint } from "./dom.js";
import { baseName, message, onReveal, show } from "./messages.js";

/** @import { Extent, File, Message } from "./api.js" */
/** @typedef {{extent: Extent, kind: string}} Mark */

const PAUSE_MS = 350;

const text = byId("text", HTMLTextAreaElement);
const backdrop = byId("backdrop", HTMLElement);
const problems = byId("problems", HTMLElement);
const saveButton = byId("save", HTMLButtonElement);

/** Each as it was on disk when its edit began, or else as it is now. */
const files = /** @type {Map<string, File>} */ (new Map());
let current = "";
let marks = /** @type {Mark[]} */ ([]);
let pointed = /** @type {Extent | null} */ (null);
/** @type {ReturnType<typeof setTimeout> | undefined} */
let pause;

/** Tells of a `change` to a grammar that compiles. */
export const grammar = new EventTarget();

export async function start() {
  text.addEventListener("input", edited);
  saveButton.addEventListener("click", save);
  addEventListener("focus", () => check(false));
  addEventListener("beforeunload", (event) => edits.size > 0 && event.preventDefault());
  onReveal((extent) => {
    setVisible(true);
    point(extent);
    const offset = text.value
      .split("\n", extent.start[0])
      .reduce((sum, line) => sum + line.length + 1, extent.start[1]);
    text.setSelectionRange(offset, offset);
    focus();
  });
  await check(false);
}

export const focus = () => text.focus({ preventScroll: true });

/** @param {boolean} isVisible */
export function setVisible(isVisible) {
  byId("editor", HTMLElement).hidden = !isVisible;
  byId("toggle-editor", HTMLElement).ariaPressed = String(isVisible);
}

/**
 * Lights a place up, and leaves the keyboard where it is.
 * @param {Extent} extent
 */
export function point(extent) {
  if (!files.has(extent.file)) return;
  pointed = extent;
  open(extent.file);
  backdrop.children[extent.start[0]]?.scrollIntoView({ block: "center" });
}

/** @param {string} name */
function open(name) {
  current = name;
  const wanted = edits.get(name) ?? files.get(name)?.text ?? "";
  // Setting the same text again would lose the caret, and what can be undone.
  if (text.value !== wanted) text.value = wanted;
  draw();
}

function edited() {
  if (text.value === files.get(current)?.text) edits.delete(current);
  else edits.set(current, text.value);
  [marks, pointed] = [[], null];
  draw();
  clearTimeout(pause);
  pause = setTimeout(() => check(true), PAUSE_MS);
}

/**
 * Takes over what has changed on disk, unless it is being edited here.
 * @param {File[]} onDisk
 */
function adopt(onDisk) {
  const changed = onDisk.filter(({ name, version }) => !edits.has(name) && files.get(name)?.version !== version);
  for (const file of changed) files.set(file.name, file);
  open(current || (onDisk[0]?.name ?? ""));
  return changed.length > 0;
}

/** @param {boolean} isEdited */
function check(isEdited) {
  return show(problems, async () => {
    const reply = await request("check", {});
    const isFirst = files.size === 0;
    marks = reply.problems.flatMap(({ severity, labels }) =>
      labels.map(({ place }) => ({ extent: place.extent, kind: severity })),
    );
    const hasChanged = adopt(reply.files) || isEdited;
    if (hasChanged && !isFirst && reply.problems.every(({ severity }) => severity !== "error"))
      grammar.dispatchEvent(new Event("change"));
    return reply.problems.length > 0 ? reply.problems.map(message) : [hint("No errors, no warnings.")];
  });
}

export async function save() {
  for (const [name, saved] of [...edits]) {
    try {
      const reply = await request("save", { file: name, text: saved, version: files.get(name)?.version ?? "" });
      const file = reply.files.find((file) => file.name === name);
      if (file) files.set(name, file);
      if (edits.get(name) === saved) edits.delete(name);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return offerChoice(name, error.messages);
    }
  }
  await check(false);
}

/**
 * Neither version is lost unless the user says so.
 * @param {string} name
 * @param {Message[]} reasons
 */
function offerChoice(name, reasons) {
  const discard = () => {
    edits.delete(name);
    files.delete(name);
    return check(true);
  };
  const replace = () =>
    show(problems, async () => {
      const file = (await request("check", {})).files.find((file) => file.name === name);
      if (file) files.set(name, file);
      void save();
      return [];
    });
  const choices = [button("Drop my edit", discard), button("Replace the file by my edit", replace)];
  fill(problems, ...reasons.map(message), h("div", { class: "row" }, ...choices));
}

function draw() {
  const tab = (/** @type {string} */ name) =>
    button(baseName(name) + (edits.has(name) ? " •" : ""), () => (open(name), focus()), {
      "aria-current": String(name === current),
      title: name,
    });
  fill(byId("files", HTMLElement), ...[...files.keys()].map(tab));
  saveButton.disabled = edits.size === 0;
  const own = [...marks, ...(pointed ? [{ extent: pointed, kind: "pointed" }] : [])].filter(
    ({ extent }) => extent.file === current,
  );
  const lines = document.createDocumentFragment();
  text.value.split("\n").forEach((line, number) => lines.append(marked(line, number, own)));
  fill(backdrop, lines);
}

/**
 * @param {string} line
 * @param {number} number
 * @param {Mark[]} all
 */
function marked(line, number, all) {
  const ranges = all
    .filter(({ extent }) => extent.start[0] <= number && number <= extent.end[0])
    .map(({ extent: { start, end }, kind }) => {
      const to = end[0] === number ? Math.min(end[1], line.length) : line.length;
      // What is missing is marked on the character before it.
      return { from: Math.max(0, Math.min(start[0] === number ? start[1] : 0, to - 1)), to, kind };
    });
  const cuts = [...new Set([0, ...ranges.flatMap(({ from, to }) => [from, to]), line.length])].sort((a, b) => a - b);
  const parts = cuts.map((cut, index) => {
    const [part, kinds] = [line.slice(cut, cuts[index + 1]), ranges.filter(({ from, to }) => from <= cut && cut < to)];
    return kinds.length > 0 ? h("mark", { class: kinds.map(({ kind }) => kind).join(" ") }, part) : part;
  });
  return h("div", {}, ...parts);
}
