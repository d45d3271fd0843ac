// The view in the page's address: `?url=…#path=…&frame=…`. Browsers send no server what follows the `#`.

/** @import { Part, Range, Region, Scale } from "../dist/index.js" */
import { mapNameOf } from "./colors.js";

/** Browsers refuse a page that changes its address too often. */
const WRITE_DELAY = 300;
/** @type {Scale[]} */
const SCALES = ["linear", "log", "sqrt"];
/** @type {Part[]} */
const PARTS = ["magnitude", "phase", "real", "imag"];

/**
 * What is left out is chosen as it is when a file opens.
 * @typedef {object} View
 * @property {string} [file] The name of a file that has no URL.
 * @property {string} [path]
 * @property {"plot" | "values"} [as]
 * @property {string} [axes]
 * @property {number} [frame]
 * @property {Range | "auto" | "full"} [range]
 * @property {Scale} [scale]
 * @property {string} [colormap]
 * @property {string} [usualColormap] For a picture that has no palette. No link holds it.
 * @property {number | "none"} [palette]
 * @property {Part} [part]
 * @property {Region} [region]
 * @property {number} [along]
 * @property {"fill" | "square"} [fit]
 * @property {string} [log] The axes of a line that are logarithmic.
 */

/** Anyone can make a link, so whatever makes no sense in it is left out. @returns {View} */
export function viewInAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  const text = (/** @type {string} */ key) => given.get(key) || undefined;
  const numbers = (/** @type {string} */ key) =>
    text(key)
      ?.split(",")
      .map((number) => (number ? +number : NaN)) ?? [];
  const isIndex = (/** @type {number} */ number) => Number.isSafeInteger(number) && number >= 0;
  const index = (/** @type {string} */ key) => numbers(key).find(isIndex);
  /** @template {string} T @param {string} key @param {T[]} words */
  const oneOf = (key, words) => words.find((word) => word === text(key));
  const [[low, high], [x, y, width, height]] = [numbers("range"), numbers("region")];
  return {
    file: text("file"),
    path: text("path"),
    as: oneOf("as", ["plot", "values"]),
    axes: text("axes"),
    frame: index("frame"),
    range: [low, high].every(Number.isFinite) && low <= high ? [low, high] : oneOf("range", ["auto", "full"]),
    scale: oneOf("scale", SCALES),
    colormap: text("map"),
    palette: index("palette"),
    part: oneOf("part", PARTS),
    region: [x, y, width - 1, height - 1].every(isIndex) ? { x, y, width, height } : undefined,
    along: index("along"),
    fit: oneOf("fit", ["fill", "square"]),
    log: text("log"),
  };
}

/** Slashes, commas and colons are safe there, and keep a link readable. @param {unknown} value */
function encoded(value) {
  const escaped = new URLSearchParams({ "": String(value) }).toString().slice("=".length);
  return escaped.replace(/%2F|%2C|%3A/g, decodeURIComponent);
}

/** @param {URL | undefined} url Of the file. @param {View} view */
export function addressOf(url, view) {
  const { file, path, as, axes, frame, range, scale, part, region, along, fit, log } = view;
  const palette = view.palette === "none" ? undefined : view.palette;
  const box = region && [region.x, region.y, region.width, region.height];
  const keys = {
    file,
    path,
    as,
    axes,
    frame,
    range,
    scale,
    map: mapNameOf(view),
    palette,
    part,
    region: box,
    along,
    fit,
    log,
  };
  const stated = Object.entries(keys).filter(([, value]) => value !== undefined && value !== "");
  const fragment = stated.map(([key, value]) => `${key}=${encoded(value)}`).join("&");
  return `${location.origin}${location.pathname}${url ? `?url=${encoded(url)}` : ""}#${fragment}`;
}

let timer = 0;

/** Puts `current()` in the address bar soon. @param {() => string} current */
export function keepAddress(current) {
  timer ||= window.setTimeout(() => {
    timer = 0;
    history.replaceState(null, "", current());
  }, WRITE_DELAY);
}
