/** @import * as Api from "./index.js" */
import { STORAGE_KEYS, only, optional, storage, whole } from "./arguments.js";
import { guarded } from "./engine.js";
import { invalid } from "./error.js";
import { bytesOf, dtypeOf } from "./samples.js";
import { loadedWriter } from "./writer.js";

/**
 * `writeImage`, to be run under `loadingWriter`.
 * @param {Api.Pixels} pixels
 * @param {Api.WriteOptions} options
 */
export function writePixels(pixels, options) {
  only(options, [...STORAGE_KEYS, "palette", "maxval"]);
  const dtype = dtypeOf(pixels?.data);
  const { data } = pixels;
  const [width, height] = [whole("width", pixels.width, 1), whole("height", pixels.height, 1)];
  const components = data.length / (width * height);
  if (![1, 3, 4].includes(components)) {
    throw invalid(`${data.length} samples are not ${width}x${height} pixels of 1, 3 or 4 components`);
  }
  const colors = Uint8Array.from(options.palette ?? [], (level) => whole("a palette's level", level, 0, 255));
  if (options.palette !== undefined && (components > 1 || colors.length === 0 || colors.length % 3 > 0)) {
    throw invalid("a palette is the red, green and blue of each entry, for pixels of one component");
  }
  const maxval = optional(options.maxval, (value) => whole("maxval", value, 1, 65535));
  const bytes = guarded(() =>
    loadedWriter().write(bytesOf(data), dtype, width, components, maxval, colors, storage(options)),
  );
  return /** @type {Uint8Array<ArrayBuffer>} */ (bytes);
}
