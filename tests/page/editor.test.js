import assert from "node:assert/strict";
import { test } from "node:test";

import { Buffer } from "../../page/editor/buffer.js";
import { currentLine, edit, find, keys, on, openFile, press, save, sees } from "./bench.js";

test("a buffer agrees with a string under random edits, and undoes them all", () => {
  let seed = 1;
  const random = (/** @type {number} */ below) => (seed = (seed * 48271) % 0x7fffffff) % below;
  const word = () => Array.from({ length: random(5) }, () => "ab\n"[random(3)]).join("");
  for (let round = 0; round < 300; round++) {
    const texts = [word() + word()];
    const buffer = new Buffer(texts[0] ?? "");
    for (let step = 0; step < 6; step++) {
      const [text, inserted] = [texts.at(-1) ?? "", word()];
      const isByLines = random(2) === 0;
      const units = isByLines ? text.split("\n") : [...text];
      const [from = 0, to = 0] = [random(units.length + 1), random(units.length + 1)].sort((a, b) => a - b);
      if (isByLines) {
        texts.push(units.toSpliced(from, to - from, ...inserted.split("\n")).join("\n"));
        buffer.apply([buffer.ofLines({ from, to, lines: inserted.split("\n") })]);
      } else {
        /** @type {(at: number) => [number, number]} */
        const position = (at) => [
          text.slice(0, at).split("\n").length - 1,
          at - text.slice(0, at).lastIndexOf("\n") - 1,
        ];
        texts.push(text.slice(0, from) + inserted + text.slice(to));
        buffer.select(position(from), position(to));
        buffer.type(inserted);
      }
      assert.equal(buffer.text, texts.at(-1));
    }
    for (const text of texts.slice(0, -1).reverse()) assert.equal((buffer.undo(), buffer.text), text);
    for (const text of texts.slice(1)) assert.equal((buffer.redo(), buffer.text), text);
  }
});

const LONG = { "g.tfl": Array.from({ length: 20_000 }, (_, line) => `% line ${line + 1}\n`).join("") };

on("only the lines in view are drawn, and a comment's start colours them all", LONG, async (page) => {
  await keys(page, "Alt+g", "Control+End");
  await page.keyboard.type('a("b").');
  assert.ok((await page.locator(".line").count()) < 100);
  assert.equal(await page.textContent(".line.current .string"), '"b"');
  await keys(page, "Control+Home", "/", "*", "Control+End");
  assert.equal(await page.textContent(".line.current .comment"), 'a("b").');
});

on(
  "undo, the caret and the scroll outlast a change on disk, and a look at another file",
  LONG,
  async (page, served) => {
    served.write("g.suite", "?- 1 = 1\n");
    await edit(page, "line 15000", "mine");
    await save(page);
    const top = await page.evaluate(() => document.getElementById("sheet")?.scrollTop);
    served.change("g.tfl", "line 15002", "theirs");
    await sees(page, "% theirs");
    await openFile(page, "g.suite");
    await openFile(page, "g.tfl");
    await page.keyboard.type("!");
    assert.equal(await currentLine(page), "% mine!");
    assert.equal(await page.evaluate(() => document.getElementById("sheet")?.scrollTop), top);
    await keys(page, "Control+z", "Control+z", "Control+z");
    assert.equal(await currentLine(page), "% line 15000");
  },
);

on("the mouse, the clipboard and an input method edit the text", { "g.tfl": "% one two\n" }, async (page, served) => {
  await page.locator(".code .comment").dblclick({ position: { x: 25, y: 5 } });
  await keys(page, "Control+x", "End", "Control+v");
  const input = await page.context().newCDPSession(page);
  await input.send("Input.imeSetComposition", { text: "ni", selectionStart: 2, selectionEnd: 2 });
  await input.send("Input.insertText", { text: "你" });
  await page.keyboard.insertText("e\u0301");
  await keys(page, "Backspace");
  await save(page);
  assert.equal(served.read("g.tfl"), "%  twoone你\n");
});

on("names are completed, described and followed", "first", async (page) => {
  await find(page, "root cat:s.");
  await keys(page, "End", "Enter");
  await page.keyboard.type("x := obj");
  await page.getByRole("option", { name: "objects" }).waitFor();
  await keys(page, "Enter");
  assert.equal(await currentLine(page), "x := objects");
  await keys(page, "Control+i");
  await sees(page, "appropriate to sign");
  await keys(page, "F12");
  await page.locator(".line.current", { hasText: "type sign" }).waitFor();
});

on("find counts its hits and replaces them", { "g.tfl": "% ab\n% Ab ab\n" }, async (page, served) => {
  await keys(page, "Alt+g", "Control+f", "a", "b", "Enter");
  await sees(page, "2 of 3");
  await page.fill("#replacement", "c");
  await press(page, "Replace all");
  await save(page);
  assert.equal(served.read("g.tfl"), "% c\n% c c\n");
});

on("errors are marked in place, in a suite too, where Tab types a tab", "first", async (page) => {
  await openFile(page, "first.suite");
  await page.keyboard.type("the dogs sleep");
  await keys(page, "Tab", "x", "Enter");
  await sees(page, "expected the number of answers after the tab");
  assert.equal(await page.textContent(".code .error"), "x");
  await openFile(page, "first.tfl");
  await edit(page, "root cat:s.", "root cat:sss.");
  await sees(page, "unknown name sss");
  assert.equal(await page.textContent(".code .error"), "sss");
});

const PARTS = Array.from({ length: 40 }, (_, number) => `part${number}.tfl`);
const MANY = {
  "g.tfl": PARTS.map((name) => `include "${name}".\n`).join(""),
  ...Object.fromEntries(PARTS.map((name) => [name, `% ${name}`])),
};

on("the list holds forty files, in a dark window of 900 px", MANY, async (page) => {
  await page.setViewportSize({ width: 900, height: 600 });
  await page.emulateMedia({ colorScheme: "dark" });
  await page.click("#file");
  await page.getByRole("option", { name: "part39.tfl" }).click();
  await sees(page, "% part39.tfl");
  const look = () => [document.body.scrollWidth, getComputedStyle(document.documentElement).backgroundColor];
  assert.deepEqual(await page.evaluate(look), [900, "rgb(21, 25, 30)"]);
});

on("TDL has its own colours", "tdl", async (page) => {
  await openFile(page, "lexicon");
  assert.match((await page.locator(".code .feature").first().textContent()) ?? "", /^[A-Z-]+$/);
  assert.match((await page.locator(".code .string").first().textContent()) ?? "", /^"\w+"$/);
});
