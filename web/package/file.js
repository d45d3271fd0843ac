// The objects that callers hold. `index.d.ts` documents them.

/** @import * as Api from "./index.js" */
/** @import { Settings } from "./engine.js" */
/** @import { Link } from "./link.js" */
/** @import { Paths } from "./others.js" */
import { LOOK_KEYS, MOST_INDEX, STORAGE_KEYS } from "./arguments.js";
import { look, only, optional, storage, text, view, whole } from "./arguments.js";
import { invalid } from "./error.js";
import { othersOf } from "./others.js";

const PAGE_ROWS = 1000;

/**
 * @param {unknown} input
 * @param {Api.OpenOptions} options
 * @param {Paths} [paths]
 * @returns {Settings}
 */
export function settingsOf(input, options, paths) {
  only(options, ["name", "files", "maxMemory", "maxPixels", "maxWork", "timeout", "signal"]);
  if (options.signal !== undefined && !(options.signal instanceof AbortSignal)) {
    throw invalid("signal must be an AbortSignal");
  }
  return {
    name: text("name", options.name ?? nameOf(input)),
    others: optional(options.files, (files) => othersOf(files, paths)),
    maxMemory: optional(options.maxMemory, (bytes) => whole("maxMemory", bytes)),
    maxPixels: optional(options.maxPixels, (pixels) => whole("maxPixels", pixels)),
    maxWork: optional(options.maxWork, (bytes) => whole("maxWork", bytes)),
    timeout: optional(options.timeout, (milliseconds) => whole("timeout", milliseconds, 1, 2 ** 31 - 1)),
  };
}

/** @param {unknown} input */
function nameOf(input) {
  // A query may hold a secret, which must stay out of messages.
  if (input instanceof URL) return input.host + input.pathname;
  return typeof input === "string" ? input : input instanceof Blob && "name" in input ? input.name : "";
}

/**
 * @param {Link} link
 * @param {string} name
 * @returns {Promise<Api.H5File>}
 */
export async function fileOn(link, name) {
  return {
    name,
    ...(await link.call("summary")),
    async list(/** @type {{ all?: boolean, links?: boolean }} */ options = {}) {
      only(options, ["all", "links"]);
      return link.call("list", Boolean(options.all), Boolean(options.links));
    },
    info: async (/** @type {string} */ path) =>
      /** @type {Promise<any>} */ (link.call("info", text("path", path))),
    check: () => link.call("check"),
    read: async (path) => link.call("readDataset", text("path", path)),
    image: (path) => imageOn(link, path),
    async pictures(options = {}) {
      only(options, ["limit"]);
      return link.call("pictures", whole("limit", options.limit ?? MOST_INDEX, 0, MOST_INDEX));
    },
    async picture(path, options = {}) {
      only(options, ["axes"]);
      return pictureOn(link, path, options.axes);
    },
    line: async (path) => link.call("line", optional(path, (given) => text("path", given))),
    async children(path, options = {}) {
      only(options, ["start", "limit", "from"]);
      const { start = 0, limit = PAGE_ROWS, from } = options;
      const first = from === undefined ? whole("start", start, 0, MOST_INDEX) : text("from", from);
      return link.call("children", text("path", path), first, whole("limit", limit, 0, MOST_INDEX));
    },
    async search(words, options = {}) {
      only(options, ["limit"]);
      return link.call("search", text("words", words), whole("limit", options.limit ?? PAGE_ROWS, 0, MOST_INDEX));
    },
    async preview(options = {}) {
      only(options, LOOK_KEYS);
      return link.call("preview", undefined, look(options));
    },
    close: () => link.close(),
  };
}

/**
 * @param {Link} link
 * @param {string} path
 * @returns {Promise<Api.H5Image>}
 */
async function imageOn(link, path) {
  const facts = await link.call("image", text("path", path));
  /** @param {Api.RenderOptions} options @param {string[]} keys */
  const viewOf = (options, ...keys) => {
    only(options, ["part", ...keys]);
    return view(options, facts);
  };
  return {
    ...facts,
    render: async (options = {}) =>
      link.call("render", path, viewOf(options, "frame", "region", "step", "palette", "range")),
    read: async (options = {}) => link.call("read", path, viewOf(options, "frame", "region", "step")),
    palette: async (index = 0) => link.call("palette", path, whole("palette", index, 0, MOST_INDEX)),
    async spectrum(x, y, options = {}) {
      only(options, ["part"]);
      return link.call("spectrum", path, view({ ...options, region: { x, y, width: 1, height: 1 } }, facts));
    },
    toHdf5: async (options = {}) =>
      link.call("hdf5", path, viewOf(options, "frame", ...STORAGE_KEYS), storage(options)),
  };
}

/**
 * @param {Link} link
 * @param {string} path
 * @param {string | undefined} axes
 * @returns {Promise<Api.H5Picture>}
 */
async function pictureOn(link, path, axes) {
  const plain = view({ axes }, { width: 0, height: 0 });
  const facts = await link.call("picture", text("path", path), plain);
  /** @param {Api.ReadOptions} options */
  const viewOf = (options) => {
    only(options, ["part", "frame", "region", "step"]);
    return view({ ...options, axes }, facts);
  };
  return {
    ...facts,
    async preview(options = {}) {
      only(options, [...LOOK_KEYS, "part"]);
      return link.call("preview", path, look({ ...options, axes: options.axes ?? axes }));
    },
    read: async (options = {}) => link.call("readPicture", path, viewOf(options)),
    values: async (options = {}) => link.call("values", path, viewOf(options)),
    async spectrum(x, y, options = {}) {
      only(options, ["part"]);
      return link.call("pictureSpectrum", path, viewOf({ ...options, region: { x, y, width: 1, height: 1 } }));
    },
    frame: async (index = 0) => link.call("frame", path, viewOf({ frame: index })),
    calibration: () => link.call("calibration", path, plain),
    async means(options) {
      only(options, ["part", "frame", "region", "along", "count"]);
      const { along, count, ...rest } = options;
      return link.call("means", path, viewOf(rest), whole("along", along, 0, MOST_INDEX), whole("count", count));
    },
    async toNpy(options = {}) {
      only(options, ["part", "frame"]);
      return link.call("npy", path, viewOf(options));
    },
  };
}
