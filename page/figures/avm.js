// Attribute-value matrices as data: their parts, and where two of them differ.

/** @import { Avm } from "../protocol.js" */

/** @type {(avm: Avm) => Avm[]} */
export function partsOf(avm) {
  switch (avm.kind) {
    case "tag":
      return avm.value ? [avm.value] : [];
    case "matrix":
      return avm.rows.map(([, value]) => value);
    case "row":
      return avm.items;
    default:
      return [];
  }
}

/**
 * Each value before its parts.
 * @param {Avm[]} values
 * @returns {Avm[]}
 */
export function walk(values, found = /** @type {Avm[]} */ ([])) {
  for (const value of values) {
    found.push(value);
    walk(partsOf(value), found);
  }
  return found;
}

/**
 * What a value says by itself, apart from its parts.
 * @param {Avm} avm
 */
export const wordOf = (avm) => (avm.kind === "matrix" ? (avm.heading ?? "") : "text" in avm ? avm.text : "");

/**
 * The values of either side that the other lacks, or has otherwise. Tags count by what they join, and not by number.
 * @param {[Avm[], Avm[]]} sides
 */
export function differences(sides) {
  const [found, fellows] = [/** @type {Set<Avm>} */ (new Set()), /** @type {Map<string, number>} */ (new Map())];
  const seen = /** @type {Map<Avm, Set<Avm>>} */ (new Map());
  const [left, right] = sides.map(
    (lines) =>
      new Map(walk(lines).flatMap((avm) => (avm.kind === "tag" && avm.value ? [[avm.number, avm.value]] : []))),
  );
  /** @type {(key: string, number: number) => boolean} */
  const isPairedWith = (key, number) => fellows.set(key, fellows.get(key) ?? number).get(key) === number;
  /** @type {(a: Avm | undefined, b: Avm | undefined) => void} */
  const mark = (a, b) => [a, b].forEach((avm) => avm && found.add(avm));
  /** @type {(a: Avm[], b: Avm[]) => void} */
  const visitAll = (a, b) => (a.length < b.length ? b : a).forEach((_, index) => visit(a[index], b[index]));
  /** @type {(a: Avm | undefined, b: Avm | undefined) => void} */
  const visit = (a, b) => {
    if (!a || !b) return mark(a, b);
    if (seen.get(a)?.has(b)) return;
    seen.set(a, (seen.get(a) ?? new Set()).add(b));
    if (a.kind === "tag" && b.kind === "tag") {
      const isAlike = isPairedWith(`a${a.number}`, b.number) && isPairedWith(`b${b.number}`, a.number);
      if (!isAlike) return mark(a, b);
    }
    if (a.kind === "tag" || b.kind === "tag") {
      const [own, other] = [a.kind === "tag" ? left?.get(a.number) : a, b.kind === "tag" ? right?.get(b.number) : b];
      return own && other ? visit(own, other) : own || other ? mark(a, b) : undefined;
    }
    if (a.kind !== b.kind || wordOf(a) !== wordOf(b)) mark(a, b);
    if (a.kind === "row" && b.kind === "row") visitAll(a.items, b.items);
    if (a.kind !== "matrix" || b.kind !== "matrix") return;
    const [ours, theirs] = [new Map(a.rows), new Map(b.rows)];
    for (const name of new Set([...ours.keys(), ...theirs.keys()])) visit(ours.get(name), theirs.get(name));
  };
  visitAll(...sides);
  return found;
}
