// The search in matrices. Typing only counts and marks; stepping to a hit unfolds the way to that one.

import { byId, counted } from "../dom.js";
import { partsOf, wordOf } from "./avm.js";
import { linesIn } from "./matrices.js";

/** @import { Avm } from "../protocol.js" */
/** @typedef {{avm: Avm, isName: boolean}} Hit A value's own word, or the name of its feature. */

const box = byId("find", HTMLInputElement);
const count = byId("find-count", HTMLElement);

let root = /** @type {Element} */ (document.body);
let current = /** @type {Hit | undefined} */ (undefined);

/** @param {string} text */
function isFound(text) {
  const wanted = box.value.trim().toLowerCase();
  return wanted !== "" && text.toLowerCase().includes(wanted);
}

/** @type {(avm: Avm, name?: string) => Hit[]} */
const hitsIn = (avm, name = "") => [
  ...(isFound(name) ? [{ avm, isName: true }] : []),
  ...(isFound(wordOf(avm)) ? [{ avm, isName: false }] : []),
  ...partsOf(avm).flatMap((part, index) => hitsIn(part, avm.kind === "matrix" ? avm.rows[index]?.[0] : "")),
];

/** @param {-1 | 0 | 1} direction */
function step(direction) {
  const lines = box.value.trim() === "" ? [] : linesIn(root);
  const hits = lines.flatMap(({ matrices, line }) => hitsIn(line).map((hit) => ({ ...hit, matrices })));
  let index = hits.findIndex(({ avm, isName }) => avm === current?.avm && isName === current.isName);
  if (direction !== 0) index = ((index < 0 && direction < 0 ? 0 : index) + direction + hits.length) % hits.length;
  const hit = (current = hits[index]);
  count.textContent =
    box.value.trim() === "" ? "" : hit ? `${index + 1} of ${hits.length}` : counted(hits.length, "hit");
  if (direction !== 0 || !hit) root.querySelector(".visited")?.classList.remove("visited");
  if (hit && direction !== 0) {
    const value = hit.matrices.unfoldTo(hit.avm);
    const word = hit.isName ? value?.previousElementSibling : (value?.querySelector(".avm-heading") ?? value);
    word?.classList.add("visited");
    word?.scrollIntoView({ block: "center", inline: "nearest" });
  }
  for (const word of root.querySelectorAll(box.value === "" ? ".found" : ".avm-word"))
    word.classList.toggle("found", isFound(word.textContent));
}

/** What is shown or unfolded later is searched too. */
const observer = new MutationObserver(() => box.value !== "" && step(0));

/** @param {Element} panel */
export function searchIn(panel) {
  root = panel;
  observer.disconnect();
  observer.observe(panel, { childList: true, subtree: true });
  step(0);
}

box.addEventListener("input", () => ((current = undefined), step(0)));
box.addEventListener("keydown", (event) => event.key === "Enter" && !event.ctrlKey && step(event.shiftKey ? -1 : 1));
byId("find-previous", HTMLElement).addEventListener("click", () => step(-1));
byId("find-next", HTMLElement).addEventListener("click", () => step(1));
