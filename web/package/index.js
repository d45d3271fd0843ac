// The package in a browser: on a page or in a worker.

/** @import * as Api from "./index.js" */
import { load, namedColormaps } from "./engine.js";
import { invalid } from "./error.js";
import { fileOn, settingsOf } from "./file.js";
import { linkHere, linkToWorker } from "./link.js";
import { sourceOf } from "./source.js";
import { writePixels } from "./write.js";

export { H5imgError } from "./error.js";

/** @type {typeof Api.open} */
export async function open(input, options = {}) {
  if (typeof input === "string" || input instanceof URL) {
    throw invalid("only Node opens a path; here, fetch the file and open the response's blob()");
  }
  const settings = settingsOf(input, options);
  if (input instanceof Blob && "document" in globalThis) {
    return fileOn(await linkToWorker(input, settings), settings.name);
  }
  await load();
  return fileOn(linkHere(await sourceOf(input), settings), settings.name);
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
