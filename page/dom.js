// Making elements. Text only ever becomes text nodes, so nothing in a grammar can become markup.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Record<string, string>} attributes
 * @param {...(Child | Child[])} children
 */
export function h(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

/**
 * @param {Element} element
 * @param {...(Child | Child[])} children
 */
export function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat()) if (child) element.append(child);
}

/**
 * @param {Child | Child[]} label
 * @param {() => unknown} act
 * @param {Record<string, string>} attributes
 */
export function button(label, act, attributes = {}) {
  const element = h("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", () => act());
  return element;
}

/**
 * @param {Child} label
 * @param {() => unknown} act
 */
export const link = (label, act) => button(label, act, { class: "link" });

/**
 * @param {string} label
 * @param {string} value
 * @param {Record<string, string>} attributes
 */
export const field = (label, value, attributes = {}) =>
  h("input", { "aria-label": label, placeholder: label, spellcheck: "false", value, ...attributes });

/**
 * A row of controls, in which Enter acts.
 * @param {() => unknown} act
 * @param {...Child} controls
 */
export function form(act, ...controls) {
  const element = h("form", { class: "row" }, controls);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    act();
  });
  return element;
}

/** @param {...(Child | Child[])} text */
export const hint = (...text) => h("p", { class: "faint" }, ...text);

/** @param {Child[][]} rows */
export function table(rows) {
  const row = (/** @type {Child[]} */ cells) => h("tr", {}, ...cells.map((cell) => h("td", {}, cell)));
  return h("table", {}, rows.map(row));
}

/**
 * The first items of a long list, with a button for the next.
 * @template T
 * @param {T[]} items
 * @param {number} most
 * @param {(items: T[]) => Child | Child[]} draw
 * @returns {HTMLElement}
 */
export function paged(items, most, draw) {
  const rest = items.slice(most);
  const more = link(`Show more of the other ${rest.length}`, () => more.replaceWith(paged(rest, most, draw)));
  return h("div", {}, draw(items.slice(0, most)), rest.length > 0 && more);
}

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (element instanceof kind) return element;
  throw new Error(`the page has no #${id}`);
}
