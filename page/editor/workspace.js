// The grammar's files, kept in step with the server. It holds the unsaved edits, and merges in what changes on disk.

import { button } from "../dom.js";
import { prose, refusal } from "../messages.js";
import { request } from "../server.js";
import { Buffer } from "./buffer.js";
import * as notices from "./notices.js";

/** @import { Change, File, Listing, Side } from "../protocol.js" */
/**
 * @typedef {object} Opened
 * @property {Buffer} buffer
 * @property {{lines: string[], version: string, generation: number}} sent The buffer as the server last had it.
 */

const SEND_MS = 150;
const POLL_MS = 1000;
const UNSENT = "sortal unsent ";

/** Tells of a `change` to the files, or to their revision. */
export const events = new EventTarget();

let listing = /** @type {Listing} */ ({ revision: "", files: [] });
const opened = /** @type {Map<string, Opened>} */ (new Map());
/** What the notice of each file is about, so that it is not drawn again while the user answers it. */
const troubles = /** @type {Map<string, string>} */ (new Map());
let last = /** @type {Promise<unknown>} */ (Promise.resolve());
/** @type {ReturnType<typeof setTimeout> | undefined} */
let pause;

const isUnsent = (/** @type {Opened | undefined} */ file) => !!file && file.buffer.generation !== file.sent.generation;
const changed = () => events.dispatchEvent(new Event("change"));

export const files = () =>
  listing.files.map((file) => ({ ...file, isEdited: file.isEdited || isUnsent(opened.get(file.name)) }));

/** It is the same as long as all results are. `null` while the server has not seen every edit. */
export const revision = () => ([...opened.values()].some(isUnsent) ? null : listing.revision);

/** The buffers of the files that have been looked at. */
export const buffers = () => [...opened].map(([name, { buffer }]) => ({ name, buffer }));

/**
 * Runs the work after all that was begun before it.
 * @template T
 * @param {() => Promise<T>} work
 */
function inTurn(work) {
  const result = last.then(work);
  last = result.catch(() => {});
  return result;
}

/** @param {string} name */
export const open = (name) => inTurn(async () => (opened.get(name) ?? (await load(name))).buffer);

/** @param {string} name */
async function load(name) {
  const { text, version } = await request("open", { file: name });
  const file = { buffer: new Buffer(text), sent: { lines: text.split("\n"), version, generation: 0 } };
  file.buffer.addEventListener("edit", () => {
    clearTimeout(pause);
    pause = setTimeout(sync, SEND_MS);
    changed();
  });
  opened.set(name, file);
  return file;
}

/** Sends the edits, and takes in what has changed elsewhere. */
export const sync = () =>
  inTurn(exchangeAll).then(
    () => notices.withdraw("server"),
    (error) => notices.post("server", refusal(error)),
  );

async function exchangeAll() {
  for (const [name, file] of opened) if (isUnsent(file)) await exchange(name, file);
  const next = await request("files", {});
  for (const { name, version } of next.files) {
    const file = opened.get(name);
    if (file && file.sent.version !== version) await exchange(name, file);
  }
  listing = next;
  listing.files.forEach(report);
  changed();
}

/**
 * From the first line that differs to the last.
 * @type {(before: string[], after: string[]) => Change}
 */
function changeBetween(before, after) {
  const shorter = Math.min(before.length, after.length);
  let [from, common] = [0, 0];
  while (from < shorter && before[from] === after[from]) from++;
  while (from + common < shorter && before.at(-1 - common) === after.at(-1 - common)) common++;
  return { from, to: before.length - common, lines: after.slice(from, after.length - common) };
}

/**
 * @param {string} name
 * @param {Opened} file
 */
async function exchange(name, file) {
  const { buffer, sent } = file;
  const [lines, generation] = [[...buffer.lines], buffer.generation];
  const details = { file: name, from: sent.version, change: changeBetween(sent.lines, lines) };
  const edit = (/** @type {string | null} */ base) => request("edit", { ...details, base });
  const reply = (await edit(null)) ?? (await edit(sent.lines.join("\n")));
  if (!reply) return;
  notices.tellOfCopies(reply.copies);
  file.sent = { lines, version: reply.versions[0], generation };
  // If the user has typed on, the next exchange brings these changes again.
  if (buffer.generation !== generation || reply.changes.length === 0) return;
  buffer.apply(reply.changes.map((change) => buffer.ofLines(change)));
  file.sent = { lines: [...buffer.lines], version: reply.versions[1], generation: buffer.generation };
}

/** @param {File} file */
function report(file) {
  const { name, label, conflict, isMissing, isAtRisk } = file;
  const trouble = conflict?.seen ?? (isMissing ? "missing" : isAtRisk ? "at risk" : "");
  if (trouble === (troubles.get(name) ?? "")) return;
  troubles.set(name, trouble);
  if (conflict)
    notices.post(
      name,
      notices.conflict(file, conflict.collisions, (sides) => resolve(name, conflict.seen, sides)),
    );
  else if (isMissing)
    notices.post(
      name,
      prose(`\`${label}\` is no longer on disk. `),
      button("Write it again", () => save([name])),
    );
  else if (isAtRisk)
    notices.tell(name, prose(`The edits of \`${label}\` cannot be kept aside, so they last only while Sortal runs.`));
  else notices.withdraw(name);
}

/**
 * Does something to a file once the server has its edits. A refusal stays until it is dismissed, or no longer true.
 * @param {string} name
 * @param {() => Promise<unknown>} work
 */
async function perform(name, work) {
  await inTurn(() => exchangeAll().then(work)).then(
    () => notices.withdraw(`refused ${name}`),
    (error) => notices.tell(`refused ${name}`, refusal(error)),
  );
  await sync();
}

/**
 * A file whose edits collide with the disk's has its notice already.
 * @param {string[]} names
 */
export async function save(names) {
  const collides = (/** @type {string} */ name) => listing.files.some((file) => file.name === name && file.conflict);
  for (const file of names) await perform(file, async () => collides(file) || request("save", { file }));
}

/** @type {(file: string, seen: string, sides: Side[]) => Promise<void>} */
const resolve = (file, seen, sides) =>
  perform(file, async () => {
    notices.tellOfCopies(await request("resolve", { file, seen, sides }));
    await request("save", { file });
  });

/** @param {string} file */
export const revert = (file) => perform(file, async () => notices.tellOfCopies(await request("revert", { file })));

/** Leaves what the server has not seen to the browser. The result is whether that has room. */
function stash() {
  try {
    for (const [name, file] of opened)
      if (isUnsent(file))
        localStorage.setItem(
          UNSENT + name,
          JSON.stringify([file.sent.lines.join("\n"), changeBetween(file.sent.lines, file.buffer.lines)]),
        );
      else localStorage.removeItem(UNSENT + name);
    return true;
  } catch {
    return [...opened.values()].every((file) => !isUnsent(file));
  }
}

async function unstash() {
  for (const { name } of listing.files) {
    const kept = localStorage.getItem(UNSENT + name);
    if (kept === null) continue;
    const [base, change] = /** @type {[string, Change]} */ (JSON.parse(kept));
    notices.tellOfCopies((await request("edit", { file: name, from: "", base, change }))?.copies ?? []);
    localStorage.removeItem(UNSENT + name);
  }
}

export async function start() {
  addEventListener("beforeunload", (event) => stash() || event.preventDefault());
  addEventListener("pagehide", stash);
  addEventListener("focus", sync);
  const poll = async () => {
    if (!document.hidden) await sync();
    setTimeout(poll, POLL_MS);
  };
  await inTurn(() => exchangeAll().then(unstash)).catch((error) => notices.tell("stash", refusal(error)));
  await sync();
  setTimeout(poll, POLL_MS);
}
