// Splits the lines of a buffer into tokens, as far as they are looked at.

/** @import { Buffer } from "./buffer.js" */
/** @import { Language } from "./languages.js" */
/** @typedef {{from: number, to: number, kind: string}} Run A part of a line. */

/** The rest of a longer line stays plain. */
const LONGEST = 2000;
const OUTSIDE = -1;

export class Highlighter {
  /** The block in which each line starts, from the first line on. */
  #blocks = [OUTSIDE];
  #pattern;

  /**
   * @param {Buffer} buffer
   * @param {Language} language
   */
  constructor(buffer, language) {
    this.buffer = buffer;
    this.language = language;
    const openers = language.blocks.map(([, open]) => open.replace(/[*|]/g, "\\$&"));
    const sources = [...openers, ...language.tokens.map(([, pattern]) => pattern.source)];
    this.#pattern = new RegExp(sources.map((source) => `(${source})`).join("|"), "gu");
  }

  /** @param {number} number */
  runs(number) {
    const [{ buffer }, blocks] = [this, this.#blocks];
    blocks.length = Math.min(blocks.length, buffer.unchangedLines + 1);
    buffer.unchangedLines = Infinity;
    while (blocks.length <= number) {
      const [line, block] = [buffer.line(blocks.length - 1), blocks.at(-1) ?? OUTSIDE];
      const mayChange = this.language.blocks.some(([, open, close]) => line.includes(open) || line.includes(close));
      blocks.push(mayChange ? this.#read(line, block).block : block);
    }
    return this.#read(buffer.line(number), blocks[number] ?? OUTSIDE).runs;
  }

  /**
   * The tokens of a line that starts in this block, and the block in which it ends.
   * @param {string} line
   * @param {number} block
   */
  #read(line, block) {
    const [{ blocks, tokens }, runs] = [this.language, /** @type {Run[]} */ ([])];
    for (let [from, at] = [0, 0]; at < Math.min(line.length, LONGEST) || block !== OUTSIDE;) {
      const open = blocks[block];
      if (open) {
        const close = line.indexOf(open[2], at);
        at = close < 0 ? line.length : close + open[2].length;
        runs.push({ from, to: at, kind: open[0] });
        if (close < 0) break;
        block = OUTSIDE;
        continue;
      }
      this.#pattern.lastIndex = at;
      const match = this.#pattern.exec(line);
      if (!match) break;
      const group = match.findIndex((text, index) => index > 0 && text !== undefined) - 1;
      [from, at] = [match.index, match.index + match[0].length];
      const kind = tokens[group - blocks.length]?.[0];
      if (kind === undefined) block = group;
      else if (kind !== "") runs.push({ from, to: at, kind });
    }
    return { runs, block };
  }
}
