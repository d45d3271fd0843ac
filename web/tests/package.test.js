// The package as Node users get it. These run in an empty folder into which the packed package was installed.

import assert from "node:assert/strict";
import { closeSync, openSync, readFileSync, readSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { H5imgError, colormaps, open, writeImage } from "h5img";
import { assertSamePicture, commandJson, exported, fixture, golden, hex, judged } from "./common.js";
import { pictureOf, previewed, ramp, rejects, rgbaOf, run } from "./common.js";

const goldens = readdirSync(golden(""))
  .filter((name) => name.endsWith(".h5"))
  .map(golden);
const foreign = ["types.h5", "filters.h5", "pictures.h5", "exchange.h5", "complex.h5", "line.h5"].map(
  fixture,
);
const imageIn = async (input, path = "/image") => (await open(input)).image(path);

test("every dataset has the samples that libhdf5 reads", async () => {
  assert.ok(goldens.length > 20);
  for (const [name, datasets] of Object.entries(judged(...goldens, ...foreign))) {
    const file = await open(name);
    assert.ok(Object.keys(datasets).length > 0, name);
    for (const [path, expected] of Object.entries(datasets)) {
      const { shape, dtype, data } = await file.read(path);
      assert.deepEqual({ shape, dtype, hex: hex(data) }, expected, `${name}:${path}`);
    }
    file.close();
  }
});

test("list, info and check say what the command says", async () => {
  for (const name of [
    ...goldens,
    ...foreign,
    ...["markup.h5", "bad-chunks.h5", "attributes.h5"].map(fixture),
  ]) {
    const file = await open(name);
    const all = await file.list({ all: true });
    assert.deepEqual(await file.list(), commandJson("ls", name), name);
    assert.deepEqual(all, commandJson("ls", name, "--all"), name);
    assert.deepEqual(await file.list({ links: true }), commandJson("ls", name, "--links"), name);
    assert.deepEqual([{ file: name, ...(await file.check()) }], commandJson("check", name));
    for (const { path } of [{ path: "/" }, ...all].filter(({ path }) => path !== "/jpeg")) {
      assert.deepEqual(await file.info(path), commandJson("info", `${name}:${path}`), `${name}:${path}`);
    }
    file.close();
  }
});

test("every golden renders as the command exports it", async () => {
  for (const name of goldens) {
    const file = await open(name);
    for (const { path } of (await file.list()).filter(({ kind }) => kind !== "palette")) {
      const image = await file.image(path);
      const frame = image.frames - 1;
      assertSamePicture(
        await image.render({ frame }),
        exported(`${name}:${path}`, "--frame", frame),
        `${name}:${path}`,
      );
    }
    file.close();
  }
});

test("pictures and previews are the command's", async () => {
  for (const name of [...goldens, ...foreign, fixture("detector.h5")]) {
    const file = await open(name);
    assert.deepEqual(await file.pictures(), commandJson("ls", name, "--pictures"), name);
    const { warnings, ...preview } = await file.preview();
    assert.deepEqual(preview, previewed(name), name);
    file.close();
  }
  const [name, file] = [fixture("detector.h5"), await open(fixture("detector.h5"))];
  const choices = [
    [{ size: 20, scale: "log" }, "--size 20 --scale log"],
    [{ frame: 4, range: [10, 500], colormap: "magma_r" }, "--frame 4 --range 10,500 --colormap magma_r"],
    [{ frame: "all", range: "full", nodata: 0 }, "--all --range full --nodata 0"],
    [{ axes: "xy.", range: "auto", nodata: "none", size: "full" }, "--axes xy. --range auto --nodata none"],
  ];
  for (const [options, line] of choices) {
    const { warnings, ...preview } = await file.preview(options);
    assert.deepEqual(preview, previewed(name, ...line.split(" ")), line);
  }
});

test("a picture has its file's axes, and no-data is transparent or NaN", async () => {
  const picture = await (await open(fixture("detector.h5"))).picture("/scan/counts");
  const { width, height, frames, axes, nodata, scale_factor, units } = picture;
  assert.deepEqual([width, height, frames, axes, nodata, scale_factor, units], [64, 48, 5, "yx.", [-1], 0.5, "Gy"]);
  const region = { x: 29, y: 1, width: 2, height: 1 };
  assert.deepEqual([...(await picture.read({ frame: 1, region })).data], [176, -1]);
  assert.deepEqual([...(await picture.values({ frame: 1, region }))], [176, NaN]);
  assert.deepEqual([...(await picture.spectrum(1, 2))], [5, 10, 0, 20, 25]);
  const { colors } = (await colormaps()).find(({ name }) => name === "viridis");
  // Viridis ends in #fde725.
  assert.deepEqual([...colors.subarray(-3)], [253, 231, 37]);
  const { data } = await picture.preview({ frame: 0, region, range: [0, 88], colormap: "viridis" });
  assert.deepEqual([...data], [253, 231, 37, 255, 0, 0, 0, 0]);

  const waves = await (await open(fixture("complex.h5"))).picture("/image_exchange");
  assert.deepEqual([...(await waves.spectrum(2, 0)), ...(await waves.spectrum(2, 0, { part: "imag" }))], [10, 8]);
  assert.deepEqual((await waves.preview({ part: "real", range: "full" })).range, [0, 3 * 63]);
});

test("a golden and its PNM source render as netpbm reads that source", async () => {
  for (const source of ["bitmap.pbm", "gray.pgm", "gray-12-bit.pgm", "truecolor.ppm", "alpha.pam"].map(
    golden,
  )) {
    const expected = rgbaOf(run("pamtopam", [], run("pamdepth", ["255", source])));
    for (const name of [source, source.replace(/\w+$/, "h5")]) {
      assertSamePicture(await (await imageIn(name)).render(), expected, name);
    }
  }
  const stream = await open(golden("stream.pnm"));
  assert.equal(stream.format, "pnm");
  assert.deepEqual(
    (await stream.list()).slice(0, 2).map(({ path }) => path),
    ["/image", "/image_0001"],
  );
});

test("the palette, the range, the region, the step and the frame are obeyed", async () => {
  const file = await open(fixture("pictures.h5"));
  const renders = async (path, options, ...expected) =>
    assertSamePicture(
      await (await file.image(path)).render(options),
      pictureOf(...expected),
      JSON.stringify(options),
    );
  await renders("/indexed", { palette: 1 }, 64, 48, (x, y) => [0, 255 - ramp(x, y), ramp(x, y)]);
  await renders("/indexed", { palette: "none" }, 64, 48, ramp);
  await renders("/wide-range", { range: [1000, 1255] }, 64, 48, ramp);
  await renders("/stack", { frame: 2 }, 64, 48, (x, y) => Math.floor(ramp(x, y) / 3));
  const region = { x: 5, y: 2, width: 20, height: 10 };
  await renders("/upside-down", { region, step: 3 }, 7, 4, (x, y) => ramp(5 + 3 * x, 45 - 3 * y));

  const stored = await (await file.image("/upside-down")).read({ region, step: 9 });
  assert.deepEqual([...stored.data], [17, 44, 71, 26, 53, 80]);
  const compressed = await (await imageIn(fixture("bad-chunks.h5"), "/sound")).read({ region, step: 9 });
  assert.deepEqual(compressed, stored);
  assert.deepEqual([...(await (await file.image("/indexed")).palette(1)).subarray(3, 6)], [0, 254, 1]);
  assert.deepEqual([...(await (await file.image("/stack")).spectrum(10, 6))], [36, 18, 12]);
});

test("an exchange group gives its axes, spectra and complex parts", async () => {
  const stack = await imageIn(fixture("exchange.h5"), "/image_exchange");
  assert.deepEqual(stack.axes[2], {
    size: 5,
    name: "Energy",
    unit: "ev",
    positions: [280, 280.5, 281, 281.5, 282],
  });
  assert.deepEqual([...(await stack.spectrum(10, 10))], [20, 30, 40, 30, 20]);
  const waves = await imageIn(fixture("complex.h5"), "/image_exchange");
  const at = async (part) =>
    (await waves.read({ part, region: { x: 2, y: 0, width: 1, height: 1 } })).data[0];
  assert.deepEqual([waves.complex, await at(), await at("real"), await at("imag")], [true, 10, 6, 8]);
  assert.deepEqual([...(await waves.spectrum(2, 0))], [10]);
  await rejects((await imageIn(golden("gray.h5"))).render({ part: "phase" }), "invalid-request", /complex/);
});

test("writing a golden's samples gives the golden's bytes", async () => {
  const recipes = [
    ["gray.pgm", "gray.h5", {}],
    ["gray-12-bit.pgm", "gray-12-bit.h5", { maxval: 4095 }],
    ["truecolor.ppm", "truecolor-planes.h5", { interlace: "plane", origin: "LL" }],
    ["alpha.pam", "alpha.h5", {}],
    ["gray.pgm", "many-chunks.h5", { path: "/deep/down/image", chunk: [1, 1] }],
  ];
  for (const [source, name, options] of recipes) {
    const written = await writeImage(await (await imageIn(golden(source))).read(), options);
    assert.equal(hex(written), hex(readFileSync(golden(name))), name);
  }
});

test("libhdf5 reads what is written, at every deflate level and in every type", async () => {
  const arrays = [
    Uint8Array,
    Uint16Array,
    Uint32Array,
    Int8Array,
    Int16Array,
    Int32Array,
    Float32Array,
    Float64Array,
  ];
  const samples = arrays.map((array) => array.from({ length: 300 * 200 }, (_, at) => (at % 301) * 1.5 - 9));
  samples.push(new BigUint64Array(300 * 200).fill(-1n), new BigInt64Array(300 * 200).fill(-2n));
  for (const [deflate, data] of samples.entries()) {
    const bytes = await writeImage(
      { width: 300, height: 200, data },
      { deflate, shuffle: true, fletcher32: true },
    );
    assert.equal(bytes.length < data.byteLength, deflate > 0);
    writeFileSync(`${deflate}.h5`, bytes);
  }
  Object.values(judged(...samples.map((_, index) => `${index}.h5`))).forEach((found, index) => {
    assert.ok(found["/image"].hex === hex(samples[index]), `${index}.h5`);
  });

  const palette = [1, 2, 3, 4, 5, 6];
  writeFileSync(
    "indexed.h5",
    await writeImage({ width: 2, height: 1, data: Uint8Array.of(1, 0) }, { palette }),
  );
  assert.equal(judged("indexed.h5")["indexed.h5"]["/image_palette"].hex, "010203040506");
  assertSamePicture(
    exported("indexed.h5"),
    pictureOf(2, 1, (x) => (x ? [1, 2, 3] : [4, 5, 6])),
  );
});

test("a frame is saved as a conforming image with its palettes", async () => {
  writeFileSync("copy.h5", await (await imageIn(fixture("pictures.h5"), "/indexed")).toHdf5({ deflate: 6 }));
  assertSamePicture(
    exported("copy.h5", "--palette", "1"),
    exported(fixture("pictures.h5:/indexed"), "--palette", "1"),
  );
  writeFileSync(
    "frame.h5",
    await (await imageIn(fixture("exchange.h5"), "/image_exchange")).toHdf5({ frame: 2 }),
  );
  assertSamePicture(exported("frame.h5"), exported(fixture("exchange.h5"), "--frame", "2"));
  assert.deepEqual(
    commandJson("check", "copy.h5", "frame.h5").map(({ findings }) => findings),
    [[], []],
  );
});

test("a file that is still being written opens, with a warning", async () => {
  const file = await open(fixture("unfinished.h5"));
  assert.match(file.warnings.join(), /open for writing/);
  assert.equal((await file.read("/image")).data[1], 3);
  assert.deepEqual((await open(fixture("finished.h5"))).warnings, []);
});

test("bytes, a view, a Blob and a URL open alike", async () => {
  const [path, expected] = [golden("gray.h5"), exported(golden("gray.h5"))];
  const bytes = new Uint8Array(readFileSync(path));
  const view = new DataView(Uint8Array.of(0, ...bytes).buffer, 1);
  for (const input of [bytes, bytes.buffer, view, new Blob([bytes]), pathToFileURL(path)]) {
    assertSamePicture(await (await imageIn(input)).render(), expected);
  }
});

test("a file of 5 GiB is opened, and read at its far end, from a few blocks", async () => {
  const [descriptor, { size }] = [openSync(fixture("huge.h5")), statSync(fixture("huge.h5"))];
  let [taken, closings] = [0, 0];
  const read = (offset, target) => void (taken += readSync(descriptor, target, 0, target.length, offset));
  const file = await open({ size, read, close: () => (closings++, closeSync(descriptor)) });
  assert.deepEqual((await file.list())[0].shape, [640, 2048, 2048]);
  const corner = { frame: 639, region: { x: 2046, y: 2047, width: 2, height: 1 } };
  assert.deepEqual([...(await (await file.image("/stack")).read(corner)).data], [65472, 65504]);
  assert.ok(size > 5 * 2 ** 30 && taken <= 128 << 10, `${taken} of ${size} bytes`);
  await rejects(file.read("/stack"), "limit", /memory limit/);
  file.close();
  file.close();
  assert.equal(closings, 1);
  await rejects(file.list(), "invalid-request", /closed/);
});

test("frames that share a compressed chunk have it read once", async () => {
  const bytes = readFileSync(fixture("volume.h5"));
  let taken = 0;
  const read = (offset, target) => void (taken += bytes.copy(target, 0, offset, offset + target.length));
  const picture = await (await open({ size: bytes.length, read })).picture("/volume");
  const frames = [];
  for (let frame = 0; frame < picture.frames; frame++) frames.push(hex((await picture.read({ frame })).data));
  assert.equal(frames.join(""), judged(fixture("volume.h5"))[fixture("volume.h5")]["/volume"].hex);
  assert.ok(taken < 1.5 * bytes.length, `${taken} of ${bytes.length} bytes`);
});

test("a bad file is an error that names the file, the object and the cause", async () => {
  await rejects(open(Buffer.from("hello, world"), { name: "a.h5" }), "wrong-format", /^a\.h5: .*HDF5/);
  await rejects(open(new Uint8Array()), "wrong-format", /empty/);
  await rejects(open(readFileSync(golden("gray.h5")).subarray(0, 100)), "truncated", /truncated/);
  await rejects(open(Buffer.from("P5 4 4 255\nab"), { name: "a.pgm" }), "truncated", /^a\.pgm: /);
  await rejects(open(Buffer.from("P5 60000 60000 255\nab")), "limit", /memory limit/);
  await rejects(open("missing.h5"), "io", /missing\.h5/);
  await rejects(open({ size: 100, read: () => assert.fail("unplugged") }), "io", /unplugged/);
  await rejects(open({ size: 100, read: async () => {} }), "wrong-format", /HDF5/);
  await rejects(
    (await (await open(golden("gray.h5"), { maxPixels: 1 })).image("/image")).render(),
    "limit",
    /pixel/,
  );

  const paletteUnder = async (options) =>
    (await (await open(fixture("laborious.h5"), options)).image("/image")).palette();
  assert.equal((await paletteUnder({})).length, 3 << 18);
  await rejects(paletteUnder({ maxWork: 0 }), "limit", /work limit/);

  const cramped = await open(fixture("pictures.h5"), { maxMemory: 32 << 10 });
  await rejects(cramped.info("/warm"), "limit", /\/warm: .*a description/);

  const file = await open(fixture("bad-chunks.h5"));
  await rejects(file.image("/nothing"), "not-found", /nothing/);
  await rejects(file.read("/unknown"), "unsupported", /bad-chunks\.h5:\/unknown: .*40000/);
  await rejects(file.read("/short"), "damaged", /\/short: .*ends early/);
  await rejects(file.read("/long"), "damaged", /more than/);
  await rejects(file.read("/noise"), "damaged", /deflate.*header/);
  await rejects(file.read("/adler"), "checksum", /Adler/);
  assert.equal((await file.read("/sound")).data[1], 3);
});

test("no damaged byte of a file brings the module down", async () => {
  const sound = readFileSync(golden("h5py.hdf5"));
  let refusals = 0;
  for (let at = 0; at < sound.length; at += 3) {
    const file = await open(Uint8Array.from(sound).fill(sound[at] ^ 0xff, at, at + 1), {
      maxMemory: 1 << 22,
    }).catch(note);
    for (const { path } of (await file?.list({ all: true }).catch(note)) ?? []) {
      await file.info(path).catch(note);
      await (await file.image(path).catch(() => {}))?.render().catch(note);
    }
    await file?.pictures().catch(note);
    await file?.preview().catch(note);
    file?.close();
  }
  assert.ok(refusals > 0);

  function note(error) {
    if (!(error instanceof H5imgError)) throw error;
    refusals++;
  }
});

test("a mistaken argument is an error that names it", async () => {
  const image = await imageIn(golden("gray.h5"));
  const file = await open(golden("gray.h5"));
  const pixel = { width: 1, height: 1, data: Uint8Array.of(0) };
  const mistakes = [
    [/frme/, () => image.render({ frme: 1 })],
    [/frame/, () => image.render({ frame: 0.5 })],
    [/frame/, () => image.render({ frame: 1 })],
    [/step/, () => image.read({ step: 0 })],
    [/range/, () => image.render({ range: [2, 1] })],
    [/region/, () => image.read({ region: { x: 0, y: 0, width: 0, height: 1 } })],
    [/region/, () => image.read({ region: { x: 0, y: 0, width: 2 ** 40, height: 1 } })],
    [/region/, () => image.spectrum(0, 2 ** 32)],
    [/size/, () => file.preview({ size: 0 })],
    [/range/, () => file.preview({ range: "wide" })],
    [/scale/, () => file.preview({ scale: "cubic" })],
    [/viridis/, () => file.preview({ colormap: "jet" })],
    [/nodata/, () => file.preview({ nodata: "zero" })],
    [/region/, () => file.preview({ region: { x: 2 ** 40, y: 0, width: 1, height: 1 } })],
    [/2x1/, () => writeImage({ ...pixel, width: 2 })],
    [/typed array/, () => writeImage({ ...pixel, data: [0] })],
    [/deflate/, () => writeImage(pixel, { deflate: 256 })],
    [/palette/, () => writeImage(pixel, { palette: [1, 2] })],
    [/middle/, () => writeImage(pixel, { origin: "middle" })],
    [/File/, () => open(42)],
  ];
  for (const [message, call] of mistakes) await rejects(call(), "invalid-request", message);
});
