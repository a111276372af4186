// The chart: its edges, grouped by their words, over a pane with those that are chosen. A rule can be tried on these.

import { button, counted, field, fill, h, hint, link, paged } from "../dom.js";
import { Matrices } from "../figures/matrices.js";
import { picture } from "../figures/picture.js";
import { message, show, source } from "../messages.js";
import { search } from "../server.js";

/** @import { Chart, Edge, Input, Token } from "../protocol.js" */
/** @typedef {Edge & {number: number, words: string, identity: string, isUsed: boolean}} Entry */

/** A group with more edges starts folded. */
const SMALL_GROUP = 3;
const PAGE = 40;

/** What the user has chosen. It is by what edges are made of, since their numbers change with the grammar. */
const kept = { text: "", edges: /** @type {string[]} */ ([]), rule: "", filter: "", kind: "all", groups: new Map() };

/** @type {Record<string, [label: string, admits: (edge: Entry) => boolean]>} */
const KINDS = {
  all: ["All edges", () => true],
  phrases: ["Phrases", ({ isLexical }) => !isLexical],
  words: ["Words", ({ isLexical }) => isLexical],
  unused: ["Those that nothing is built on", ({ isUsed }) => !isUsed],
};

/**
 * @param {Chart} chart
 * @returns {Entry[]}
 */
function entries({ words, edges }) {
  const [used, counts] = [
    new Set(edges.flatMap(({ daughters }) => daughters)),
    /** @type {Map<string, number>} */ (new Map()),
  ];
  const brief = (/** @type {Edge | undefined} */ edge) => [edge?.start, edge?.end, edge?.gaps, edge?.origin].join();
  return edges.map((edge, number) => {
    const own = words
      .slice(edge.start, edge.end)
      .map((word, offset) => (edge.gaps.includes(edge.start + offset) ? "…" : word));
    const text = own.filter((word, offset) => word !== "…" || own[offset - 1] !== "…").join(" ");
    const makeup = [edge, ...edge.daughters.map((daughter) => edges[daughter])].map(brief).join(" ");
    counts.set(makeup, (counts.get(makeup) ?? 0) + 1);
    return {
      ...edge,
      number,
      words: text || "ε",
      identity: `${makeup} ${counts.get(makeup)}`,
      isUsed: used.has(number),
    };
  });
}

const nameOf = (/** @type {Entry} */ { category, origin }) => (category ? `${category} ${origin}` : origin);

/** @param {Input} input */
export async function chart(input) {
  const found = await search("chart", { input });
  const edges = entries(found);
  if (kept.text !== input.text) Object.assign(kept, { text: input.text, edges: [], groups: new Map() });

  const grid = h("div", { class: "chart" });
  grid.style.gridTemplateColumns = `repeat(${found.words.length}, minmax(6.5rem, 1fr))`;
  const bench = workbench(found, edges, input, () => {
    for (const own of grid.querySelectorAll("[data-edge]"))
      own.ariaPressed = String(kept.edges.includes(edges[Number(own.getAttribute("data-edge"))]?.identity ?? ""));
  });

  const filter = field("Filter by rule, entry or words", kept.filter, { type: "search" });
  const kinds = Object.entries(KINDS).map(([value, [label]]) => h("option", { value }, label));
  const [kind, count] = [h("select", { "aria-label": "Kind of edge" }, kinds), h("span", { class: "faint" })];
  kind.value = kept.kind;
  const draw = () => {
    [kept.filter, kept.kind] = [filter.value, kind.value];
    const [wanted, admits] = [filter.value.trim().toLowerCase(), KINDS[kind.value]?.[1] ?? (() => true)];
    const shown = edges.filter(
      (edge) => admits(edge) && (nameOf(edge).toLowerCase().includes(wanted) || edge.words.toLowerCase() === wanted),
    );
    const groups = Map.groupBy(shown, ({ start, end, gaps }) => [start, end, gaps].join());
    const words = found.words.map((word) => h("span", { class: "word" }, word));
    fill(
      grid,
      words,
      found.tokens.filter(() => kind.value !== "phrases").map((token) => tokenButton(token, bench.showToken)),
      [...groups].map(([key, own]) => group(key, own, edges, bench.toggle, words.length)),
    );
    const total = counted(edges.length + found.left, "edge");
    count.textContent = shown.length < edges.length + found.left ? `${shown.length} of ${total}` : total;
  };
  for (const control of [filter, kind]) control.addEventListener("input", draw);
  draw();
  await bench.update();
  return [
    h(
      "div",
      { class: "chart-tab" },
      h("div", { class: "row" }, filter, kind, count),
      h("div", { class: "scrolled" }, grid),
      bench.element,
    ),
  ];
}

/**
 * @param {Token} token
 * @param {(token: Token) => unknown} pick
 */
function tokenButton(token, pick) {
  const element = h(
    "div",
    { class: "group token" },
    button(`“${token.form}”`, () => pick(token), { title: "A token" }),
  );
  element.style.gridColumn = `${token.start + 1} / ${token.end + 1}`;
  return element;
}

/**
 * The edges over the same words.
 * @param {string} key
 * @param {Entry[]} own
 * @param {Entry[]} all
 * @param {(edge: Entry) => unknown} toggle
 * @param {number} columns
 */
function group(key, own, all, toggle, columns) {
  const [{ start, end, gaps, words } = /** @type {never} */ (undefined)] = own;
  const item = (/** @type {Entry} */ edge) => {
    const daughters = edge.daughters.flatMap((number) => all[number] ?? []);
    const parts = daughters
      .map((daughter) => `${daughter.number + 1} ${daughter.category ?? daughter.origin}`)
      .join(", ");
    const label = [
      h("span", { class: "faint" }, `${edge.number + 1} `),
      nameOf(edge),
      parts && h("span", { class: "faint" }, ` ← ${parts}`),
    ];
    return button(label, () => toggle(edge), {
      title: `${nameOf(edge)}${parts && ` ← ${parts}`}\n${edge.summary}`,
      "data-edge": String(edge.number),
      "aria-pressed": String(kept.edges.includes(edge.identity)),
    });
  };
  const names = [...new Set(own.map(({ category, origin }) => category ?? origin))].slice(0, 8).join(", ");
  const summary = h(
    "summary",
    { title: words },
    `${counted(own.length, "edge")}: `,
    h("span", { class: "faint" }, names),
  );
  const folder = h("details", {}, summary);
  const unfold = () =>
    folder.open && folder.childElementCount === 1 && folder.append(paged(own, PAGE, (some) => some.map(item)));
  folder.open = kept.groups.get(key) ?? own.some(({ identity }) => kept.edges.includes(identity));
  folder.addEventListener("toggle", () => (kept.groups.set(key, folder.open), unfold()));
  unfold();
  const content = own.length > SMALL_GROUP ? [folder] : own.map(item);
  const element = h(
    "div",
    { class: gaps.length > 0 ? "group apart" : "group" },
    gaps.length > 0 && h("em", {}, words),
    content,
  );
  element.style.gridColumn = `${Math.min(start, columns - 1) + 1} / span ${Math.max(1, end - start)}`;
  return element;
}

/**
 * The chosen edges with their signs, and the rule that is tried on them.
 * @param {Chart} chart
 * @param {Entry[]} edges
 * @param {Input} input
 * @param {() => void} onChoice
 */
function workbench({ rules }, edges, { text }, onChoice) {
  const chosen = () =>
    edges.filter(({ identity }) => kept.edges.includes(identity)).sort((a, b) => a.start - b.start || a.end - b.end);
  const rule = h(
    "select",
    { "aria-label": "Rule" },
    rules.map(({ text }) => h("option", {}, text)),
  );
  const [quotation, verdict, signs] = [h("div", {}), h("div", { "aria-live": "polite" }), h("div", { class: "pair" })];
  const setRule = (/** @type {string} */ name) =>
    (rule.selectedIndex = Math.max(
      0,
      rules.findIndex(({ text }) => text === name),
    ));

  /** A verdict is about one rule and some edges, so it goes when they change. */
  const forget = () => {
    const { text = "", place = null } = rules[rule.selectedIndex] ?? {};
    kept.rule = text;
    fill(quotation, place && source(place));
    return show(verdict, () => []);
  };
  const attempt = () =>
    show(verdict, async () => {
      const { mothers, messages } = await search("attempt", {
        rule: rule.selectedIndex,
        edges: chosen().map(({ number }) => number),
      });
      const figures = mothers.map((mother) =>
        picture(mother, { name: `${text} ${kept.rule}`, matrices: new Matrices("edge") }),
      );
      return [h("h2", {}, mothers.length > 0 ? "It builds" : "It fails"), ...messages.map(message), ...figures];
    });

  /** @param {Entry} edge */
  const card = async (edge) => {
    const daughters = edge.daughters.flatMap((number) => edges[number] ?? []);
    const daughter = (/** @type {Entry} */ own) =>
      h(
        "div",
        {},
        link(`${own.number + 1} ${nameOf(own)} “${own.words}”`, () => choose([own])),
      );
    const replay = () => (setRule(edge.origin), choose(daughters));
    const sign = await search("edge", { edge: edge.number });
    return h(
      "div",
      {},
      h(
        "h3",
        {},
        `${edge.number + 1} ${nameOf(edge)} “${edge.words}” `,
        button("×", () => toggle(edge), { class: "link", "aria-label": "Drop it" }),
      ),
      daughters.length > 0 &&
        h(
          "div",
          { class: "daughters" },
          daughters.map(daughter),
          daughters.length > 1 && link("Choose these daughters", replay),
        ),
      picture(sign, { name: `${text} edge ${edge.origin}`, matrices: new Matrices("edge") }),
    );
  };
  const update = () => {
    void forget();
    onChoice();
    const cards = chosen().map(card);
    return show(signs, async () =>
      cards.length > 0 ? Promise.all(cards) : [hint("Choose edges to see their signs, and try a rule on them.")],
    );
  };
  /** @type {(some: Entry[]) => Promise<unknown>} */
  const choose = (some) => ((kept.edges = some.map(({ identity }) => identity)), update());
  const toggle = (/** @type {Entry} */ edge) =>
    choose(chosen().includes(edge) ? chosen().filter((own) => own !== edge) : [...chosen(), edge]);

  const showToken = (/** @type {Token} */ { form, place, structure }) =>
    show(verdict, () => [
      h("h2", {}, `The token “${form}”`),
      place && source(place),
      picture(structure, { name: `${form} token`, matrices: new Matrices("token") }),
    ]);

  setRule(kept.rule);
  rule.addEventListener("change", forget);
  const controls = h(
    "div",
    { class: "row" },
    rule,
    button("Try it on the chosen edges", attempt, { class: "primary" }),
    link("Choose none", () => choose([])),
  );
  return {
    element: h("div", { class: "scrolled bench" }, controls, quotation, verdict, signs),
    update,
    toggle,
    showToken,
  };
}
