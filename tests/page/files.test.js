import assert from "node:assert/strict";
import { readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";

import { currentLine, edit, keys, on, press, run, save, sees } from "./bench.js";

const LINES = { "g.tfl": "% one\n% two\n% three\n" };

on("an edit here and one on disk are both saved", LINES, async (page, served) => {
  await edit(page, "one", "mine");
  served.change("g.tfl", "two", "theirs");
  await save(page);
  assert.equal(served.read("g.tfl"), "% mine\n% theirs\n% three\n");
});

on("a collision stays in view until it is answered, and the loser is kept", LINES, async (page, served) => {
  await edit(page, "one", "mine");
  served.write("g.tfl", "% theirs\n% two\n% also theirs\n");
  await keys(page, "Control+s");
  await press(page, "Editor");
  await sees(page, "cannot be saved yet");
  await page.locator("#problems:not(.stale)").waitFor({ state: "attached" });
  assert.deepEqual(await page.locator(".collision pre:visible").allTextContents(), ["% mine", "% theirs"]);

  await page.getByLabel("Keep the page's").check();
  await press(page, "Merge and save");
  await page.locator(".collision").waitFor({ state: "detached" });
  assert.equal(served.read("g.tfl"), "% mine\n% two\n% also theirs\n");
  assert.equal(
    readFileSync((await page.textContent(".notice code")) ?? "", "utf8"),
    "% theirs\n% two\n% also theirs\n",
  );
});

on("an unsaved edit survives a reload, and a restart under another path", LINES, async (page, served) => {
  await edit(page, "one", "mine");
  await page.reload();
  await sees(page, "% mine");
  await served.stop();
  symlinkSync(served.folder, join(served.root, "link"));
  await served.start("link/../link/g.tfl");
  await page.goto(served.address);
  await sees(page, "% mine");
  assert.equal(served.read("g.tfl"), LINES["g.tfl"]);
  await press(page, "Revert");
  await sees(page, "% one");
  assert.match(readFileSync((await page.textContent(".notice code")) ?? "", "utf8"), /mine/);
});

on("what is typed while the server is down is saved when it is back", LINES, async (page, served) => {
  await served.stop();
  await edit(page, "one", "mine");
  await sees(page, "Sortal does not answer");
  await served.start(undefined, new URL(served.address).port);
  await save(page);
  assert.match(served.read("g.tfl"), /mine/);
});

on("a deleted file can be written again", LINES, async (page, served) => {
  rmSync(join(served.folder, "g.tfl"));
  await press(page, "Write it again");
  await page.locator(".notice").waitFor({ state: "detached" });
  assert.equal(served.read("g.tfl"), LINES["g.tfl"]);
});

on("a save does not wait behind a search", LINES, async (page, served) => {
  await run(page, "X > Y, Y > X, X > 0", "query");
  await page.locator("#stop:enabled").waitFor();
  await page.route("**/stop", (route) => route.fulfill());
  await edit(page, "one", "mine");
  await save(page);
  assert.match(served.read("g.tfl"), /mine/);
  assert.ok(await page.isEnabled("#stop"));
});

on("two windows share their edits", LINES, async (page, served) => {
  const other = await page.context().newPage();
  await other.goto(served.address);
  await sees(other, "% one");
  await Promise.all([edit(page, "one", "here"), edit(other, "three", "there")]);
  await Promise.all([sees(page, "% there"), sees(other, "% here")]);
});

on("a change on disk shows in the editor before a link points into it", "first", async (page, served) => {
  served.write("first.tfl", `% new\n% lines\n${served.read("first.tfl")}`);
  await run(page, "the dogs sleeps");
  await page.locator(".panel .message .link").first().click();
  await page.locator("#keyboard:focus").waitFor();
  assert.equal((await currentLine(page)).trim(), await page.locator(".panel .source code").first().textContent());
});
