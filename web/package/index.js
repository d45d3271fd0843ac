// The package in a browser: on a page or in a worker.

/** @import * as Api from "./index.js" */
import { load, namedColormaps } from "./engine.js";
import { invalid } from "./error.js";
import { fileOn, settingsOf } from "./file.js";
import { linkToWorker } from "./link.js";
import { linkTo } from "./remote.js";
import { writePixels } from "./write.js";

export { H5imgError } from "./error.js";

/** @type {typeof Api.open} */
export async function open(input, options = {}) {
  if (typeof input === "string") throw invalid("only Node opens a path; for an address, pass new URL(…)");
  const settings = settingsOf(input, options);
  if ((input instanceof Blob || input instanceof URL) && "document" in globalThis) {
    const signal = input instanceof URL ? options.signal : undefined;
    return fileOn(await linkToWorker(input, settings, signal), settings.name);
  }
  await load();
  return fileOn(await linkTo(input, settings, options.signal), settings.name);
}

/** @type {typeof Api.writeImage} */
export async function writeImage(pixels, options = {}) {
  await load();
  return writePixels(pixels, options);
}

/** @type {typeof Api.colormaps} */
export async function colormaps() {
  await load();
  return namedColormaps();
}
