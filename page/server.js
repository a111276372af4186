// The server. What it takes and gives is in `protocol.d.ts`.

/** @import { Message, Tasks } from "./protocol.js" */

const STOP_AGAIN_MS = 200;

/** The server keeps this window's readings, chart and trace under this name. */
const name = crypto.randomUUID();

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

/** Tells when the window starts to search, and when it has ended: see `isSearching`. */
export const activity = new EventTarget();

let last = /** @type {Promise<unknown>} */ (Promise.resolve());
/** Searches are numbered. Those up to `ended` have their reply, and those up to `stopped` are not wanted. */
let [begun, ended, stopped] = [0, 0, 0];

export const isSearching = () => ended < begun;

/**
 * For a task that must not wait behind a search.
 * @template {keyof Tasks} T
 * @param {T} task
 * @param {Tasks[T][0]} details
 * @returns {Promise<Tasks[T][1]>}
 */
export async function request(task, details) {
  const response = await post("api", { task, ...details });
  if (!response.ok) throw new Refusal(await response.text());
  const answer = /** @type {{refused: Message[]} | {reply: Tasks[T][1]}} */ (await response.json());
  if ("refused" in answer) throw new Refusal(answer.refused);
  return answer.reply;
}

/**
 * For a task of the window's bench. They run one at a time, so that replies come in the order of the keys.
 * @type {typeof request}
 */
export function search(task, details) {
  const number = ++begun;
  const reply = last.then(() => {
    if (number <= stopped) throw new Refusal("the search was interrupted");
    return request(task, details);
  });
  const end = () => {
    ended = number;
    activity.dispatchEvent(new Event("change"));
  };
  last = reply.then(end, end);
  activity.dispatchEvent(new Event("change"));
  return reply;
}

/** Ends the search that runs, and those that wait. It asks again, because it may overtake the search on the way. */
export function stop() {
  const running = ended + 1;
  const interrupt = () => {
    if (ended >= running || running > begun) return;
    // The next search waits for this, or it might be the one that is stopped.
    const sent = post("stop", {}).catch(() => {});
    last = Promise.all([last, sent]);
    setTimeout(interrupt, STOP_AGAIN_MS);
  };
  stopped = begun;
  if (isSearching()) interrupt();
}

/**
 * @param {string} path
 * @param {object} body
 */
function post(path, body) {
  const headers = { "Content-Type": "application/json" };
  return fetch(path, { method: "POST", headers, body: JSON.stringify({ window: name, ...body }) }).catch(() => {
    throw new Refusal("Sortal does not answer. Start `sortal serve` again: your edits are still here.");
  });
}
