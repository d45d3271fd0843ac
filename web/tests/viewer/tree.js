// The whole file as a tree: what it reads, its search, attributes and values.

import assert from "node:assert/strict";
import { eventually, says, viewerTest } from "../browser.js";
import { callsTo, curveOf, open, openPath, recordCalls, row } from "./page.js";

viewerTest("the pictures come first, and the tree reads a group only when it opens", async (page) => {
  await recordCalls(page);
  await open(page, "scan.nxs");
  assert.deepEqual(await page.locator("#images .name").allInnerTexts(), ["counts", "orientation"]);
  const [pictures, tree] = [
    await page.locator("#images").boundingBox(),
    await page.locator("#tree").boundingBox(),
  ];
  assert.ok(pictures.y + pictures.height <= tree.y);
  assert.equal(await row(page, "/entry/map/counts").getAttribute("aria-selected"), "true");
  const groupsRead = async () => [...new Set((await callsTo(page, "children")).map(({ args }) => args[0]))];
  assert.deepEqual(await groupsRead(), ["/", "/entry", "/entry/map"]);

  await row(page, "/entry/sample").click();
  await says(page, "#attributes", /NX_class\s+NXsample/);
  await says(
    page,
    "#tree",
    /alias\s+12\.25\s+elements\s+\[2\]\s+lost\s+→ \/nowhere\s+mass\s+12\.25\s+name\s+dry silica/,
  );
  await says(page, "#sheet", /mass\s+float64\s+12\.25/);
  await row(page, "/entry/sample").click();
  await eventually(async () => assert.equal(await row(page, "/entry/sample/mass").count(), 0));
});

viewerTest("scalars, text and small arrays show their values", async (page) => {
  await open(page, "scan.nxs");
  const expected = {
    mass: /^12\.25 mg$/,
    alias: /^12\.25 mg$/,
    notes: /^first\nsecond$/,
    elements: /0\s+Si\s+1\s+O$/,
    orientation: /1\s+1\.5\s+2\s+2\.5\s+2\s+3\s+3\.5\s+4$/,
  };
  await row(page, "/entry/sample").click();
  for (const [name, pattern] of Object.entries(expected)) {
    await row(page, `/entry/sample/${name}`).click();
    await says(page, "#sheet", pattern);
  }
  await page.click("#mode-plot");
  await page.locator("#save-png:enabled").waitFor();
  await row(page, "/entry/sample/lost").click();
  await says(page, "#notice", /\/entry\/sample\/lost: no such object/);
});

viewerTest("a search finds paths by each of its words, in either case", async (page) => {
  await open(page, "scan.nxs");
  await page.fill("#search", "MASS sam");
  await says(page, "#found-count", /^1 path$/);
  await page.keyboard.press("Enter");
  await says(page, "#sheet", /^12\.25 mg$/);
  await page.fill("#search", "unheard of");
  await says(page, "#found-count", /^0 paths$/);
  await page.keyboard.press("Escape");
  assert.equal(await row(page, "/entry/sample/mass").getAttribute("aria-selected"), "true");
});

viewerTest("of 100,000 objects in one group, only those in sight are read and drawn", async (page) => {
  await recordCalls(page);
  await open(page, "crowd.h5");
  await says(page, "#images-count", /first 200/);
  await page.focus("#tree");
  await page.keyboard.press("End");
  await row(page, "/runs/run099999").waitFor();
  await page.locator("#tree").evaluate((tree) => (tree.scrollTop = tree.scrollHeight / 2));
  await row(page, "/runs/run050001").waitFor();

  await page.fill("#search", "run08765");
  await says(page, "#found-count", /^10 paths$/);
  await page.fill("#search", "run");
  await says(page, "#found-count", /^100,001 paths; the first 200/);
  await openPath(page, "/runs/run087654");
  await row(page, "/runs/run087654").click();
  await eventually(async () => assert.equal((await curveOf(page, "#line"))[0].length, 20));

  const [pages, [ranking]] = [await callsTo(page, "children"), await callsTo(page, "pictures")];
  assert.ok(pages.reduce((rows, { args }) => rows + args[2], 0) <= 1200, JSON.stringify(pages));
  assert.ok((await page.locator("*").count()) < 3000);
  // What walks the whole file does so in the other worker.
  const walks = [ranking, ...(await callsTo(page, "search")), ...(await callsTo(page, "check"))];
  assert.ok(walks.every(({ worker }) => worker !== pages[0].worker));
});
