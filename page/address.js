// The sentence and the tab are in the address, so that a reload or a bookmark brings them back.

/** @import { Input } from "./protocol.js" */

/** @returns {{input: Input | null, tab: string | null}} */
export function read() {
  const parts = new URLSearchParams(location.hash.slice(1));
  const text = parts.get("query") ?? parts.get("sentence");
  return { input: text ? { text, isQuery: parts.has("query") } : null, tab: parts.get("tab") };
}

/**
 * A new input is a step that the browser's Back undoes.
 * @param {Input | null} input
 * @param {string} tab
 */
export function write(input, tab) {
  const parts = new URLSearchParams({ tab, ...(input && { [input.isQuery ? "query" : "sentence"]: input.text }) });
  const isNew = read().input?.text !== input?.text;
  history[isNew ? "pushState" : "replaceState"](null, "", `#${parts}`);
}
