// The editor as the rest of the page sees it: it shows one file, goes to places, and saves.

import { byId } from "../dom.js";
import { onReveal, refusal } from "../messages.js";
import * as assistance from "./assistance.js";
import * as files from "./files.js";
import { Highlighter } from "./highlighter.js";
import * as input from "./input.js";
import { languageOf } from "./languages.js";
import * as notices from "./notices.js";
import * as problems from "./problems.js";
import * as search from "./search.js";
import * as sheet from "./sheet.js";
import * as workspace from "./workspace.js";

/** @import { Extent } from "../protocol.js" */

const LAST_FILE = "sortal file";

const pane = byId("editor", HTMLElement);
const toggle = byId("toggle-editor", HTMLElement);
const fileButton = byId("file", HTMLElement);
const [saveButton, revertButton] = [byId("save", HTMLButtonElement), byId("revert", HTMLButtonElement)];

const highlighters = /** @type {Map<string, Highlighter>} */ (new Map());
let current = "";

export const redraw = sheet.draw;

/** @param {boolean} isVisible */
function setVisible(isVisible) {
  pane.hidden = !isVisible;
  toggle.ariaPressed = String(isVisible);
}

export function focus() {
  setVisible(true);
  input.keyboard.focus({ preventScroll: true });
}

/**
 * Shows a file, unless it is none of the grammar's or cannot be had.
 * @param {string} name
 */
async function open(name) {
  if (!workspace.files().some((file) => file.name === name)) return undefined;
  const buffer = await workspace.open(name).catch((error) => notices.post("server", refusal(error)));
  if (!buffer || name === current) return buffer ?? undefined;
  const highlighter = highlighters.get(name) ?? new Highlighter(buffer, languageOf(name));
  if (!highlighters.has(name)) {
    highlighters.set(name, highlighter);
    buffer.addEventListener("edit", () => {
      buffer.marks = buffer.marks.filter(({ kind }) => kind !== "pointed");
      if (name === current) sheet.draw();
    });
    buffer.addEventListener("move", () => {
      if (name !== current) return;
      assistance.dismiss();
      sheet.scrollTo(buffer.head);
      input.follow();
    });
  }
  current = name;
  sessionStorage.setItem(LAST_FILE, name);
  problems.mark({ name, buffer });
  sheet.show(highlighter);
  input.attach(highlighter);
  assistance.attach(highlighter);
  search.attach(buffer);
  drawBar();
  return buffer;
}

/**
 * Lights a place up, and leaves the keyboard where it is.
 * @param {Extent} extent
 */
export async function point({ file, start, end }) {
  const buffer = await open(file);
  if (!buffer) return undefined;
  buffer.marks = [...buffer.marks.filter(({ kind }) => kind !== "pointed"), { from: start, to: end, kind: "pointed" }];
  sheet.scrollTo(buffer.clamp(start), true);
  return buffer;
}

/**
 * Goes to a place, in the file as it is now.
 * @param {Extent} extent
 */
export async function reveal(extent) {
  await workspace.sync();
  setVisible(true);
  const buffer = await point(extent);
  buffer?.select(extent.start);
  if (buffer) focus();
  return buffer;
}

/**
 * Makes an edit that can be undone like any other, unless something else stands at the place by now.
 * @param {Extent} extent
 * @param {[string, string]} texts What should stand there, and what is to.
 */
export async function replace(extent, [old, text]) {
  const buffer = await reveal(extent);
  const isThere = buffer?.between(buffer.clamp(extent.start), buffer.clamp(extent.end)) === old;
  if (isThere) buffer?.type(text, [extent.start, extent.end]);
  else notices.tell("replace", "That line has changed since, so nothing was replaced.");
}

export function chooseFile() {
  setVisible(true);
  files.choose(current, (name) => open(name).then(focus));
}

/** A file that is gone is written again only if it is edited or shown. */
const unsaved = () =>
  workspace.files().filter(({ name, isEdited, isMissing }) => isEdited || (isMissing && name === current));

export const save = () => workspace.save(unsaved().map(({ name }) => name));

function drawBar() {
  const file = workspace.files().find(({ name }) => name === current);
  const [title, count] = [`${file ? files.title(file) : ""} ▾`, unsaved().length];
  if (fileButton.textContent !== title) fileButton.textContent = title;
  saveButton.textContent = count > 1 ? `Save ${count} files` : "Save";
  [saveButton.disabled, revertButton.disabled] = [count === 0, !file?.isEdited];
}

export async function start() {
  onReveal(reveal);
  assistance.start(reveal);
  workspace.events.addEventListener("change", drawBar);
  problems.events.addEventListener("checked", sheet.draw);
  toggle.addEventListener("click", () => setVisible(Boolean(pane.hidden)));
  fileButton.addEventListener("click", chooseFile);
  saveButton.addEventListener("click", save);
  revertButton.addEventListener("click", () => workspace.revert(current));
  await workspace.start();
  const [first] = workspace.files();
  if (!current && !(await open(sessionStorage.getItem(LAST_FILE) ?? ""))) await open(first?.name ?? "");
}
