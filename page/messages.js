// Errors, warnings and explanations, with links into the editor.

import { fill, h, link } from "./dom.js";
import { Refusal } from "./server.js";

/** @import { Extent, Message, Place } from "./protocol.js" */
/** @import { Child } from "./dom.js" */

/** @type {(extent: Extent) => void} */
let reveal = () => {};

/** @param {typeof reveal} show */
export function onReveal(show) {
  reveal = show;
}

/** @param {string} file */
export const baseName = (file) => file.replace(/^.*[/\\]/, "");

/**
 * What stands in backquotes is code.
 * @param {string} text
 */
export const prose = (text) => text.split("`").map((part, index) => (index % 2 ? h("code", {}, part) : part));

/**
 * The query and the library are in no file.
 * @param {Place} place
 */
export function placeLink({ extent }) {
  if (extent.file.startsWith("<")) return h("span", { class: "faint" }, extent.file);
  return link(`${baseName(extent.file)}:${extent.start[0] + 1}`, () => reveal(extent));
}

/** @param {Place} place */
export const source = (place) =>
  h("span", { class: "source", title: place.line }, placeLink(place), " ", h("code", {}, place.line));

/** @param {Message} message */
export function message({ severity, text, labels, notes }) {
  return h(
    "div",
    { class: `message ${severity}` },
    h("p", {}, h("strong", {}, prose(text))),
    labels.map(({ place, text }) => h("p", {}, prose(text), place && source(place))),
    notes.map((note) => h("p", { class: "faint" }, prose(note))),
  );
}

/**
 * What the server said, if that is what was thrown.
 * @param {unknown} error
 */
export function refusal(error) {
  if (error instanceof Refusal) return error.messages.map(message);
  throw error;
}

const newest = /** @type {WeakMap<Element, unknown>} */ (new WeakMap());

/**
 * What is on its way into the element will not be shown.
 * @param {Element} element
 */
export const overrule = (element) => newest.delete(element);

/**
 * Fills the element with what the work gives, or with why it was refused. A later call overrules it, and the result is then false.
 * @param {Element} element
 * @param {() => Child[] | Promise<Child[]>} work
 */
export async function show(element, work) {
  newest.set(element, work);
  const content = await (async () => work())().catch(refusal);
  if (newest.get(element) !== work) return false;
  fill(element, content);
  return true;
}
