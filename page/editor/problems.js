// What is wrong with the grammar and its suite: listed under the editor, and marked in the text.

import { byId, fill, hint } from "../dom.js";
import { message, refusal } from "../messages.js";
import { request } from "../server.js";
import * as workspace from "./workspace.js";

/** @import { Message } from "../protocol.js" */
/** @import { Buffer } from "./buffer.js" */

const PAUSE_MS = 200;
const RETRY_MS = 2000;

const list = byId("problems", HTMLElement);

/** Tells that the files have been `checked`. */
export const events = new EventTarget();

let last = { revision: "", compiles: true, problems: /** @type {Message[]} */ ([]) };
let isChecking = false;

/** Whether the grammar compiles as it is now. `undefined` while that is not known. */
export const compiles = () => (last.revision === workspace.revision() ? last.compiles : undefined);

/** @param {string} name */
export const countIn = (name) => last.problems.filter(({ labels }) => labels[0]?.place?.extent.file === name).length;

/** @param {{name: string, buffer: Buffer}} file */
export function mark({ name, buffer }) {
  if (compiles() === undefined) return;
  const marks = last.problems.flatMap(({ severity, text, labels }) =>
    labels.flatMap(({ place }) =>
      place?.extent.file === name ? [{ from: place.extent.start, to: place.extent.end, kind: severity, text }] : [],
    ),
  );
  buffer.marks = [...buffer.marks.filter(({ kind }) => kind === "pointed"), ...marks];
}

async function check() {
  const revision = workspace.revision();
  if (!revision) return;
  last = { revision, ...(await request("check", {})) };
  fill(list, last.problems.length > 0 ? last.problems.map(message) : hint("No errors, no warnings."));
  workspace.buffers().forEach(mark);
  events.dispatchEvent(new Event("checked"));
}

/** One check runs at a time, and it is of the newest text. */
async function keepUp() {
  if (!list.classList.toggle("stale", compiles() === undefined) || isChecking || !workspace.revision()) return;
  isChecking = true;
  const wait = (/** @type {number} */ time) => new Promise((resolve) => setTimeout(resolve, time));
  if (last.revision !== "") await wait(PAUSE_MS);
  await check().catch((error) => (fill(list, refusal(error)), wait(RETRY_MS)));
  isChecking = false;
  void keepUp();
}

workspace.events.addEventListener("change", keepUp);
