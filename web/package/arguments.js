// Checks what callers pass. The module would round a wrong number or ignore a mistyped key without a word.

/** @import * as Api from "./index.js" */
import { invalid } from "./error.js";

/**
 * @param {string} name
 * @param {unknown} value
 */
export function whole(name, value, least = 0, most = Number.MAX_SAFE_INTEGER) {
  if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) return value;
  const bounds = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  throw invalid(`${name} must be a whole number ${bounds}, not ${String(value)}`);
}

/**
 * @param {string} name
 * @param {unknown} value
 */
export function text(name, value) {
  if (typeof value === "string") return value;
  throw invalid(`${name} must be a string, not ${String(value)}`);
}

/**
 * @template T, U
 * @param {T | undefined} value
 * @param {(value: T) => U} check
 */
export const optional = (value, check) => (value === undefined ? undefined : check(value));

/**
 * @param {unknown} options
 * @param {string[]} keys
 */
export function only(options, keys) {
  if (typeof options !== "object" || options === null) throw invalid("the options must be an object");
  const stray = Object.keys(options).find((key) => !keys.includes(key));
  if (stray !== undefined) throw invalid(`there is no option ${stray}; there are: ${keys.join(", ")}`);
}

/**
 * @param {string} name
 * @param {unknown} value
 * @returns {number[]}
 */
function pair(name, value) {
  if (Array.isArray(value) && value.length === 2 && value.every(Number.isFinite)) return value;
  throw invalid(`${name} must be two finite numbers, not ${String(value)}`);
}

/** @param {string} name @param {number} value */
function finite(name, value) {
  if (Number.isFinite(value)) return value;
  throw invalid(`${name} must be a finite number, not ${String(value)}`);
}

/** @typedef {{ width: number, height: number, encoding?: string }} Size */

/** @param {Size} image @param {Api.Region} region */
function regionIn(image, region) {
  // Each encoded frame has a size of its own, which only the module knows.
  const { width, height } = image.encoding ? { width: MOST_INDEX, height: MOST_INDEX } : image;
  const [x, y] = [whole("region.x", region?.x, 0, width - 1), whole("region.y", region?.y, 0, height - 1)];
  return [
    x,
    y,
    whole("region.width", region.width, 1, width - x),
    whole("region.height", region.height, 1, height - y),
  ];
}

export const MOST_INDEX = 2 ** 31 - 1;

/** @typedef {ReturnType<typeof view>} View */

/**
 * The `View` of `src/profiles/image.rs`.
 * @param {Api.RenderOptions & { axes?: string }} options
 * @param {Size} image
 */
export function view({ frame = 0, region, step = 1, palette, range, part, axes }, image) {
  return {
    frame: whole("frame", frame),
    region: region === undefined ? [] : regionIn(image, region),
    step: whole("step", step, 1, MOST_INDEX),
    palette: palette === "none" ? -1 : optional(palette, (index) => whole("palette", index, 0, MOST_INDEX)),
    range: range === undefined ? [] : pair("range", range),
    part: optional(part, (name) => text("part", name)),
    axes: optional(axes, (letters) => text("axes", letters)),
  };
}

export const LOOK_KEYS = "size frame region range scale colormap palette axes nodata legend".split(" ");

/** @typedef {ReturnType<typeof look>} Look */

/**
 * The `Look` of `src/picture.rs`. The module holds the region to the picture, whose size the axes may change.
 * @param {Api.PreviewOptions & { part?: Api.Part }} options
 */
export function look({ size, frame, region, range, scale, colormap, palette, axes, nodata, legend, part }) {
  const anySize = { width: Number.MAX_SAFE_INTEGER, height: Number.MAX_SAFE_INTEGER };
  const isRule = range === "auto" || range === "full";
  return {
    ...view({ region, palette, part, axes, range: isRule ? undefined : range }, anySize),
    size: size === "full" ? Infinity : optional(size, (pixels) => whole("size", pixels, 1)),
    frame: frame === "all" ? -1 : optional(frame, (index) => whole("frame", index)),
    rule: isRule ? range : undefined,
    scale: optional(scale, (name) => text("scale", name)),
    colormap: optional(colormap, (name) => text("colormap", name)),
    legend: Boolean(legend),
    nodata: nodata === "none" ? NaN : optional(nodata, (value) => finite("nodata", value)),
  };
}

export const STORAGE_KEYS = ["path", "deflate", "shuffle", "fletcher32", "chunk", "interlace", "origin"];

/** @typedef {ReturnType<typeof storage>} Storage */

/**
 * The `Storage` of `src/write.rs`.
 * @param {Api.StorageOptions} options
 */
export function storage({ path = "/image", deflate, shuffle, fletcher32, chunk, interlace, origin }) {
  return {
    path: text("path", path),
    deflate: optional(deflate, (level) => whole("deflate", level, 0, 9)),
    shuffle: Boolean(shuffle),
    fletcher32: Boolean(fletcher32),
    chunk: chunk === undefined ? [] : pair("chunk", chunk).map((size) => whole("a chunk's side", size, 1)),
    interlace: optional(interlace, (name) => text("interlace", name)),
    origin: optional(origin, (name) => text("origin", name)),
  };
}
