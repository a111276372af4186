// The signs of a word, with the entries that they come from.

import { counted, h, hint, paged } from "../dom.js";
import { Matrices } from "../figures/matrices.js";
import { picture } from "../figures/picture.js";
import { source } from "../messages.js";
import { request, search } from "../server.js";
import { browser } from "./browser.js";

/** @import { Entry } from "../protocol.js" */

const state = { typed: "", picked: "" };

/** @param {string} start */
const find = (start) => request("words", { start }).then((names) => ({ names, count: names.length }));

export const lexicon = () => browser({ label: "A word, in any form", state, find, describe, takesAnyText: true });

/** @param {string} word */
async function describe(word) {
  const entries = await search("entries", { word });
  const entry = (/** @type {Entry} */ { heading, place, sign }) =>
    h(
      "div",
      { class: "entry" },
      heading && hint(heading),
      place && source(place),
      sign && picture(sign, { name: `${word} entry`, matrices: new Matrices("entry") }),
    );
  const signs = entries.filter(({ sign }) => sign).length;
  return [h("h2", {}, h("em", {}, word), `: ${counted(signs, "sign")}`), paged(entries, 5, (some) => some.map(entry))];
}
