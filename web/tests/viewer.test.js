// The viewer as people use it. Expected pixels come from the fixtures' formulas, or from the command.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after } from "node:test";
import {
  choose,
  drawn,
  eventually,
  origin,
  pick,
  saved,
  says,
  shows,
  start,
  stop,
  viewerTest,
} from "./browser.js";
import { assertSamePicture, commandJson, exported, fixture, golden, hex, judged } from "./common.js";
import { pictureOf, previewed, ramp, rgbaOf, root, run } from "./common.js";

await start().catch(async (error) => (await stop(), Promise.reject(error)));
after(stop);

const colour = (x, y) => [4 * x, 5 * y, x + y];
const small = (paint) => pictureOf(64, 48, paint);
const magnified = (times, paint) =>
  pictureOf(64 * times, 48 * times, (x, y) => paint((x / times) | 0, (y / times) | 0));
const stackFrame = (frame) => previewed(fixture("exchange.h5"), "--frame", frame);
const rampOf = (path, ...args) => previewed(fixture(`pictures.h5:${path}`), ...args);
const doubled = ({ data }) => magnified(2, (x, y) => [...data.subarray(4 * (64 * y + x)).subarray(0, 4)]);
const PHONE = { viewport: { width: 360, height: 740 }, deviceScaleFactor: 2, isMobile: true, hasTouch: true };

/** The heights of the plotted line at its left end and in its middle. */
const curveOf = (page) =>
  page.locator("#spectrum").evaluate((canvas) => {
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const points = [];
    for (let at = 0; at < data.length; at += 4) {
      if (data[at] > data[at + 2] + 100)
        points.push({ x: (at / 4) % width, height: -Math.floor(at / 4 / width) });
    }
    points.sort((a, b) => a.x - b.x);
    const middle = (points[0].x + points.at(-1).x) / 2;
    return { end: points[0].height, middle: points.find(({ x }) => x >= middle).height };
  });

async function setRange(page, low, high) {
  await page.fill("#low", String(low));
  await page.fill("#high", String(high));
  await page.keyboard.press("Enter");
}

viewerTest(
  "the sample opens, conforms, and shows as the command exports it",
  async (page) => {
    await page.click("#sample");
    await says(page, "#verdict", /^Conforms: 7 objects/);
    assert.deepEqual(await page.locator("#images .name").allInnerTexts(), [
      "image_exchange",
      "julia",
      "lake",
    ]);
    await choose(page, "lake");
    await shows(page, exported(`${root}/web/viewer/sample.h5:/pictures/lake`));
    await says(page, "#metadata", /IMAGE_TRUECOLOR[^]*A lake at dusk/);
    assert.equal(page.workers().length, 1);
  },
  { viewport: { width: 1600, height: 800 } },
);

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
  await page.locator("#frame").fill("2");
  await shows(
    page,
    small((x, y) => Math.floor(ramp(x, y) / 3)),
  );
});

viewerTest("a file without marked images opens on its picture, by its own axes and no-data", async (page) => {
  const expected = previewed(fixture("detector.h5"));
  await pick(page, fixture("detector.h5"));
  await page.locator("#save-png:enabled").waitFor();
  assert.deepEqual(await page.locator("#images .name").allInnerTexts(), ["counts", "mask"]);
  await says(page, "#frame-label", /^1 \/ 4$/);
  assertSamePicture(rgbaOf(run("pngtopam", ["-alphapam", (await saved(page, "#save-png")).path])), expected);
  await page.click("#zoom-actual");
  const { x, y } = await drawn(page);
  await page.mouse.move(x + 31.5, y + 1.5);
  await says(page, "#readout", /value -1 \(no data\)$/);
  await page.mouse.click(x + 1.5, y + 2.5);
  await says(page, "#readout", /value 10 \(5 Gy\)$/);
  await says(page, "#spectrum-heading", /x 1, y 2, by frame/);
  const { path } = await saved(page, "#save-hdf5");
  const frame = Int32Array.from({ length: 64 * 48 }, (_, at) =>
    at % 64 >= 30 && at % 64 < 33 ? -1 : 2 * ramp(at % 64, at >> 6),
  );
  assert.deepEqual(judged(path)[path]["/image"], { shape: [48, 64], dtype: "int32", hex: hex(frame) });
});

viewerTest(
  "a click plots that pixel's spectrum, and a click on the plot turns to that frame",
  async (page) => {
    await pick(page, fixture("exchange.h5"));
    await choose(page, "image_exchange");
    const { x, y } = await shows(page, stackFrame(2));
    await page.mouse.click(x + 10.5, y + 20.5);
    await says(page, "#spectrum-heading", /x 10, y 20, by Energy \(eV\)/);
    await page.locator("#frame").fill("0");
    await page.click("#spectrum");
    await says(page, "#frame-label", /^2 \/ 4 · 281 eV$/);
    await page.locator("#frame").fill("1");
    const peak = await curveOf(page);
    await page.mouse.click(x + 50.5, y + 20.5);
    await says(page, "#spectrum-heading", /x 50, y 20/);
    const dip = await curveOf(page);
    assert.ok(peak.middle > peak.end + 80 && dip.middle < dip.end - 80, JSON.stringify([peak, dip]));

    await pick(page, fixture("complex.h5"));
    await page.selectOption("#part", "imag");
    await page.click("#range-full");
    await eventually(async () => assert.equal(await page.inputValue("#high"), String(4 * 63)));
    await pick(page, fixture("line.h5"));
    await says(page, "#spectrum-heading", /^Spectrum, by point/);
  },
);

viewerTest("everything works by keyboard", async (page) => {
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const tabTo = async (selector) => {
    for (let tabs = 0; !(await page.evaluate((it) => document.activeElement.matches(it), selector)); tabs++) {
      assert.ok(tabs < 30, `Tab never reaches ${selector}`);
      await press("Tab");
    }
  };
  const open = async (name, button) => {
    const chooser = page.waitForEvent("filechooser");
    await tabTo(button);
    await press("Enter");
    await (await chooser).setFiles(fixture(name));
    await says(page, "#file-name", new RegExp(name));
    await page.locator("#save-png:enabled").waitFor();
  };
  await open("pictures.h5", "#choose");
  await press("ArrowDown");
  await page.getByLabel("cool").waitFor();
  await tabTo("#picture");
  await press("1", "+");
  await tabTo("#palettes input");
  await press("ArrowDown", "ArrowDown");
  await shows(page, doubled(rampOf("/stack", "--frame", 0)));
  await tabTo("#high-thumb");
  await press("Home", "ArrowUp");
  await eventually(async () => {
    const range = [await page.inputValue("#low"), await page.inputValue("#high")];
    assert.ok(range[1] - range[0] <= 3, range.join());
    assertSamePicture(await drawn(page), doubled(rampOf("/stack", "--frame", 0, "--range", range.join())));
  });

  await open("exchange.h5", "#open");
  await tabTo("#picture");
  await press("1", "PageUp");
  await shows(page, stackFrame(1));
  await tabTo("#frame");
  await press("ArrowRight");
  await shows(page, stackFrame(2));
  await press("Shift+Tab");
  await tabTo("#picture");
  await press("Shift+ArrowLeft", "Shift+ArrowLeft", "Shift+ArrowUp", "ArrowRight", "ArrowDown", "Enter");
  await says(page, "#readout", /x 1 +y 1 +value 4$/);
  await says(page, "#spectrum-heading", /x 1, y 1,/);
  await tabTo("#save-png");
  const [download] = await Promise.all([page.waitForEvent("download"), press("Enter")]);
  assert.equal(download.suggestedFilename(), "exchange-image_exchange-2.png");
});

viewerTest(
  "it fits a phone, and works by touch",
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
    await says(page, "#spectrum-heading", /x 1[01], y 2[01],/);
    await fingers("touchStart", 0, 50);
    await fingers("touchMove", 0, 150);
    await fingers("touchEnd");
    await says(page, "#zoom", /^300%$/);
    for (const file of ["exchange.h5", "markup.h5"]) {
      await pick(page, fixture(file));
      await says(page, "#file-name", new RegExp(file));
      await says(page, "#verdict", /onform/);
      assert.deepEqual(
        await page.evaluate(() => [innerWidth, document.documentElement.scrollWidth]),
        [360, 360],
      );
    }
  },
  PHONE,
);

viewerTest("a dropped PNM file opens, and is saved as HDF5", async (page) => {
  const dataTransfer = await page.evaluateHandle(
    (bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(bytes)], "photo.ppm"));
      return transfer;
    },
    [...readFileSync(golden("truecolor.ppm"))],
  );
  await page.dispatchEvent("main", "drop", { dataTransfer });
  await choose(page, "image");
  const expected = rgbaOf(run("pamtopam", [], readFileSync(golden("truecolor.ppm"))));
  await shows(page, expected);
  assertSamePicture(exported((await saved(page, "#save-hdf5")).path), expected);
});

viewerTest("a bad file gives a plain message, and the open one stays", async (page) => {
  const bad = (name, buffer) => pick(page, { name, mimeType: "application/octet-stream", buffer });
  await bad("notes.h5", Buffer.from("Dear diary"));
  await says(page, "[role=alert]", /^Cannot open notes\.h5: .*HDF5.*PPM\.$/);
  await pick(page, fixture("pictures.h5"));
  await choose(page, "colour");
  assert.ok(await page.isHidden("#alert"));
  await bad("half.h5", readFileSync(fixture("pictures.h5")).subarray(0, 3000));
  await says(page, "[role=alert]", /^Cannot open half\.h5: .*truncated/);
  await choose(page, "indexed");
  await choose(page, "colour");
  await shows(page, small(colour));
  await page.locator("#images label", { hasText: "jpeg" }).click();
  await says(page, "#notice", /\/jpeg: it has one dimension/);
  await says(page, "#findings", /\/warm: PAL_VERSION/);
  await pick(page, fixture("bad-chunks.h5"));
  await page.locator("#images label", { hasText: "adler" }).click();
  await says(page, "#notice", /\/adler: .*checksum/);
  await pick(page, fixture("unfinished.h5"));
  await says(page, "#warnings", /open for writing/);
  await pick(page, fixture("no-images.h5"));
  await says(page, "#notice", /no picture/);
  await pick(page, fixture("master.h5"));
  await says(page, "#notice", /part_1\.h5/);
  await eventually(() => assert.equal(page.workers().length, 1));
});

viewerTest("markup in a file shows as text", async (page) => {
  const markup = /<img src=x onerror="document\.title='run'">/;
  const name = `<img src=x onerror="document.title='run'">\u202e.h5`;
  await pick(page, {
    name,
    mimeType: "application/octet-stream",
    buffer: readFileSync(fixture("markup.h5")),
  });
  for (const place of ["#file-name", "#images", "#metadata", "#warnings", "#findings"])
    await says(page, place, /<img src=x/);
  await says(page, "#images", markup);
  await says(page, "#file-name", /\\u\{202e\}/);
  assert.equal(await page.locator("img:not([src='icon.svg'])").count(), 0);
  assert.match((await saved(page, "#save-png")).name, /^[\w-]+\.png$/);
});

viewerTest("a file of 5 GiB shows its last frame", async (page) => {
  await pick(page, fixture("huge.h5"));
  await says(page, "#file-size", /^5 GiB$/);
  await page.locator("#frame").fill("639");
  await page.focus("#picture");
  for (let presses = 0; presses < 12; presses++) {
    for (const key of ["Shift+ArrowRight", "Shift+ArrowDown"]) await page.keyboard.press(key);
  }
  await says(page, "#readout", /x 2047 +y 2047 +value 65504/);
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

viewerTest("on a page, the package also opens bytes and writes an ImageData", async (page) => {
  const pixels = await page.evaluate(async () => {
    const { open, writeImage } = await import("/dist/index.js");
    const file = await open(await writeImage(new ImageData(Uint8ClampedArray.of(1, 2, 3, 4), 1)));
    return [...(await (await file.image("/image")).render()).data];
  });
  assert.deepEqual([pixels, page.workers().length], [[1, 2, 3, 4], 0]);
  for (const path of ["/Cargo.toml", "/server.js", "/viewer/..%2fserver.js"]) {
    assert.equal((await fetch(origin + path)).status, 404);
  }
});
