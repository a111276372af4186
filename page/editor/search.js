// Finding and replacing in the file that is open. Case counts only if the text has a capital.

import { byId } from "../dom.js";
import { compare } from "./buffer.js";
import { keyboard } from "./input.js";
import * as sheet from "./sheet.js";

/** @import { Buffer, Position } from "./buffer.js" */

const bar = byId("search", HTMLElement);
const sought = byId("sought", HTMLInputElement);
const replacement = byId("replacement", HTMLInputElement);
const count = byId("sought-count", HTMLElement);

let buffer = /** @type {Buffer | null} */ (null);

/** @param {Buffer} next */
export function attach(next) {
  buffer = next;
  count.textContent = "";
}

function pattern() {
  const text = sought.value.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
  return text === "" || bar.hidden ? null : new RegExp(text, text === text.toLowerCase() ? "giu" : "gu");
}

/** @returns {{from: Position, to: Position}[]} */
function hits() {
  const wanted = pattern();
  if (!buffer || !wanted) return [];
  return buffer.lines.flatMap((line, number) =>
    line.search(wanted) < 0
      ? []
      : [...line.matchAll(wanted)].map(({ index, 0: text }) => ({
          from: [number, index],
          to: [number, index + text.length],
        })),
  );
}

/** @param {-1 | 0 | 1} direction With 0, the hit that is selected may stay. */
function step(direction) {
  const wanted = pattern();
  const run = (/** @type {RegExpExecArray} */ { index, 0: text }) => ({
    from: index,
    to: index + text.length,
    kind: "hit",
  });
  sheet.markHits((line) => (wanted ? [...line.matchAll(wanted)].map(run) : []));
  if (!buffer) return;
  const [all, [start], line] = [hits(), buffer.selection, /^:(\d+)$/.exec(sought.value)?.[1]];
  const isAhead = (/** @type {{from: Position}} */ { from }) =>
    compare(from, start) >= (direction > 0 && buffer?.hasSelection ? 1 : 0);
  const ahead = all.some(isAhead) ? all.findIndex(isAhead) : all.length;
  const index = (ahead + (direction < 0 ? -1 : 0) + all.length) % all.length;
  const hit = line
    ? { from: buffer.clamp([Number(line) - 1, 0]), to: buffer.clamp([Number(line) - 1, 0]) }
    : all[index];
  count.textContent = line || !wanted ? "" : hit ? `${index + 1} of ${all.length}` : "none";
  if (!hit) return;
  sheet.scrollTo(hit.from, true);
  buffer.select(hit.to, hit.from);
}

function open() {
  const selected = buffer?.between(...buffer.selection) ?? "";
  if (selected !== "" && !selected.includes("\n")) sought.value = selected;
  bar.hidden = false;
  sought.focus();
  sought.select();
  step(0);
}

function close() {
  bar.hidden = true;
  sheet.markHits(() => []);
  keyboard.focus({ preventScroll: true });
}

function replaceOne() {
  const [from, to] = buffer?.selection ?? [];
  const isAtHit = from && to && hits().some((hit) => compare(hit.from, from) === 0 && compare(hit.to, to) === 0);
  if (isAtHit) buffer?.type(replacement.value);
  step(1);
}

sought.addEventListener("input", () => step(0));
byId("replace-all", HTMLElement).addEventListener("click", () => {
  const all = hits();
  buffer?.apply(all.map((hit) => ({ ...hit, text: replacement.value })));
  count.textContent = `${all.length} replaced`;
});
byId("editor", HTMLElement).addEventListener("keydown", (event) => {
  const [{ key, shiftKey, target }, hasControl] = [event, event.ctrlKey || event.metaKey];
  const next = () => step(shiftKey ? -1 : 1);
  const enter = target === sought ? next : target === replacement ? replaceOne : undefined;
  const act = hasControl ? { f: open }[key] : { F3: next, Enter: enter, Escape: close }[bar.hidden ? "" : key];
  if (!act || event.defaultPrevented) return;
  event.preventDefault();
  act();
});
