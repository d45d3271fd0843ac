// By keyboard alone, by touch, and at the width of a phone.

import assert from "node:assert/strict";
import { choose, drawn, eventually, pick, saved, says, shows, viewerTest } from "../browser.js";
import { assertSamePicture, fixture } from "../common.js";
import { PHONE, doubled, keyboardOf, open, rampOf, row, stackFrame, titleOf } from "./page.js";

viewerTest("pictures work by keyboard", async (page) => {
  const { press, tabTo } = keyboardOf(page);
  const openBy = async (name, button) => {
    await tabTo(button);
    await pick(page, fixture(name), () => press("Enter"));
    await says(page, "#file-name", new RegExp(name));
    await page.locator("#save-png:enabled").waitFor();
  };
  await openBy("pictures.h5", "#choose");
  await press("ArrowDown");
  await page.getByLabel("cool").waitFor();
  await tabTo("#picture");
  await press("1", "+");
  await tabTo("#palettes :checked");
  await press("ArrowDown", "ArrowDown");
  await shows(page, doubled(rampOf("/stack", "--frame", 0)));
  await tabTo("#high-thumb");
  await press("Home", "ArrowUp");
  await eventually(async () => {
    const range = [await page.inputValue("#low"), await page.inputValue("#high")];
    assert.ok(range[1] - range[0] <= 3, range.join());
    assertSamePicture(await drawn(page), doubled(rampOf("/stack", "--frame", 0, "--range", range.join())));
  });

  await openBy("exchange.h5", "#open");
  await tabTo("#picture");
  await press("1", "PageUp");
  await shows(page, stackFrame(1));
  await tabTo("#frame-0");
  await press("ArrowRight");
  await shows(page, stackFrame(2));
  await tabTo("#picture");
  await press("Shift+ArrowLeft", "Shift+ArrowLeft", "Shift+ArrowUp", "ArrowRight", "ArrowDown", "Enter");
  await says(page, "#readout", /x 1 · 1 µm +y 1 · 1 µm +value 4$/);
  await says(page, "#means-heading", /x 1, y 1$/);
  await press("ArrowRight", "ArrowRight", "ArrowDown", "Shift+Enter");
  await says(page, "#means-heading", /^Mean of 3 × 2 pixels from x 1, y 1$/);
  await tabTo("#save-png");
  const { name } = await saved(page, () => press("Enter"));
  assert.equal(name, "exchange-image_exchange-2.png");
});

viewerTest("the tree, the search, the axes, play and lines work by keyboard", async (page) => {
  const { press, tabTo } = keyboardOf(page);
  const isAt = (name) =>
    eventually(async () =>
      says(page, `#${await page.getAttribute("#tree", "aria-activedescendant")} .name`, name),
    );
  await open(page, "scan.nxs");
  await tabTo("#picture");
  await press(" ");
  await says(page, "#frames", /4 \/ 4/);
  await press(" ");
  assert.equal(await page.locator(".play[aria-pressed=true]").count(), 0);
  await tabTo("#x-axis");
  await press("ArrowUp");
  await titleOf(page, "#rulers .x", "height (µm)");
  await press("ArrowUp");
  await titleOf(page, "#rulers .x", "energy (eV)");

  await tabTo("#tree");
  await press("ArrowLeft", "ArrowLeft", "End");
  await isAt(/^spectrum$/);
  await press("ArrowRight");
  await row(page, "/entry/spectrum/q").waitFor();
  await press("ArrowRight", "Enter");
  await titleOf(page, "#line .x", "q (1/nm)");
  await tabTo("#line");
  await press("End", "ArrowLeft");
  await says(page, "#readout", /^index 39 /);
  await tabTo("#search");
  await page.keyboard.type("name");
  await says(page, "#found-count", /^1 path$/);
  await press("Enter");
  await says(page, "#sheet", /^dry silica$/);
});

viewerTest(
  "it works by touch",
  async (page) => {
    await pick(page, fixture("exchange.h5"));
    await choose(page, "image_exchange");
    const { x, y } = await shows(page, doubled(stackFrame(2)));
    const touch = await page.context().newCDPSession(page);
    const fingers = (type, ...columns) =>
      touch.send("Input.dispatchTouchEvent", {
        type,
        touchPoints: columns.map((at, id) => ({ x: x + at, y: y + 20, id })),
      });
    await page.touchscreen.tap(x + 10.5, y + 20.5);
    await says(page, "#means-heading", /x 1[01], y 2[01]$/);
    await fingers("touchStart", 0, 50);
    await fingers("touchMove", 0, 150);
    await fingers("touchEnd");
    await says(page, "#zoom", /^300%$/);
  },
  { ...PHONE, isMobile: true, hasTouch: true, chromiumOnly: true },
);

viewerTest(
  "at the width of a phone, nothing sticks out, and what is chosen in the tree comes into sight",
  async (page) => {
    const stickingOut = () =>
      page.evaluate(() => {
        const isOut = ({ left, right }) => left < 0 || right > innerWidth;
        const parts = [...document.querySelectorAll("button, select, input, svg text, #picture")];
        const out = parts.filter(
          (part) => !part.closest("#images, #sheet") && isOut(part.getBoundingClientRect()),
        );
        return [document.documentElement.scrollWidth > innerWidth, ...out.map((part) => part.outerHTML)];
      });
    for (const name of ["markup.h5", "formula.nxs", "weather.nc", "scan.nxs"]) {
      await open(page, name);
      assert.deepEqual(await stickingOut(), [false]);
    }
    await page.click("#region-all");
    await page.locator("#save-csv:enabled").waitFor();
    assert.deepEqual(await stickingOut(), [false]);
    await row(page, "/entry/map/width").click();
    await titleOf(page, "#line .y", "Stage x (mm)");
    const { y, height } = await page.locator("#line").boundingBox();
    assert.ok(y >= 0 && y + height <= PHONE.viewport.height, `${y}`);
    assert.deepEqual(await stickingOut(), [false]);
  },
  PHONE,
);
