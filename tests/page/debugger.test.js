import assert from "node:assert/strict";

import { edit, keys, on, press, run, sees, tab } from "./bench.js";

const COLOURS = { "g.tfl": "colour(1). colour(2). colour(3).\npair(X, Y) if colour(X), colour(Y).\n% end\n" };

on("by keyboard alone, from a sentence to a step back in its trace", "english", async (page) => {
  await keys(page, "Alt+3", "Alt+i");
  await page.keyboard.type("Kim sleeps\n");
  await sees(page, "Press s for a step");
  await page.keyboard.type("s");
  await sees(page, "Step 1");
  assert.equal(await page.inputValue("#input"), "Kim sleeps");
  const first = await page.textContent(".last-step");
  await page.keyboard.type("ssb");
  await sees(page, "Step 2");
  await page.keyboard.type("c");
  await sees(page, "This is an answer.");
  await page.locator(".panel:visible rect[data-key='0']").first().press("Enter");
  await sees(page, "Step 0");
  await page.keyboard.type("s");
  await sees(page, "Step 1");
  assert.equal(await page.textContent(".last-step"), first);
});

on("a clause can be chosen", "first", async (page) => {
  await run(page, "X if X = member([1, 2]) or X = 3", "query");
  await tab(page, "Debugger");
  await press(page, "Clauses");
  await press(page, "Choose 2");
  await sees(page, "top → 3");
});

on("a double click on the search tree goes back once", COLOURS, async (page) => {
  await run(page, "pair(X, Y)", "query");
  await tab(page, "Debugger");
  await sees(page, "Step 0");
  await page.keyboard.type("cccc");
  await page.locator("rect[aria-label$='holds']").nth(3).waitFor();
  const node = page.locator("rect[aria-label$='holds']").nth(2);
  const step = await node.getAttribute("data-key");
  await node.dblclick();
  await page.keyboard.type("s");
  await sees(page, `Step ${Number(step) + 1}`);
});

const LOOP = { "g.tfl": 'np(A, C) if np(A, B), pp(B, C).\nnp(["fish" | R], R).\npp(["in" | A], B) if np(A, B).\n' };

on("a left-recursive loop is stopped and shown, and the trace goes on", LOOP, async (page) => {
  await run(page, 'np(["fish"], [])', "query");
  await tab(page, "Debugger");
  await press(page, "Continue");
  await page.waitForTimeout(500);
  await keys(page, "Escape");
  await page.locator(".message", { hasText: /it kept \w+ np/ }).waitFor();
  const step = Number(/\d+/.exec((await page.textContent(".controls strong")) ?? ""));
  await page.keyboard.type("b");
  await sees(page, `Step ${step - 1}`);
});

on(
  "breakpoints and folding outlast an edit, and each window has its own trace",
  { "g.tfl": `untyped.\n${COLOURS["g.tfl"]}` },
  async (page, served) => {
    await run(page, "a:b:X if pair(X, Y)", "query");
    await tab(page, "Debugger");
    await page.getByLabel("Break at").fill("colour");
    await keys(page, "Enter");
    await sees(page, "colour ×");
    await page.locator(".panel:visible .avm .avm .avm-heading").click();
    await press(page, "Step");
    await sees(page, "Step 1");
    await edit(page, "% end", "% changed");
    await sees(page, "Step 0");
    assert.equal(await page.locator(".panel:visible .avm .avm:not(.open)").count(), 1);

    const other = await page.context().newPage();
    await other.goto(`${served.address}#tab=debugger&query=colour(X)`);
    await press(other, "Continue");
    await sees(other, "This is an answer.");
    await press(page, "Continue");
    await sees(page, "stopped at colour");
  },
);
