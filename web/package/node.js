// The package in Node, which can also open a path.

/** @import * as Api from "./index.js" */
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { setDecoderSource } from "./decoder.js";
import { load, namedColormaps } from "./engine.js";
import { H5imgError, messageOf } from "./error.js";
import { fileOn, settingsOf } from "./file.js";
import { linkHere } from "./link.js";
import { withOthersAtHand } from "./others.js";
import { linkTo } from "./remote.js";
import { sourceOf } from "./source.js";
import { writePixels } from "./write.js";
import { loadWriter } from "./writer.js";

export { H5imgError };

const readModule = () => readFile(new URL("./wasm/h5img_bg.wasm", import.meta.url));
const readDecoder = () => readFile(new URL("./wasm/decoder_bg.wasm", import.meta.url));
const readWriter = () => readFile(new URL("./wasm/writer_bg.wasm", import.meta.url));

/**
 * @param {string} path
 * @returns {Api.Source}
 */
function fromPath(path) {
  let descriptor = -1;
  try {
    descriptor = openSync(path, "r");
  } catch (error) {
    throw new H5imgError({ kind: "io", message: messageOf(error) });
  }
  return {
    size: fstatSync(descriptor).size,
    read(offset, target) {
      for (let done = 0; done < target.length;) {
        const count = readSync(descriptor, target, done, target.length - done, offset + done);
        if (count === 0) throw new Error("it has become shorter since it was opened");
        done += count;
      }
    },
    close: () => closeSync(descriptor),
  };
}

/** @param {string | URL} path */
const pathOf = (path) => (path instanceof URL ? fileURLToPath(path) : path);

/** @type {import("./others.js").Paths} */
const PATHS = {
  nameOf: (path) => basename(pathOf(path)),
  opener(path) {
    // The working directory may change before the file is read.
    const absolute = resolve(pathOf(path));
    return () => fromPath(absolute);
  },
};

/** @type {typeof Api.open} */
export async function open(input, options = {}) {
  if (input instanceof URL && input.protocol === "file:") input = fileURLToPath(input);
  const settings = await withOthersAtHand(settingsOf(input, options, PATHS));
  setDecoderSource(readDecoder);
  await Promise.all([load(readModule), loadWriter(readWriter)]);
  if (typeof input !== "string") return fileOn(await linkTo(input, settings, options.signal), settings.name);
  return fileOn(await linkHere(await sourceOf(fromPath(input)), settings), settings.name);
}

/** @type {typeof Api.writeImage} */
export async function writeImage(pixels, options = {}) {
  await loadWriter(readWriter);
  return writePixels(pixels, options);
}

/** @type {typeof Api.colormaps} */
export async function colormaps() {
  await load(readModule);
  return namedColormaps();
}
