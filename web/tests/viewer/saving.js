// A region's mean through the frames, the files that are saved, and the buttons that cannot work.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { eventually, saved, says, viewerTest } from "../browser.js";
import { fixture } from "../common.js";
import { curveOf, numpy, open, openPath, pointAt, row, titleOf } from "./page.js";

async function savedCsv(page) {
  const { name, path } = await saved(page, "#save-csv");
  const [head, ...rows] = readFileSync(path, "utf8").trimEnd().split("\n");
  return {
    name,
    head,
    columns: [0, 1, 2].map((column) => rows.map((row) => Number(row.split(",")[column] || NaN))),
  };
}

async function drag(page, from, to) {
  const { x, y } = await pointAt(page, ...from);
  await page.mouse.down();
  await page.mouse.move(x + to[0], y + to[1], { steps: 2 });
  await page.mouse.up();
}

viewerTest("a region's mean is NumPy's, along either dimension, and is saved as CSV", async (page) => {
  const mean = (frames) =>
    `h5py.File(files[0])["entry/map/counts"][${frames}, 5:21, 10:31].mean((1, 2)).tolist()`;
  await open(page, "scan.nxs");
  await page.click("#region-draw");
  await drag(page, [30, 20], [10, 5]);
  await says(page, "#means-heading", /^Mean of 21 × 16 pixels from x 10, y 5$/);
  assert.deepEqual(await savedCsv(page), {
    name: "scan-counts-mean.csv",
    head: '"index","energy (eV)","Intensity (photons)"',
    columns: [[0, 1, 2, 3, 4], [700, 702.5, 705, 707.5, 710], numpy(mean("1, :"), fixture("scan.nxs"))],
  });
  await page.selectOption("#along", "along temperature");
  await page.locator("#frame-1").fill("4");
  await titleOf(page, "#spectrum .x", "temperature (K)");
  assert.deepEqual((await savedCsv(page)).columns[2], numpy(mean(":, 4"), fixture("scan.nxs")));
});

viewerTest("a mean is of the stored rows, in the file's units, and leaves out no-data", async (page) => {
  await open(page, "weather.nc");
  await page.keyboard.down("Shift");
  await drag(page, [2, 0], [11, 3]);
  await page.keyboard.up("Shift");
  const expected = `(200 + h5py.File(files[0])["air"][:, 44:, 8:12].mean((1, 2)) / 2).tolist()`;
  assert.deepEqual((await savedCsv(page)).columns[2], numpy(expected, fixture("weather.nc")));
  await page.click("#region-clear");
  await drag(page, [2, 2], [2, 2]);
  await says(page, "#means-heading", /^The pixel at x 2, y 45$/);
  assert.deepEqual((await savedCsv(page)).columns[2], [NaN, NaN, NaN, NaN]);
});

viewerTest("a click plots that pixel, and a click on the plot turns to that frame", async (page) => {
  await open(page, "exchange.h5");
  await drag(page, [10, 20], [10, 20]);
  await titleOf(page, "#spectrum .x", "Energy (eV)");
  await page.locator("#save-csv:enabled").waitFor();
  const [peak] = await curveOf(page, "#spectrum");
  await page.mouse.click(peak[3].x, peak[3].y);
  await says(page, "#frames .place", /^3 \/ 4 · 281\.5 eV$/);
  await drag(page, [50, 20], [50, 20]);
  await says(page, "#means-heading", /x 50, y 20$/);
  await page.locator("#save-csv:enabled").waitFor();
  const [dip] = await curveOf(page, "#spectrum");
  assert.ok(peak[2].y < peak[0].y - 50 && dip[2].y > dip[0].y + 50, JSON.stringify([peak, dip]));

  await open(page, "complex.h5");
  await page.selectOption("#part", "imag");
  await page.click("#range-full");
  await eventually(async () => assert.equal(await page.inputValue("#high"), String(4 * 63)));
});

viewerTest("NumPy reads a saved frame as the samples that libhdf5 reads", async (page) => {
  const compared = async (name, selection) => {
    const { name: savedName, path } = await saved(page, "#save-npy");
    const both = `np.load(files[0]), h5py.File(files[1])${selection}`;
    const judge = `(lambda a, b: [a.dtype.name, a.shape, np.array_equal(a, b)])(${both})`;
    return [savedName, ...numpy(judge, path, fixture(name))];
  };
  await open(page, "scan.nxs");
  assert.deepEqual(await compared("scan.nxs", '["entry/map/counts"][1, 2]'), [
    "scan-counts-7.npy",
    "uint16",
    [48, 64],
    true,
  ]);
  await page.selectOption("#y-axis", "Stage x (64)");
  await titleOf(page, "#rulers .y", "Stage x (mm)");
  assert.deepEqual((await compared("scan.nxs", '["entry/map/counts"][1, 2].T')).slice(2), [[64, 48], true]);
  await open(page, "pictures.h5");
  assert.deepEqual(await compared("pictures.h5", '["colour"]'), [
    "pictures-colour.npy",
    "uint8",
    [48, 64, 3],
    true,
  ]);
});

viewerTest("a button that cannot work is disabled", async (page) => {
  const offers = (...ids) =>
    eventually(async () => {
      const buttons = page.locator(":is(#saving, #status, #means) button:enabled:visible");
      assert.deepEqual(await buttons.evaluateAll((all) => all.map(({ id }) => id)), ids);
    });
  const [saves, zooms] = [
    ["png", "npy", "hdf5"].map((it) => `save-${it}`),
    ["out", "in", "fit", "fill", "actual"].map((it) => `zoom-${it}`),
  ];
  await offers();
  assert.ok(await page.isDisabled("#copy-link"));
  await open(page, "scan.nxs");
  await offers(...saves, ...zooms, "region-draw", "region-all");
  await page.click("#region-all");
  await offers(...saves, "save-csv", ...zooms, "region-draw", "region-all", "region-clear");
  await page.click("#region-clear");
  await offers(...saves, ...zooms, "region-draw", "region-all");
  await openPath(page, "/entry/spectrum/intensity");
  await offers("save-csv");
  await openPath(page, "/entry/sample/mass");
  await offers();
  await open(page, "bad-chunks.h5");
  await row(page, "/adler").click();
  await says(page, "#notice", /checksum/);
  await offers();
});
