// Opening files: good ones, bad ones, huge ones, and several together.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import {
  choose,
  drawn,
  eventually,
  isFirefox,
  origin,
  pick,
  saved,
  says,
  shows,
  viewerTest,
} from "../browser.js";
import {
  assertSamePicture,
  exported,
  fixture,
  golden,
  hex,
  judged,
  previewed,
  ramp,
  rgbaOf,
  root,
  run,
} from "../common.js";
import { colour, open, row, setRange, small } from "./page.js";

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
    await says(page, "#metadata", /IMAGE_TRUECOLOR/);
    await says(page, "#attributes", /A lake at dusk/);
  },
  { viewport: { width: 1900, height: 900 } },
);

viewerTest("a file without marked images opens on its picture, by its own axes and no-data", async (page) => {
  const expected = previewed(fixture("detector.h5"));
  await pick(page, fixture("detector.h5"));
  await page.locator("#save-png:enabled").waitFor();
  assert.deepEqual(await page.locator("#images .name").allInnerTexts(), ["counts", "mask"]);
  await says(page, "#frames .place", /^1 \/ 4$/);
  assertSamePicture(rgbaOf(run("pngtopam", ["-alphapam", (await saved(page, "#save-png")).path])), expected);
  await page.click("#zoom-actual");
  const { x, y } = await drawn(page);
  await page.mouse.move(x + 31.5, y + 1.5);
  await says(page, "#readout", /value no data \(-1\)$/);
  await page.mouse.click(x + 1.5, y + 2.5);
  await says(page, "#readout", /value 5 Gy \(stored 10\)$/);
  await says(page, "#means-heading", /x 1, y 2$/);
  const { path } = await saved(page, "#save-hdf5");
  const frame = Int32Array.from({ length: 64 * 48 }, (_, at) =>
    at % 64 >= 30 && at % 64 < 33 ? -1 : 2 * ramp(at % 64, at >> 6),
  );
  assert.deepEqual(judged(path)[path]["/image"], { shape: [48, 64], dtype: "int32", hex: hex(frame) });
});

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

viewerTest("files that are picked or dropped together find each other", async (page) => {
  const names = ["parts_data_2.h5", "parts_master.h5", "parts_data_1.h5"];
  const lastFrame = async () => {
    await says(page, "#frames .place", /\/ 3$/);
    await page.locator("#frame-0").fill("3");
    await setRange(page, 0, 255);
    await page.click("#zoom-actual");
    await shows(
      page,
      small((x, y) => Math.floor(ramp(x, y) / 5)),
    );
  };
  await pick(page, names.map(fixture));
  await lastFrame();
  await page.selectOption("#files", "parts_data_1.h5");
  await says(page, "#frames .place", /\/ 1$/);

  const contents = names.map((name) => [name, readFileSync(fixture(name)).toString("base64")]);
  await page.evaluate((contents) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of contents) {
      dataTransfer.items.add(new File([Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0))], name));
    }
    window.dispatchEvent(new DragEvent("drop", { dataTransfer }));
  }, contents);
  await lastFrame();

  await pick(page, fixture("parts_master.h5"));
  await says(page, "#alert-text", /parts_data_1\.h5/);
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
  await row(page, "/jpeg").click();
  await says(page, "#notice", /\/jpeg: /);
  await page.click("#findings-section summary");
  await says(page, "#findings", /\/warm: PAL_VERSION/);
  await pick(page, fixture("bad-chunks.h5"));
  await page.locator("#images label", { hasText: "adler" }).click();
  await says(page, "#notice", /\/adler: .*checksum/);
  await pick(page, fixture("unfinished.h5"));
  await says(page, "#warnings", /open for writing/);
  await pick(page, fixture("no-images.h5"));
  await says(page, "#images-count", /none/);
  await says(page, "#sheet", /counts/);
  await pick(page, fixture("master.h5"));
  await says(page, "#alert-text", /part_1\.h5/);
  if (!isFirefox) await eventually(() => assert.equal(page.workers().length, 2));
});

viewerTest("a file of 5 GiB shows its last frame", async (page) => {
  await pick(page, fixture("huge.h5"));
  await says(page, "#file-size", /^5 GiB$/);
  await page.locator("#save-png:enabled").waitFor();
  await page.locator("#frame-0").fill("639");
  await page.focus("#picture");
  for (let presses = 0; presses < 12; presses++) {
    for (const key of ["Shift+ArrowRight", "Shift+ArrowDown"]) await page.keyboard.press(key);
  }
  await says(page, "#readout", /x 2047 +y 2047 +value 65504/);
});

viewerTest("on a page, the package also opens bytes and writes an ImageData", async (page) => {
  const pixels = await page.evaluate(async () => {
    const { open, writeImage } = await import("/dist/index.js");
    const file = await open(await writeImage(new ImageData(Uint8ClampedArray.of(1, 2, 3, 4), 1)));
    return [...(await (await file.image("/image")).render()).data];
  });
  assert.deepEqual(pixels, [1, 2, 3, 4]);
  if (!isFirefox) assert.equal(page.workers().length, 0);
  for (const path of ["/Cargo.toml", "/server.js", "/viewer/..%2fserver.js"]) {
    assert.equal((await fetch(origin + path)).status, 404);
  }
});
