// Errors, warnings and explanations, with links into the editor.

import { Refusal } from "./api.js";
import { fill, h, link } from "./dom.js";

/** @import { Extent, Message, Place } from "./api.js" */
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
    h("p", {}, h("strong", {}, ...prose(text))),
    ...labels.map(({ place, text }) => h("p", {}, ...prose(text), source(place))),
    ...notes.map((note) => h("p", { class: "faint" }, ...prose(note))),
  );
}

/**
 * Fills the element with what the work gives, or with why it was refused.
 * @param {Element} element
 * @param {() => Promise<Child[]>} work
 */
export async function show(element, work) {
  try {
    fill(element, ...(await work()));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    fill(element, ...error.messages.map(message));
  }
}
