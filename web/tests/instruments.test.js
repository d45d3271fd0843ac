// Every file of a folder of instruments' files opens in the viewer on the picture that `h5img preview` gives.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after } from "node:test";
import { eventually, pick, saved, says, start, stop, viewerTest } from "./browser.js";
import { assertSamePicture, previewed, rgbaOf, run } from "./common.js";

const folder = process.env.H5IMG_INSTRUMENTS;
const lines = readFileSync(`${folder}/pictures.jsonl`, "utf8").trim().split("\n");
const names = new Set(lines.map((line) => JSON.parse(line).file));
assert.ok(names.size > 0);

await start().catch(async (error) => (await stop(), Promise.reject(error)));
after(stop);

/** Whether `canvas` shows the part of `picture` that is in sight when its corner is at `left`, `top`. */
function showsAt(canvas, picture, backdrop, left, top) {
  for (let y = Math.max(top, 0); y < Math.min(top + picture.height, canvas.height); y++) {
    for (let x = Math.max(left, 0); x < Math.min(left + picture.width, canvas.width); x++) {
      const [from, to] = [4 * ((y - top) * picture.width + x - left), 4 * (y * canvas.width + x)];
      const alpha = picture.data[from + 3];
      const isSame = (channel) =>
        canvas.data[to + channel] === (alpha ? picture.data[from + channel] : backdrop[channel]);
      // A translucent pixel is a blend, which only the saved picture shows exactly.
      if (alpha % 255 === 0 && ![0, 1, 2].every(isSame)) return false;
    }
  }
  return true;
}

/** Holds the canvas to `picture` at its actual size, in the middle to within half a pixel. */
async function assertInSight(page, picture) {
  const { text, ...size } = await page.locator("#picture").evaluate((canvas) => {
    const { width, height, data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return { text: btoa(Array.from(data, (level) => String.fromCharCode(level)).join("")), width, height };
  });
  const canvas = { ...size, data: Buffer.from(text, "base64") };
  const swatch = await page.locator("#nodata-swatch").evaluate((it) => it.style.backgroundColor);
  const backdrop = swatch.match(/\d+/g)?.map(Number) ?? [];
  const margins = (room) => [Math.floor(room / 2), Math.ceil(room / 2)];
  const [lefts, tops] = [margins(canvas.width - picture.width), margins(canvas.height - picture.height)];
  assert.ok(
    lefts.some((left) => tops.some((top) => showsAt(canvas, picture, backdrop, left, top))),
    "the canvas does not show the command's picture",
  );
}

for (const name of names) {
  viewerTest(name, async (page) => {
    // A large picture keeps the range of its overview when it is zoomed into.
    const usual = previewed(`${folder}/${name}`);
    const contrast = ["--range", usual.range?.join(), "--scale", usual.scale];
    const isAveraged = Math.max(usual.width, usual.height) === 1024;
    const expected = isAveraged
      ? previewed(`${folder}/${name}`, "--size", "full", ...(usual.range ? contrast : []))
      : usual;
    await pick(page, `${folder}/${name}`);
    await page.locator("#save-png:enabled").waitFor();
    assert.equal(await page.getAttribute("#images label:has(:checked)", "title"), expected.path);
    assert.equal(Number(await page.getAttribute("#picture", "data-frame")), expected.frame);
    await page.click("#zoom-actual");
    await eventually(() => assertInSight(page, expected));
    const { path } = await saved(page, "#save-png");
    assertSamePicture(rgbaOf(run("pngtopam", ["-alphapam", path])), expected, "the saved picture");
    await says(page, "#verdict", /onform|marked/);
    assert.ok(await page.isHidden("#alert"));
  });
}
