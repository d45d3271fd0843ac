// Large compressed frames: what the page itself does for each, and what it leaves to workers.

import assert from "node:assert/strict";
import { drawn, says, viewerTest } from "../browser.js";
import { callsTo, open, recordCalls } from "./page.js";

viewerTest("stepping and playing leave the decoding to a worker, and never queue up frames", async (page) => {
  await recordCalls(page);
  await open(page, "eiger.h5");
  const [{ worker }] = await callsTo(page, "children");
  const previews = async () => (await callsTo(page, "preview")).filter((call) => call.worker === worker);
  const showsFrame = (frame) => page.locator(`#picture[data-frame="${frame}"]`).waitFor();
  await page.evaluate(() => {
    const put = CanvasRenderingContext2D.prototype.putImageData;
    Object.assign(window, { calls: [], mostPixels: 0 });
    CanvasRenderingContext2D.prototype.putImageData = function (image, ...place) {
      window.mostPixels = Math.max(window.mostPixels, image.width * image.height);
      put.call(this, image, ...place);
    };
    const slider = document.getElementById("frame-0");
    for (const frame of [0, 1, 2, 3, 5, 6, 7])
      Object.assign(slider, { value: frame }).dispatchEvent(new Event("input"));
  });
  await showsFrame(7);
  assert.deepEqual(
    (await previews()).map(({ args }) => args[1].frame),
    [0, 7],
  );

  await page.click("#region-all");
  await page.click(".play");
  await showsFrame(1);
  await page.locator("#frame-0").fill("6");
  await showsFrame(6);
  assert.ok((await previews()).every(({ behind }) => behind === 0));
  assert.ok((await callsTo(page, "means")).every((call) => call.worker !== worker && call.behind === 0));
  const mostPixels = await page.evaluate(() => window.mostPixels);
  assert.ok(mostPixels > 0 && mostPixels <= 1024 ** 2);

  // The bright square of frame 6 spans x 600 to 800.
  const { x, y, width, height } = await drawn(page);
  await page.mouse.move(x + (width * 780) / 2068, y + (height * 1100) / 2162);
  await says(page, "#readout", /value 1000$/);
});
