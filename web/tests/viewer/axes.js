// Sliders, the choice of x and y, play, lines, and the file's own units.

import assert from "node:assert/strict";
import { drawn, says, shows, viewerTest } from "../browser.js";
import { fixture, previewed, ramp } from "../common.js";
import { curveOf, open, openPath, pointAt, setRange, tickAt, titleOf } from "./page.js";

const scanFrame = (frame, ...args) => previewed(fixture("scan.nxs"), "--frame", frame, ...args);
const assertNear = (actual, expected) =>
  assert.ok(Math.abs(actual - expected) <= 1.5, `${actual} for ${expected}`);

viewerTest("each dimension that counts frames has a slider, in its own units", async (page) => {
  await open(page, "scan.nxs");
  await setRange(page, 0, 5100);
  await page.click("#zoom-actual");
  await page.getByLabel("temperature", { exact: true }).fill("2");
  await page.getByLabel("energy", { exact: true }).fill("1");
  await says(page, "#frames", /temperature\s+2 \/ 2 · 300 K\s+energy\s+1 \/ 4 · 702\.5 eV/);
  await shows(page, scanFrame(2 * 5 + 1, "--range", "0,5100"));
  await pointAt(page, 10, 7);
  await says(page, "#readout", /^x 10 · 2\.5 mm +y 7 · 175 µm +value 4237 photons$/);
});

viewerTest("any two dimensions can be x and y", async (page) => {
  await open(page, "scan.nxs");
  await page.selectOption("#x-axis", "energy (5)");
  await says(page, "#frames", /temperature[^]*Stage x/);
  await page.getByLabel("Stage x", { exact: true }).fill("9");
  await titleOf(page, "#rulers .x", "energy (eV)");
  await pointAt(page, 3, 2);
  await shows(page, scanFrame(64 + 9, "--axes", ".xy."));
  await says(
    page,
    "#readout",
    new RegExp(`^x 3 · 707.5 eV +y 2 · 125 µm +value ${2600 + ramp(9, 2)} photons$`),
  );

  await open(page, "exchange.h5");
  assert.ok(await page.isDisabled("#x-axis"));
});

viewerTest("play goes round one dimension, until it is paused", async (page) => {
  await open(page, "scan.nxs");
  await page.locator("#picture").evaluate((canvas) => {
    window.shown = [];
    new MutationObserver(() => window.shown.push(+canvas.dataset.frame)).observe(canvas, {
      attributeFilter: ["data-frame"],
    });
  });
  const button = page.getByLabel("Play through temperature");
  await button.click();
  await page.waitForFunction(() => window.shown.length >= 4);
  await button.click();
  assert.deepEqual(await page.evaluate(() => window.shown.slice(0, 4)), [12, 2, 7, 12]);
  await page.locator("#busy").waitFor({ state: "hidden" });
  const count = await page.evaluate(() => window.shown.length);
  await page.waitForTimeout(300);
  assert.equal(await page.evaluate(() => window.shown.length), count);
});

viewerTest("ticks stand where the file puts their positions, with north up", async (page) => {
  await open(page, "weather.nc");
  await titleOf(page, "#rulers .x", "lon (degrees_east)");
  await titleOf(page, "#rulers .y", "lat (degrees_north)");
  const { x, y, width, height } = await drawn(page);
  assertNear((await tickAt(page, "#rulers .x", "100")).x, x + (50.5 * width) / 64);
  assertNear((await tickAt(page, "#rulers .y", "20")).y, y + (7.5 * height) / 48);
  await pointAt(page, 10, 7);
  const stored = ramp(10, 40) + 20;
  await says(
    page,
    "#readout",
    new RegExp(`y 40 · 20 degrees_north +value ${200 + stored / 2} K \\(stored ${stored}\\)$`),
  );

  await open(page, "radar.h5");
  await titleOf(page, "#rulers .bar", "DBZH");
  await pointAt(page, 2, 1);
  await says(page, "#readout", /^x 2 · 2\.25 km +y 1 · 11\.25° +value -28\.5 \(stored 7\)$/);
});

viewerTest("data of one dimension is a line on its own axis, with a gap for no-data", async (page) => {
  await open(page, "scan.nxs");
  await openPath(page, "/entry/spectrum/intensity");
  await titleOf(page, "#line .x", "q (1/nm)");
  await titleOf(page, "#line .y", "intensity (1/cm)");
  await page.check("#log-y");
  const pieces = await curveOf(page, "#line");
  assert.deepEqual(
    pieces.map(({ length }) => length),
    [30, 10],
  );
  assertNear(pieces[0][20].y, (await tickAt(page, "#line .y", "100")).y);
  assertNear(pieces[0][14].x, (await tickAt(page, "#line .x", "4")).x);
  await page.mouse.move(pieces[0][20].x, pieces[0][20].y);
  await says(page, "#readout", /^index 20 +q 5\.5 1\/nm +value 100 1\/cm$/);
  await page.mouse.down();
  await page.mouse.move(pieces[0][25].x, pieces[0][25].y);
  await page.mouse.up();
  assert.equal((await curveOf(page, "#line"))[0].length, 6);
  await page.click("#mode-values");
  await says(page, "#sheet", /20\s+100\s/);

  await open(page, "line.h5");
  assert.equal((await curveOf(page, "#line"))[0].length, 3);
});

viewerTest("a file that names a line opens on it, and one point in a million still shows", async (page) => {
  await open(page, "spectrum.nxs");
  const [points] = await curveOf(page, "#line");
  const peak = points.reduce((best, point) => (point.y < best.y ? point : best));
  assert.ok(points.length < 3000);
  assertNear(peak.y, (await tickAt(page, "#line .y", "200")).y);
  assertNear(peak.x, points[0].x + 0.654321 * (points.at(-1).x - points[0].x));
});
