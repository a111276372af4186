// What is highlighted in each format. This is only colour: the server's readers decide what a text means.

/**
 * @typedef {object} Language
 * @property {[kind: string, pattern: RegExp][]} tokens The first that matches counts. One of the kind "" is plain.
 * @property {[kind: string, open: string, close: string][]} blocks They may go on for several lines.
 * @property {string} comment What makes a line one.
 * @property {boolean} [hasColumns] The Tab key types a tab.
 */

/** @type {Language["tokens"]} */
const QUOTED = [["string", /"(?:[^"\\]|\\.)*"?/u]];
/** @type {Language["tokens"]} */
const NUMBER = [["number", /\d+(?:\.\d+)?/u]];

const STATEMENTS =
  "abducible|chr|compact|constraint|daughters|delay|edge|empty|expand|include|label|lazy|left-to-right|lexrule|lex|memo|open|phonology|principle|root|rule|semantics|table|tree|type|untyped";

/** @type {Language} */
const SORTAL = {
  comment: "%",
  blocks: [["comment", "/*", "*/"]],
  tokens: [
    ["comment", /%.*/u],
    ...QUOTED,
    ["string", /'(?:[^'\\]|\\.)*'/u],
    ["feature", /\p{L}[\p{L}\p{M}\d_-]*(?=:(?![:=]))/u],
    ["keyword", new RegExp(`(?<=^\\s*|\\.\\s+|^open\\s+)(?:${STATEMENTS})(?=[\\s.])(?!\\s*:=)`, "u")],
    ["keyword", /(?:if|or|not-in|not|in|until|spell|from|climbs|deterministic|forall)(?![\p{L}\d_-])/u],
    ["variable", /[\p{Lu}_][\p{L}\p{M}\d_]*/u],
    ["", /\p{L}(?:[\p{L}\p{M}\d_]|-(?=[\p{L}\d]))*/u],
    ["keyword", /<=>|==>|<->|-->|=>|->|~>|:=|::/u],
    ...NUMBER,
  ],
};

/** @type {Language} */
const TDL = {
  comment: ";",
  blocks: [
    ["comment", "#|", "|#"],
    ["comment", '"""', '"""'],
  ],
  tokens: [
    ["comment", /;.*/u],
    ...QUOTED,
    ["string", /\^(?:[^$\\]|\\.)*\$/u],
    ["keyword", /:[=+<]|:[a-z]+|%(?:suffix|prefix)|%\([a-z-]+/u],
    ["variable", /#[\p{L}\d_-]+/u],
    ["definition", /^[^\s:]+(?=\s*:[=+<])/u],
    ["feature", /-*\p{Lu}[\p{Lu}\d_+-]*(?![\p{L}\d])|\+\p{Lu}+/u],
    ["", /[\p{L}\p{M}\d_*+-]+/u],
  ],
};

/** @type {Language} */
const PROLOG = {
  comment: "%",
  blocks: [["comment", "/*", "*/"]],
  tokens: [
    ["comment", /%.*/u],
    ...QUOTED,
    ["string", /'(?:[^'\\]|\\.)*'/u],
    ["variable", /[\p{Lu}_][\p{L}\d_]*/u],
    ["keyword", /(?:sub|intro|cons|rule|lex_rule|morphs|macro|if|goal|empty)\b|(?:cats?|goal|sem_head)>|:-|:=/u],
    ["keyword", /===>|--->|~~>|\*\*?>/u],
    ["feature", /\p{L}[\p{L}\d_]*(?=:(?![-=]))/u],
    ["", /\p{L}[\p{L}\d_]*/u],
    ...NUMBER,
  ],
};

/** @type {Language} */
const NLTK = {
  comment: "#",
  blocks: [],
  tokens: [
    ["comment", /#.*/u],
    ["string", /"[^"]*"|'[^']*'/u],
    ["keyword", /%\s*start|->|\|/u],
    ["variable", /[?@][\p{L}\d_]+/u],
    ["feature", /[\p{L}\d_]+(?=\s*=)|(?<=[[,]\s*)[+-][\p{L}\d_]+/u],
    ["", /\p{L}[\p{L}\d_]*/u],
    ...NUMBER,
  ],
};

/** @type {Language} */
const LISP = {
  comment: ";",
  blocks: [["comment", "#|", "|#"]],
  tokens: [["comment", /;.*/u], ...QUOTED, ["keyword", /(?<=\()[a-z][\w-]*/u], ["variable", /\*[\w-]+\*/u]],
};

/** @type {Language} Tokenisers, property mappings and irregular forms. */
const RULES = {
  comment: ";",
  blocks: [],
  hasColumns: true,
  tokens: [
    ["comment", /^\s*;.*/u],
    ["keyword", /^[!:<>#=@]|<>|>>|<<|==|=>|<=/u],
    ["tab", /\t/u],
  ],
};

/** @type {Language} */
export const SUITE = {
  comment: "%",
  blocks: [],
  hasColumns: true,
  tokens: [
    ["comment", /^\s*[%#].*/u],
    ["keyword", /^\s*(?:\*|\d+:)|\?-/u],
    ["tab", /\t/u],
    ["number", /(?<=\t)\d+(?=\t|$)/u],
  ],
};

/** @type {Language} */
const TABLE = { comment: "", blocks: [], hasColumns: true, tokens: [...QUOTED, ["tab", /\t/u], ["keyword", /[,;]/u]] };

/** @type {[RegExp, Language][]} */
const BY_NAME = [
  [/\.suite$/i, SUITE],
  [/\.(tdl|mtr|set|smi)$/i, TDL],
  [/(\.pl|[/\\]signature)$/i, PROLOG],
  [/\.[fp]?cfg$/i, NLTK],
  [/(\.lsp|\.lisp|[/\\]script)$/i, LISP],
  [/\.(rpp|vpm|tab)$/i, RULES],
  [/\.(csv|tsv|txt)$/i, TABLE],
];

/** @param {string} file */
export const languageOf = (file) => BY_NAME.find(([pattern]) => pattern.test(file))?.[1] ?? SORTAL;
