// The page in a real browser. `tests/command/page.rs` runs this, with the binary in SORTAL and the browser in CHROMIUM.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { chromium } from "playwright-core";

/** @import { Page } from "playwright-core" */

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
after(() => browser.close());

/**
 * Serves a copy of an example. `file` is its main file.
 * @param {string} title
 * @param {string} example
 * @param {(page: Page, file: string) => Promise<void>} body
 */
function onExample(title, example, body) {
  test(title, async (context) => {
    const folder = join(mkdtempSync(join(tmpdir(), "sortal-")), example);
    cpSync(new URL(`../../examples/${example}`, import.meta.url), folder, { recursive: true });
    const server = spawn(process.env.SORTAL ?? "sortal", ["serve", folder, "--port", "0"]);
    const [page, errors] = [await browser.newPage(), /** @type {unknown[]} */ ([])];
    context.after(async () => {
      server.kill();
      await page.close();
      rmSync(join(folder, ".."), { recursive: true });
    });
    page.on("pageerror", (error) => errors.push(error));
    page.on("console", (entry) => entry.type() === "error" && errors.push(entry.text()));
    await page.goto(/http:\S+/.exec(String(await once(server.stderr, "data")))?.[0] ?? "");
    await sees(page, "No errors, no warnings.");
    await body(page, join(folder, `${example}.tfl`));
    assert.deepEqual(errors, []);
  });
}

/** @type {(page: Page, text: string | RegExp) => Promise<void>} */
const sees = (page, text) => page.getByText(text).filter({ visible: true }).first().waitFor();

/** @type {(page: Page, name: string) => Promise<void>} */
const press = (page, name) => page.getByRole("button", { name, exact: true }).last().click();

/** @type {(page: Page, text: string, kind?: string) => Promise<void>} */
async function run(page, text, kind = "sentence") {
  await page.selectOption("#kind", kind);
  await page.fill("#input", text);
  await page.press("#input", "Enter");
}

/** @type {(page: Page, from: string, to: string) => Promise<void>} */
const edit = async (page, from, to) => page.fill("#text", (await page.inputValue("#text")).replace(from, to));

onExample("by keyboard alone, from a sentence to a step back in its trace", "english", async (page) => {
  await page.keyboard.type("Kim sleeps\n");
  await sees(page, "1 reading");
  await page.keyboard.press("Alt+3");
  await sees(page, "Step 0");
  await page.keyboard.type("s");
  await sees(page, "Step 1");
  const first = await page.textContent(".last-step");
  await page.keyboard.type("ssb");
  await sees(page, "Step 2");
  await page.keyboard.type("c");
  await sees(page, "This is an answer.");
  await page.locator("rect[data-key='0']").first().press("Enter");
  await sees(page, "Step 0");
  await page.keyboard.type("s");
  await sees(page, "Step 1");
  assert.equal(await page.textContent(".last-step"), first);
});

onExample("a clause can be chosen", "first", async (page) => {
  await run(page, "X if X = member([1, 2]) or X = 3", "query");
  await page.getByRole("tab", { name: "Debugger" }).click();
  await press(page, "Clauses");
  await press(page, "Choose 2");
  await sees(page, "top → 3");
});

onExample("matrices fold, are searched, and light their tags up together", "english", async (page) => {
  await run(page, "Kim likes Sandy");
  await press(page, "Fold all");
  assert.equal(await page.locator(".avm[open]").count(), 1);
  await page.fill("#find", "acc");
  await page.locator(".avm .avm .avm .found").first().waitFor();
  await page.locator(".avm-tag:visible").first().focus();
  assert.ok((await page.locator(".avm-tag.lit").count()) > 1);
});

onExample("a node of a tree opens, and the tree is exported", "first", async (page) => {
  await run(page, "the dogs chase a cat");
  await page.getByRole("button", { name: "verb-phrase" }).click();
  await sees(page, /^vp$/);
  const download = page.waitForEvent("download");
  await page.getByRole("button", { name: "LaTeX" }).first().click();
  assert.match(readFileSync(await (await download).path(), "utf8"), /tikzpicture.*verb-\{\}phrase/s);
});

onExample("two readings stand side by side", "german", async (page) => {
  await run(page, "Die Frau liebt das Kind");
  await page.getByLabel("Beside it").selectOption("1");
  await sees(page, "Frau/2 in id");
  assert.equal(await page.locator(".columns > div").count(), 2);
});

onExample("a rule that is tried on two edges shows its clash", "first", async (page) => {
  await run(page, "the dogs sleeps");
  await sees(page, "No reading");
  await page.getByRole("tab", { name: "Chart" }).click();
  await press(page, "noun-phrase");
  await press(page, "verb-phrase");
  await press(page, "Try it on the chosen edges");
  await sees(page, "sing clashes with plur at num");
});

onExample("a type shows its features, and the suite follows an edit", "first", async (page) => {
  await page.getByRole("tab", { name: "Types" }).click();
  await press(page, "sign");
  await sees(page, "objects: list");
  await page.getByRole("tab", { name: "Suite" }).click();
  await sees(page, /\d passed, 0 failed/);
  await edit(page, '"sleep" := cat:verb & num:plur', '"sleep" := cat:verb & num:sing');
  await sees(page, /passed, [1-9] failed/);
});

onExample("an error is marked in place, and a save never overwrites a newer file", "first", async (page, file) => {
  await edit(page, "root cat:s.", "root cat:sss.");
  await sees(page, "unknown name sss");
  assert.equal(await page.textContent("#backdrop .error"), "sss");

  writeFileSync(file, `${readFileSync(file, "utf8")}% newer\n`);
  await page.keyboard.press("Control+s");
  await sees(page, "has changed on disk");
  assert.match(readFileSync(file, "utf8"), /% newer/);
  await press(page, "Drop my edit");
  await sees(page, "No errors, no warnings.");

  await edit(page, "% newer", "% newest");
  await page.keyboard.press("Control+s");
  await page.locator("#save:disabled").waitFor();
  assert.match(readFileSync(file, "utf8"), /% newest/);
});

onExample("the user's text stays text, and a search can be stopped", "first", async (page) => {
  await run(page, '#"<img src=x>"("</svg><script>")', "query");
  await sees(page, "</svg><script>");
  assert.equal(await page.locator("img, #view script").count(), 0);
  await run(page, "X > Y, Y > X, X > 0", "query");
  await page.locator("#stop:enabled").waitFor();
  await page.waitForTimeout(300);
  await page.keyboard.press("Escape");
  await sees(page, "the search was interrupted");
});
