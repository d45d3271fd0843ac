// The package in a browser: on a page or in a worker.

/** @import * as Api from "./index.js" */
/** @import { Settings } from "./engine.js" */
import { load, namedColormaps } from "./engine.js";
import { invalid } from "./error.js";
import { fileOn, settingsOf } from "./file.js";
import { linkTo } from "./remote.js";
import { isBytes } from "./samples.js";
import { linkToWorker } from "./spawn.js";
import { writePixels } from "./write.js";
import { loadingWriter } from "./writer.js";

export { H5imgError } from "./error.js";

/**
 * Whether there is a `Blob` or a URL to read. A source's functions cannot be sent to a worker.
 * @param {Api.Input} input
 * @param {Settings} settings
 * @returns {input is Blob | URL | ArrayBuffer | ArrayBufferView}
 */
const isForWorker = (input, { others = [] }) =>
  input instanceof Blob ||
  input instanceof URL ||
  (isBytes(input) && others.some(([, other]) => other instanceof Blob));

/** @type {typeof Api.open} */
export async function open(input, options = {}) {
  if (typeof input === "string") throw invalid("only Node opens a path; for an address, pass new URL(…)");
  const settings = settingsOf(input, options);
  if ("document" in globalThis && isForWorker(input, settings)) {
    const signal = input instanceof URL ? options.signal : undefined;
    return fileOn(await linkToWorker(input, settings, signal), settings.name);
  }
  await load();
  return fileOn(await linkTo(input, settings, options.signal), settings.name);
}

/** @type {typeof Api.writeImage} */
export async function writeImage(pixels, options = {}) {
  return loadingWriter(() => writePixels(pixels, options));
}

/** @type {typeof Api.colormaps} */
export async function colormaps() {
  await load();
  return namedColormaps();
}
