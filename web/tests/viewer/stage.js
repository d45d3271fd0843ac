// Zooming and panning.

import assert from "node:assert/strict";
import { choose, drawn, eventually, pick, says, shows, viewerTest } from "../browser.js";
import { fixture, ramp } from "../common.js";
import { colour, magnified, open, rampOf, setRange, small } from "./page.js";

viewerTest("it zooms, pans, and reads the value under the pointer", async (page) => {
  await pick(page, fixture("pictures.h5"));
  await choose(page, "colour");
  await shows(page, small(colour));
  await page.click("#zoom-in");
  const { x, y } = await shows(page, magnified(2, colour));
  await page.mouse.move(x + 21, y + 15);
  await says(page, "#readout", /x 10 +y 7 +value 40, 35, 17/);
  await page.mouse.wheel(0, -300);
  const before = await shows(page, magnified(4, colour));
  await says(page, "#readout", /x 10 +y 7 /);
  await page.mouse.down();
  await page.mouse.move(x + 21 - 90, y + 15 + 40, { steps: 3 });
  await page.mouse.up();
  const moved = await shows(page, magnified(4, colour));
  assert.deepEqual([moved.x - before.x, moved.y - before.y], [-90, 40]);

  await choose(page, "upside-down");
  const top = await shows(page, rampOf("/upside-down"));
  await page.mouse.move(top.x + 2.5, top.y + 0.5);
  await says(page, "#readout", /x 2 +y 47 +value 53/);
});

viewerTest("a frame larger than any canvas shows every pixel once it is zoomed into", async (page) => {
  await pick(page, fixture("mosaic.h5"));
  await choose(page, "mosaic");
  await setRange(page, 0, 255);
  await page.selectOption("#scale", "linear");
  const row = Array.from({ length: 63 }, (_, x) => ramp(x + 1, 24)).join();
  await eventually(async () => {
    const middle = await page.locator("#picture").evaluate((canvas) => {
      const { data } = canvas
        .getContext("2d")
        .getImageData(0, Math.round(canvas.height / 2), canvas.width, 1);
      return data.filter((_, at) => at % 4 === 0).join();
    });
    assert.ok(middle.includes(row));
  });
});

viewerTest(
  "Fill stretches the picture over the view, and the pointer still finds its pixel",
  async (page) => {
    await open(page, "scan.nxs");
    await page.click("#zoom-fill");
    const [{ width, height }, box] = [await drawn(page), await page.locator("#picture").boundingBox()];
    assert.deepEqual([width, height], [box.width, box.height].map(Math.round));
    await page.mouse.move(box.x + (box.width * 60.5) / 64, box.y + (box.height * 40.5) / 48);
    await says(page, "#readout", /^x 60 .* y 40 /);
  },
);
