// Colour maps, scales, the range, the colour bar and no-data.

import assert from "node:assert/strict";
import { choose, drawn, eventually, pick, saved, shows, viewerTest } from "../browser.js";
import {
  assertSamePicture,
  commandJson,
  fixture,
  hex,
  judged,
  previewed,
  ramp,
  rgbaOf,
  run,
} from "../common.js";
import { PHONE, labelsOf, open, rampOf, setRange, small, tickAt, titleOf } from "./page.js";

viewerTest("the palette, the range and the frame change the picture, and what is saved", async (page) => {
  await pick(page, fixture("pictures.h5"));
  await choose(page, "indexed");
  await shows(
    page,
    small((x, y) => [ramp(x, y), ramp(x, y) >> 1, 0]),
  );
  await page.getByLabel("gray").check();
  await setRange(page, 0, 255);
  await shows(page, small(ramp));
  await page.getByLabel("cool").check();
  const cool = small((x, y) => [0, 255 - ramp(x, y), ramp(x, y)]);
  await shows(page, cool);
  const [png, hdf5] = [await saved(page, "#save-png"), await saved(page, "#save-hdf5")];
  assert.deepEqual([png.name, hdf5.name], ["pictures-indexed.png", "pictures-indexed.h5"]);
  assertSamePicture(rgbaOf(run("pngtopam", ["-alphapam", png.path])), cool);
  assert.equal(
    judged(hdf5.path)[hdf5.path]["/image"].hex,
    hex(small(ramp).data.filter((_, at) => at % 4 === 0)),
  );
  assert.deepEqual(commandJson("check", hdf5.path)[0].findings, []);

  await choose(page, "wide-range");
  await shows(page, rampOf("/wide-range"));
  await setRange(page, 1000, 1255);
  await shows(page, small(ramp));
  await page.selectOption("#scale", "sqrt");
  await shows(
    page,
    small((x, y) => Math.round(255 * Math.sqrt(ramp(x, y) / 255))),
  );
  await page.getByLabel("magma").check();
  await page.getByLabel("Reversed").check();
  await page.click("#range-full");
  await shows(page, rampOf("/wide-range", "--range", "full", "--scale", "sqrt", "--colormap", "magma_r"));
  await page.click("#range-auto");
  await shows(page, rampOf("/wide-range", "--range", "auto", "--scale", "sqrt", "--colormap", "magma_r"));
  await page.getByLabel("Reversed").uncheck();
  await page.getByLabel("gray").check();
  await page.click("#range-reset");
  await shows(page, rampOf("/wide-range"));

  await choose(page, "stack");
  await setRange(page, 0, 255);
  await page.locator("#frame-0").fill("2");
  await shows(
    page,
    small((x, y) => Math.floor(ramp(x, y) / 3)),
  );
});

/** The colour bar's red, green and blue at a height of the page. */
const barAt = (page, y) =>
  page.locator("#bar").evaluate((canvas, y) => {
    const { top, height } = canvas.getBoundingClientRect();
    const step = Math.max(Math.min(Math.floor(((y - top) / height) * canvas.height), canvas.height - 1), 0);
    return [...canvas.getContext("2d").getImageData(0, step, 1, 1).data.subarray(0, 3)];
  }, y);

viewerTest(
  "at each tick, the colour bar has the colour of a pixel of that value, on each scale",
  async (page) => {
    await open(page, "weather.nc");
    await titleOf(page, "#rulers .bar", "Air temperature (K)");
    await page.getByLabel("viridis").check();
    await setRange(page, 44, 244);
    for (const scale of ["linear", "sqrt", "log"]) {
      await page.selectOption("#scale", scale);
      const { data } = previewed(
        fixture("weather.nc"),
        "--range",
        "44,244",
        "--scale",
        scale,
        "--colormap",
        "viridis",
      );
      await eventually(async () => {
        const labels = await labelsOf(page, "#rulers .bar");
        assert.ok(labels.length >= 4);
        for (const label of labels) {
          // In this frame, a sample is the ramp plus 20, and the picture is upside down.
          const level = 2 * (label - 200) - 20;
          const x = Math.max(Math.ceil((level - 47) / 3), 8);
          const pixel = data.subarray(4 * (64 * (47 - (level - 3 * x)) + x));
          const color = await barAt(page, (await tickAt(page, "#rulers .bar", label)).y);
          assert.ok(
            color.every((it, channel) => Math.abs(it - pixel[channel]) <= 6),
            `${scale} at ${label}: ${color}`,
          );
        }
      });
    }
  },
);

viewerTest("a logarithmic bar is labelled by decades, and a picture in colour has none", async (page) => {
  await open(page, "scan.nxs");
  await setRange(page, 1, 10000);
  await page.selectOption("#scale", "log");
  await eventually(async () =>
    assert.deepEqual(await labelsOf(page, "#rulers .bar"), ["10000", "1000", "100", "10", "1"]),
  );
  await open(page, "pictures.h5");
  await choose(page, "colour");
  assert.ok((await page.isHidden("#bar")) && (await page.isHidden("#nodata")));
});

viewerTest("no-data has a colour that is far from all of each map's", async (page) => {
  await open(page, "weather.nc");
  await page.click("#zoom-actual");
  const names = await page.locator("#palettes .name").allInnerTexts();
  assert.deepEqual([...names].sort(), ["RdBu", "cividis", "gray", "inferno", "magma", "turbo", "viridis"]);
  for (const name of names) {
    await page.getByLabel(name).check();
    const { data } = previewed(fixture("weather.nc"), ...(name === "gray" ? [] : ["--colormap", name]));
    const backdrop = await eventually(async () => {
      const swatch = await page.locator("#nodata-swatch").evaluate((it) => it.style.backgroundColor);
      const color = swatch.match(/\d+/g).map(Number);
      const pixelOf = (x, y) => (x < 8 ? color : [...data.subarray(4 * (64 * y + x)).subarray(0, 4)]);
      assertSamePicture(await drawn(page), small(pixelOf));
      return color;
    });
    for (let at = 0; at < data.length; at += 4) {
      assert.ok(
        !data[at + 3] || backdrop.some((level, channel) => Math.abs(level - data[at + channel]) > 40),
        name,
      );
    }
  }
});

for (const [screen, options] of [
  ["desktop", {}],
  ["phone", PHONE],
]) {
  viewerTest(
    `on a ${screen}, the range's boxes show ten digits whole`,
    async (page) => {
      await open(page, "ten-digits.h5");
      await page.click("#range-full");
      await eventually(async () => assert.equal(await page.inputValue("#high"), "4236000236"));
      await setRange(page, -4000000001, 4236000236);
      for (const box of ["#low", "#high"]) {
        const [text, room] = await page.locator(box).evaluate((input) => {
          // The shorthand `font` is empty where digits are tabular.
          const { fontSize, fontFamily, paddingLeft } = getComputedStyle(input);
          const font = `${fontSize} ${fontFamily}`;
          const context = Object.assign(document.createElement("canvas").getContext("2d"), { font });
          return [context.measureText(input.value).width, input.clientWidth - 2 * parseFloat(paddingLeft)];
        });
        assert.ok(text > 60 && text <= room, `${text} in ${room}`);
      }
    },
    options,
  );
}

viewerTest("Hold keeps one frame's range for the others", async (page) => {
  await open(page, "scan.nxs");
  const held = previewed(fixture("scan.nxs")).range;
  await page.check("#range-hold");
  await page.locator("#frame-1").fill("3");
  await page.click("#zoom-actual");
  await shows(page, previewed(fixture("scan.nxs"), "--frame", 8, "--range", held.join()));
  await page.uncheck("#range-hold");
  await shows(page, previewed(fixture("scan.nxs"), "--frame", 8));
});
