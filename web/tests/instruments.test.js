// Every file of a folder of instruments' files opens in the viewer on the picture that `h5img preview` gives.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after } from "node:test";
import { eventually, pick, saved, start, stop, viewerTest } from "./browser.js";
import { assertSamePicture, previewed, rgbaOf, run } from "./common.js";

const folder = process.env.H5IMG_INSTRUMENTS;
const lines = readFileSync(`${folder}/pictures.jsonl`, "utf8").trim().split("\n");
const names = new Set(lines.map((line) => JSON.parse(line).file));
assert.ok(names.size > 0);

await start().catch(async (error) => (await stop(), Promise.reject(error)));
after(stop);

/** The two grays of the checkerboard behind transparent pixels. */
const BACKDROP = [0x88, 0xbb];

/** Holds the canvas to the part of `picture` that is in sight when it lies in the middle, at its actual size. */
async function assertInSight(page, picture) {
  const { text, width, height } = await page.locator("#picture").evaluate((canvas) => {
    const { width, height, data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return { text: btoa(Array.from(data, (level) => String.fromCharCode(level)).join("")), width, height };
  });
  const shown = Buffer.from(text, "base64");
  const [left, top] = [width - picture.width, height - picture.height].map((room) => Math.round(room / 2));
  for (let y = Math.max(top, 0); y < Math.min(top + picture.height, height); y++) {
    for (let x = Math.max(left, 0); x < Math.min(left + picture.width, width); x++) {
      const [from, to] = [4 * ((y - top) * picture.width + x - left), 4 * (y * width + x)];
      const alpha = picture.data[from + 3];
      const isRight =
        alpha === 0
          ? BACKDROP.includes(shown[to])
          : alpha < 255 || [0, 1, 2].every((channel) => shown[to + channel] === picture.data[from + channel]);
      if (!isRight) assert.fail(`the canvas differs at ${x - left},${y - top}`);
    }
  }
}

for (const name of names) {
  viewerTest(name, async (page) => {
    const expected = previewed(`${folder}/${name}`, "--size", "full");
    await pick(page, `${folder}/${name}`);
    await page.locator("#save-png:enabled").waitFor();
    assert.equal(await page.getAttribute("#images label:has(:checked)", "title"), expected.path);
    assert.equal(Number(await page.inputValue("#frame")), expected.frame);
    await page.click("#zoom-actual");
    await eventually(() => assertInSight(page, expected));
    const { path } = await saved(page, "#save-png");
    assertSamePicture(rgbaOf(run("pngtopam", ["-alphapam", path])), expected, "the saved picture");
  });
}
