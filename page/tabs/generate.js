// Sentences of the grammar. Picking one parses it.

import { button, counted, field, form, h, hint, link } from "../dom.js";
import { message, show } from "../messages.js";
import { search } from "../server.js";

/** @import { Wanted, Way } from "../protocol.js" */
/** @import { Frame } from "./panels.js" */

const AT_FIRST = 20;

/** @type {Record<Way, [label: string, placeholder: string]>} */
const WAYS = {
  description: ["Sentences", "A description, or nothing for the root"],
  words: ["Orders of the words", "Words"],
  meaning: ["Sentences that mean", "A term, a lambda term or an MRS"],
  like: ["Paraphrases of", "A sentence"],
};

/** What was last asked for. */
let wanted = /** @type {Wanted | null} */ (null);

/** @param {Frame} frame */
export async function generate({ ask }) {
  const options = Object.entries(WAYS).map(([value, [label]]) => h("option", { value }, label));
  const [way, text] = [
    h("select", { "aria-label": "What to generate" }, options),
    field("From", wanted?.text ?? "", { class: "grows" }),
  ];
  const length = field("Most words", String(wanted?.maxWords ?? ""), { type: "number", min: "1", class: "short" });
  const chosenWay = () => /** @type {Way} */ (way.value);
  const explain = () => (text.placeholder = WAYS[chosenWay()][1]);
  way.value = wanted?.way ?? "description";
  way.addEventListener("change", explain);
  explain();

  const list = h("div", { "aria-live": "polite" }, hint("Pick a sentence to parse it."));
  /** @type {(next: Wanted) => Promise<unknown>} */
  const find = (next) =>
    show(list, async () => {
      const { sentences, hasMore, messages } = await search("generate", { wanted: (wanted = next) });
      return [
        h("h2", {}, `${hasMore ? "More than " : ""}${counted(sentences.length, "sentence")}`),
        ...messages.map(message),
        ...sentences.map((text) =>
          h(
            "div",
            {},
            link(text, () => ask({ text, isQuery: false }, "readings")),
          ),
        ),
        hasMore &&
          sentences.length === next.most &&
          h(
            "p",
            {},
            button("Find more", () => find({ ...next, most: next.most * 4 })),
          ),
      ];
    });
  const start = () =>
    find({ way: chosenWay(), text: text.value, maxWords: length.valueAsNumber || null, most: AT_FIRST });
  if (wanted) await find(wanted);
  return [form(start, way, text, length, h("button", { class: "primary" }, "Generate")), list];
}
