// Pixels of other types and encoded pictures, against the command and against what Pillow decoded.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { open } from "h5img";
import { assertSamePicture, commandJson, exported, fixture, previewed, root } from "./common.js";

const FORMS = `${root}/tests/images/data/forms.h5`;

// First, so that this call has to wait for both the file's bytes and the module that decodes.
test("an awaited source lists the command's pictures", async () => {
  const bytes = readFileSync(FORMS);
  const read = async (offset, target) => target.set(bytes.subarray(offset, offset + target.length));
  const file = await open({ size: bytes.length, read });
  assert.deepEqual(await file.pictures(), commandJson("ls", "--pictures", FORMS));
  file.close();
});

test("every frame of every form has the command's pixels", async () => {
  const file = await open(FORMS);
  const paths = (await file.pictures()).map(({ path }) => path).filter((path) => !path.startsWith("/wanted"));
  assert.equal(paths.length, 14);
  for (const path of paths) {
    const [name, picture, image] = [`${FORMS}:${path}`, await file.picture(path), await file.image(path)];
    assert.deepEqual(await file.info(path), commandJson("info", name));
    assertSamePicture(await picture.preview({ frame: "all" }), previewed(name, "--all"), `the sheet of ${path}`);
    for (let frame = 0; frame < picture.frames; frame++) {
      if (path === "/forms/mixed" && frame === 2) continue;
      assertSamePicture(await picture.preview({ frame }), previewed(name, "--frame", frame), `${path} ${frame}`);
      assertSamePicture(await image.render({ frame }), exported(name, "--frame", frame), `${path} ${frame}`);
    }
  }
  file.close();
});

test("each encoded frame has its own size, and an empty one is an error", async () => {
  const file = await open(FORMS);
  const picture = await file.picture("/forms/mixed");
  assert.deepEqual([picture.encoding, picture.width, picture.height], ["jpeg", 12, 8]);
  assert.deepEqual(await picture.frame(3), { width: 8, height: 18, components: 3, dtype: "uint8" });
  const lastRow = await picture.read({ frame: 3, region: { x: 0, y: 17, width: 8, height: 1 } });
  assert.deepEqual(lastRow.data, (await picture.read({ frame: 3 })).data.slice(-24));
  assert.deepEqual((await picture.read({ frame: 4 })).data, (await file.read("/wanted/mixed_4")).data);
  await assert.rejects(picture.read({ frame: 2 }), { kind: "not-found", message: /frame 2 is empty/ });

  const copy = await open(await (await file.image("/forms/mixed")).toHdf5({ frame: 4 }));
  assert.deepEqual((await copy.read("/image")).data, (await file.read("/wanted/mixed_4")).data);
  [file, copy].forEach((it) => it.close());
});

test("a part of complex pixels shows and saves", async () => {
  const file = await open(FORMS);
  const [path, part] = ["/forms/integer_complex", "imag"];
  const shown = await (await file.picture(path)).preview({ part });
  assertSamePicture(shown, previewed(`${FORMS}:${path}`, "--part", part));
  const copy = await open(await (await file.image(path)).toHdf5({ part }));
  const green = (await file.read("/wanted/color")).data.filter((_, at) => at % 3 === 1);
  assert.deepEqual((await copy.read("/image")).data, Int16Array.from(green));
  [file, copy].forEach((it) => it.close());
});

test("damage and limits give the errors that the command gives", async () => {
  const bytes = readFileSync(FORMS);
  const sound = await open(FORMS, { maxPixels: 95 });
  await assert.rejects(sound.image("/forms/png_row"), { kind: "limit", message: /pixel limit of 95/ });
  const png = Buffer.from((await sound.read("/forms/png_row")).data);
  bytes[bytes.indexOf(png) + png.length - 14] ^= 1;
  writeFileSync(fixture("damaged-png.h5"), bytes);
  const file = await open(fixture("damaged-png.h5"));
  const image = await file.image("/forms/png_row");
  await assert.rejects(image.render(), { kind: "checksum", object: "/forms/png_row", message: /the PNG is damaged/ });
  [sound, file].forEach((it) => it.close());
});
