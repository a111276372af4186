import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { edit, keys, on, press, run, save, sees, tab } from "./bench.js";

/** @import { Page } from "playwright-core" */

const FISH = {
  "g.tfl": 'untyped.\nlex "fish" := cat:np & depth:0.\nrule pair :: cat:np & depth:(N + 1) -> depth:N, cat:np.\n',
};

/** @type {(page: Page, figure: number, format: string) => Promise<[name: string, text: string]>} */
async function exported(page, figure, format) {
  const download = page.waitForEvent("download");
  await page.getByRole("button", { name: format }).nth(figure).click();
  return [(await download).suggestedFilename(), readFileSync(await (await download).path(), "utf8")];
}

on("a green suite is out of date once the grammar breaks, and follows its repair", "first", async (page) => {
  await tab(page, "Suite");
  await sees(page, /\d passed, 0 failed/);
  await edit(page, '"sleep" := cat:verb & num:plur', '"sleep" := cat:verb & num:sng');
  await sees(page, "Out of date: the grammar has changed, and has errors now.");
  assert.equal(await page.locator(".panel.stale:visible").count(), 1);
  await edit(page, "num:sng", "num:sing");
  await sees(page, /passed, [1-9] failed/);
  await page.locator("#stale").waitFor({ state: "hidden" });
  await press(page, "Find suspects");
  await page.getByRole("button", { name: "Make this change" }).first().click();
  await sees(page, /\d passed, 0 failed/);
});

on("a suite is created, and run again", FISH, async (page, served) => {
  await run(page, "fish");
  await tab(page, "Suite");
  await press(page, "Create one");
  await sees(page, "1 passed, 0 failed");
  await page.keyboard.type("* fish fish");
  await save(page);
  await sees(page, "1 passed, 1 failed");
  await press(page, "Run again");
  await press(page, "Coverage");
  await sees(page, "No item uses 0 statements");
  assert.match(served.read("g.suite"), /\nfish\n\* fish fish$/);
});

on("a node opens its sign, and the address brings the sentence back", "first", async (page) => {
  await run(page, "the dogs chase a cat");
  await page.reload();
  await press(page, "verb-phrase");
  await sees(page, /^vp$/);
  const [name, text] = await exported(page, 0, "LaTeX");
  assert.equal(name, "the-dogs-chase-a-cat-reading-1-tree.tex");
  assert.match(text, /tikzpicture.*verb-\{\}phrase/s);
});

on("side by side, trees and matrices mark where they differ, and are whole", FISH, async (page) => {
  await page.setViewportSize({ width: 900, height: 700 });
  await run(page, "fish fish fish");
  await page.getByLabel("Beside it").selectOption("1");
  await sees(page, "They differ in");
  assert.equal(await page.locator("rect.differs").count(), 2);
  assert.deepEqual((await page.locator(".avm .differs").allTextContents()).sort(), ["1", "2"]);
  assert.ok(await page.locator(".panel:visible").evaluate((panel) => panel.scrollWidth === panel.clientWidth));
});

on("two dependency trees mark the words that hang elsewhere", "german", async (page) => {
  await run(page, "Die Frau liebt das Kind");
  await page.getByLabel("Beside it").selectOption("1");
  await sees(page, "Frau/2 in id");
  assert.equal(await page.locator("rect.differs").first().getAttribute("aria-label"), "Frau");
});

on("search unfolds one hit at a time, a tag stays lit, and export is as folded", "english", async (page) => {
  await run(page, "Kim likes Sandy");
  await press(page, "Fold all");
  await page.fill("#find", "c");
  await sees(page, /^\d+ hits$/);
  assert.equal(await page.locator(".avm.open").count(), 1);
  assert.doesNotMatch((await exported(page, 1, "SVG"))[1], /VFORM/);
  await page.fill("#find", "vform");
  await keys(page, "Enter");
  await sees(page, /^1 of \d+$/);
  assert.equal(await page.textContent(".visited:visible"), "VFORM");
  assert.match((await exported(page, 1, "SVG"))[1], /VFORM/);

  await press(page, "Unfold all");
  await page.locator(".avm-tag:visible").last().click();
  await page.click("#input");
  assert.ok((await page.locator(".avm-tag.lit").count()) > 1);
});

on("semantics shows as an MRS with its scope graph", "tdl", async (page) => {
  await run(page, "the dogs bark");
  await press(page, "Semantics");
  await page.locator(".mrs td", { hasText: "_bark_v" }).waitFor();
  await page.locator("svg text", { hasText: "_dog_n" }).waitFor();
});

on("semantics shows as a term with its scope graph", "scope", async (page) => {
  await run(page, "every researcher slept");
  await press(page, "Semantics");
  await sees(page, '#every("researcher", "sleep")');
  assert.equal(await page.locator("svg path[stroke-dasharray]").count(), 2);
});

on("why names the broken line, and says what a reading uses", "first", async (page) => {
  await edit(page, '"sleep" := cat:verb & num:plur', '"sleep" := cat:verb & num:sing');
  await run(page, "the dogs sleep");
  await press(page, "Look for the broken line");
  await sees(page, "The analysis, with the first suspect changed");
  await page.getByRole("button", { name: "Make this change" }).first().click();
  await sees(page, "It uses");
  await page.getByLabel("A path").fill("cat");
  await press(page, "Follow it");
  await page.locator(".panel:visible .message", { hasText: "cat" }).waitFor();
  await press(page, "Measure it");
  await sees(page, "choices");
});

on("words are looked up, and sentences generated", "first", async (page) => {
  await tab(page, "Lexicon");
  await page.getByLabel("A word").fill("do");
  await press(page, "dogs");
  await sees(page, /^plur$/);
  await tab(page, "Generate");
  await press(page, "Generate");
  await press(page, "the dogs sleep");
  await sees(page, "1 reading");
});

on("a meaning is put into words, a sentence paraphrased, and a suite goes round", "translate-en", async (page) => {
  await tab(page, "Generate");
  await page.getByLabel("What to generate").selectOption("meaning");
  await page.getByLabel("From").fill("#like(#kim, #the(#dgo))");
  await press(page, "Generate");
  await sees(page, "did you mean");
  await page.getByLabel("From").fill("#like(#kim, #the(#dog))");
  await press(page, "Generate");
  await sees(page, "kim likes the dog");

  await page.getByLabel("What to generate").selectOption("like");
  await page.getByLabel("From").fill("kim thinks the dog sleeps");
  await press(page, "Generate");
  await sees(page, "kim thinks that the dog sleeps");

  await tab(page, "Suite");
  await press(page, "Round trip");
  await sees(page, "0 sentences lost in a round trip");
});

const TYPES = {
  "g.tdl":
    "content := *top*. index := *top*. sign := *top*.\nphrase := sign & [ C-CONT content & [ INDEX index ] ].\ncontent :+ [ INDEX *top* ].\nclause := phrase.\n",
};

on("a type is found, with its neighbours and its true constraint", TYPES, async (page) => {
  await tab(page, "Types");
  await page.getByLabel("Find a type").fill("hras");
  await keys(page, "Enter");
  await page.locator(".avm .avm-heading", { hasText: "content" }).waitFor();
  await page.locator("rect[aria-label='clause']").click();
  await page.locator(".avm-heading", { hasText: "clause" }).waitFor();
  assert.deepEqual(await page.locator(".avm-rows .avm-word").allTextContents(), [
    "C-CONT",
    "content",
    "INDEX",
    "index",
  ]);
});

on("a verdict is about the rule and the edges that are chosen, which outlast an edit", "first", async (page) => {
  await run(page, "the dogs sleeps");
  await tab(page, "Chart");
  const edge = (/** @type {string} */ name) => page.locator(".chart button", { hasText: new RegExp(`^\\d+ ${name}`) });
  await edge('"the"').click();
  await edge("verb-phrase").click();
  await press(page, "Try it on the chosen edges");
  await sees(page, "these edges are not adjacent");
  await edge('"the"').click();
  await edge('noun-phrase ← \\d+ "the", \\d+ "dogs"').click();
  await press(page, "Try it on the chosen edges");
  await sees(page, "sing clashes with plur at num");
  await page.getByLabel("Rule", { exact: true }).selectOption("noun-phrase");
  await page.getByText("It fails").waitFor({ state: "detached" });

  await page.getByLabel("Rule", { exact: true }).selectOption("sentence");
  await edit(page, '"sleeps" := cat:verb & num:sing', '"sleeps" := cat:verb & num:plur');
  await edge("sentence").waitFor();
  await press(page, "Try it on the chosen edges");
  await sees(page, "It builds");
});

on("a large chart is grouped and filtered, and a click's result is in view", FISH, async (page) => {
  await run(page, "fish ".repeat(12));
  await tab(page, "Chart");
  await page.locator(".group summary").last().click();
  await page.locator(".chart button").last().click();
  const box = await page.locator(".bench .daughters").boundingBox();
  assert.ok(box && box.y < (page.viewportSize()?.height ?? 0));
  await page.getByLabel("Kind of edge").selectOption("words");
  await sees(page, /^12 of \d+ edges$/);
});

on("the user's text stays text, and a search can be stopped", "first", async (page) => {
  await run(page, '#"<img src=x>"("</svg><script>")', "query");
  await sees(page, "</svg><script>");
  assert.equal(await page.locator("img, .panel script").count(), 0);
  await run(page, "X > Y, Y > X, X > 0", "query");
  await page.locator("#stop:enabled").waitFor();
  await keys(page, "Escape");
  await sees(page, "the search was interrupted");
});
