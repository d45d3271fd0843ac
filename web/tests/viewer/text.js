// Text from a file stays text.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { eventually, pick, saved, says, viewerTest } from "../browser.js";
import { fixture } from "../common.js";
import { numpy, open, row, titleOf } from "./page.js";

viewerTest("markup in a file shows as text", async (page) => {
  const markup = /<img src=x onerror="document\.title='run'">/;
  const name = `<img src=x onerror="document.title='run'">\u202e.h5`;
  await pick(page, {
    name,
    mimeType: "application/octet-stream",
    buffer: readFileSync(fixture("markup.h5")),
  });
  await page.click("#findings-section summary");
  for (const place of ["#file-name", "#images", "#tree", "#path", "#attributes", "#warnings", "#findings"])
    await says(page, place, /<img src=x/);
  await says(page, "#images", markup);
  await says(page, "#file-name", /\\u\{202e\}/);
  assert.equal(await page.locator("img:not([src='icon.svg'])").count(), 0);
  assert.match((await saved(page, "#save-png")).name, /^[\w-]+\.png$/);
});

viewerTest(
  "names and units stay text on axes, in the CSV, in the address and in a file's name",
  async (page) => {
    const markup = `<img src=x onerror="document.title='run'">`;
    await open(page, "formula.nxs");
    await titleOf(page, "#rulers .bar", markup);
    await says(page, "#frames", /<img src=x/);
    await row(page, "/data").click();
    await says(page, "#sheet", /text\s+\S.*\s<img src=x/);
    await page.locator("#sheet button", { hasText: "<img" }).click();
    await titleOf(page, "#line .x", markup);
    await says(page, "#path", /&frame=9#%\\u\{202e\}$/);

    const { name, path } = await saved(page, "#save-csv");
    assert.match(name, /^[\w-]+\.csv$/);
    const rows = numpy(`list(__import__("csv").reader(open(files[0], encoding="utf-8")))`, path);
    assert.deepEqual(rows.slice(0, 2), [
      ["index", markup, `'=HYPERLINK("x"),\\u{a}2 (${markup})`],
      ["0", "0", "0"],
    ]);
    await eventually(async () => {
      const fragment = await page.evaluate(() => location.hash.slice(1));
      assert.match(fragment, /^[\w%/.+=&]+$/);
      assert.deepEqual(
        [...new URLSearchParams(fragment)],
        [
          ["file", "formula.nxs"],
          ["path", `/data/${markup}&frame=9#%\u202e`],
        ],
      );
    });
    assert.equal(await page.locator("img:not([src='icon.svg'])").count(), 0);
    assert.equal(await page.title(), "formula.nxs – h5img viewer");
  },
);
