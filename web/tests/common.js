// What both suites share. The CI step `web` sets the three variables.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";

const { H5IMG, H5IMG_ROOT, H5IMG_FIXTURES } = process.env;
if (!H5IMG || !H5IMG_ROOT || !H5IMG_FIXTURES) throw new Error("run these tests with: bash .ci/run web");

export const root = H5IMG_ROOT;
export const fixture = (name) => `${H5IMG_FIXTURES}/${name}`;
export const golden = (name) => `${root}/golden/${name}`;

export const run = (program, args, input) =>
  execFileSync(program, args, { input, maxBuffer: 1 << 28, stdio: "pipe" });

/** What the command prints with `--json`, whether or not it finds fault. */
export const commandJson = (...args) => JSON.parse(spawnSync(H5IMG, [...args, "--json"]).stdout);

/** The numeric datasets of each file, as libhdf5 reads them. */
export const judged = (...files) => JSON.parse(run("python3", [`${root}/web/tests/judge.py`, ...files]));

export const hex = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString("hex");

/** An 8-bit PAM as RGBA. */
export function rgbaOf(pam) {
  const start = pam.indexOf("ENDHDR\n") + "ENDHDR\n".length;
  const field = (name) => Number(new RegExp(`${name} (\\d+)`).exec(pam.subarray(0, start))[1]);
  const [width, height, depth] = ["WIDTH", "HEIGHT", "DEPTH"].map(field);
  const data = new Uint8ClampedArray(width * height * 4);
  for (let from = start, to = 0; to < data.length; from += depth) {
    for (let channel = 0; channel < 3; channel++) data[to++] = pam[from + (depth > 2 ? channel : 0)];
    data[to++] = depth % 2 ? 255 : pam[from + depth - 1];
  }
  return { width, height, data };
}

/** The picture that the command exports. */
export const exported = (name, ...args) =>
  rgbaOf(run(H5IMG, ["export", name, "-", "--format", "pam", "--depth", "8", ...args]));

/** The picture that the command previews, with what it says of it. */
export function previewed(name, ...args) {
  const output = fixture(`preview-${process.pid}.pam`);
  const facts = JSON.parse(run(H5IMG, ["preview", name, output, "--json", ...args]));
  return { ...facts, ...rgbaOf(readFileSync(output)) };
}

/** The RGBA picture whose pixels `paint` gives, as gray, RGB or RGBA. */
export function pictureOf(width, height, paint) {
  const data = new Uint8ClampedArray(width * height * 4);
  for (let at = 0; at < width * height; at++) {
    const [red, green = red, blue = red, alpha = 255] = [paint(at % width, Math.floor(at / width))].flat();
    data.set([red, green, blue, alpha], 4 * at);
  }
  return { width, height, data };
}

/** The sample that `fixtures.py` puts at this pixel of most images. */
export const ramp = (x, y) => 3 * x + y;

export function assertSamePicture(actual, expected, what = "the picture") {
  const sizes = [actual, expected].map(({ width, height }) => `${width}x${height}`);
  if (sizes[0] !== sizes[1]) throw new Error(`${what} is ${sizes[0]}, not ${sizes[1]}`);
  const at = expected.data.findIndex((level, index) => level !== actual.data[index]);
  const pixel = `${(at >> 2) % expected.width},${Math.floor((at >> 2) / expected.width)}`;
  if (at >= 0) throw new Error(`${what} has ${actual.data[at]} for ${expected.data[at]} at ${pixel}`);
}

export const rejects = (promise, kind, message) =>
  assert.rejects(promise, (error) => {
    assert.equal(error.name, "H5imgError", error);
    assert.equal(error.kind, kind, error.message);
    assert.match(error.message, message);
    return true;
  });
