// The page in a real browser. `tests/command/page.rs` runs the tests, with the binary in SORTAL and the browser in CHROMIUM.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { chromium } from "playwright-core";

/** @import { Page } from "playwright-core" */

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
after(() => browser.close());

/** A grammar in a folder of its own, and its server. */
class Served {
  root = mkdtempSync(join(tmpdir(), "sortal-"));
  folder = join(this.root, "grammar");
  address = "";
  /** @type {import("node:child_process").ChildProcess | undefined} */
  server;

  /** @param {string | Record<string, string>} grammar The name of an example, or the texts of some files. */
  constructor(grammar) {
    mkdirSync(this.folder);
    if (typeof grammar !== "string") Object.entries(grammar).forEach(([name, text]) => this.write(name, text));
    else cpSync(new URL(`../../examples/${grammar}`, import.meta.url), this.folder, { recursive: true });
    this.main =
      typeof grammar !== "string" ? (Object.keys(grammar)[0] ?? "") : grammar === "tdl" ? "." : `${grammar}.tfl`;
  }

  async start(path = join(this.folder, this.main), port = "0") {
    const env = { ...process.env, XDG_STATE_HOME: join(this.root, "state") };
    const server = spawn(process.env.SORTAL ?? "sortal", ["serve", path, "--port", port], { env, cwd: this.root });
    this.server = server;
    this.address = /http:\S+/.exec(String(await once(server.stderr, "data")))?.[0] ?? "";
  }

  async stop() {
    if (this.server?.kill()) await once(this.server, "exit");
    this.server = undefined;
  }

  /** @type {(name: string) => string} */
  read = (name) => readFileSync(join(this.folder, name), "utf8");

  /** @type {(name: string, text: string) => void} */
  write = (name, text) => writeFileSync(join(this.folder, name), text);

  /** @type {(name: string, from: string, to: string) => void} */
  change = (name, from, to) => this.write(name, this.read(name).replace(from, to));
}

/**
 * @param {string} title
 * @param {string | Record<string, string>} grammar
 * @param {(page: Page, served: Served) => Promise<void>} body
 */
export function on(title, grammar, body) {
  test(title, async (context) => {
    const [served, errors] = [new Served(grammar), /** @type {unknown[]} */ ([])];
    const page = await (await browser.newContext()).newPage();
    context.after(async () => {
      await Promise.all([served.stop(), page.context().close()]);
      rmSync(served.root, { recursive: true });
    });
    page.setDefaultTimeout(Number(process.env.PATIENCE ?? 60_000));
    page.on("pageerror", (error) => errors.push(error));
    page.on(
      "console",
      (entry) =>
        entry.type() === "error" && !/ERR_CONNECTION|ERR_EMPTY/.test(entry.text()) && errors.push(entry.text()),
    );
    await served.start();
    await page.goto(served.address);
    await page.locator("#problems:not(.stale) > *").first().waitFor();
    await page.locator(".line").first().waitFor();
    await body(page, served);
    assert.deepEqual(errors, []);
  });
}

/** @type {(page: Page, text: string | RegExp) => Promise<void>} */
export const sees = (page, text) => page.getByText(text).filter({ visible: true }).first().waitFor();

/** @type {(page: Page, name: string | RegExp) => Promise<void>} */
export const press = (page, name) => page.getByRole("button", { name, exact: true }).last().click();

/** @type {(page: Page, name: string) => Promise<void>} */
export const tab = (page, name) => page.getByRole("tab", { name }).click();

/** @type {(page: Page, ...keys: string[]) => Promise<void>} */
export async function keys(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

/** @type {(page: Page, text: string, kind?: string) => Promise<void>} */
export async function run(page, text, kind = "sentence") {
  await page.selectOption("#kind", kind);
  await page.fill("#input", text);
  await page.press("#input", "Enter");
}

/**
 * Selects the next place that has the text, with the editor's own search.
 * @type {(page: Page, text: string) => Promise<void>}
 */
export async function find(page, text) {
  await keys(page, "Alt+g", "Control+f");
  await page.fill("#sought", text);
  await keys(page, "Escape");
}

/** @type {(page: Page, from: string, to: string) => Promise<void>} */
export async function edit(page, from, to) {
  await find(page, from);
  await page.keyboard.insertText(to);
}

/** @type {(page: Page, name: string) => Promise<void>} */
export async function openFile(page, name) {
  await keys(page, "Control+p");
  await page.keyboard.type(`${name}\n`);
  await page.locator("#file", { hasText: name }).waitFor();
  await page.locator("#keyboard:focus").waitFor();
}

/** @type {(page: Page) => Promise<void>} */
export async function save(page) {
  await keys(page, "Control+s");
  await page.locator("#save:disabled").waitFor();
}

/** @type {(page: Page) => Promise<string>} */
export const currentLine = async (page) => ((await page.textContent(".line.current")) ?? "").trimEnd();
