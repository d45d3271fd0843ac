// Drives the module in this thread. Arguments and answers are plain data, so they can cross to a worker.

/** @import * as Api from "./index.js" */
/** @import { Look, Storage, View } from "./arguments.js" */
/** @import { Other } from "./others.js" */
import { forgetDecoded } from "./decoder.js";
import { H5imgError } from "./error.js";
import { OpenFiles } from "./others.js";
import { samplesOf } from "./samples.js";
import { forModule, sourceAtHand } from "./source.js";
import init, * as wasm from "./wasm/h5img.js";
import { loadedWriter } from "./writer.js";

/** @typedef {Omit<Api.OpenOptions, "signal" | "files"> & { name: string, others?: Other[] }} Settings */

const encoder = new TextEncoder();
/** @type {Promise<unknown> | undefined} */
let loading;

/** @param {() => Promise<BufferSource>} [read] Gives the module, where it cannot be fetched. */
export function load(read) {
  loading ??= init(read && { module_or_path: read() }).catch((error) => {
    loading = undefined;
    throw error;
  });
  return loading;
}

/**
 * Runs `work`, and turns the JSON that the module throws into an error.
 * @template T
 * @param {() => T} work
 */
export function guarded(work) {
  try {
    return work();
  } catch (error) {
    throw typeof error === "string" ? new H5imgError(JSON.parse(error)) : error;
  }
}

/** @param {Uint8Array} copy Bytes that the module returned, which always have a buffer to themselves. */
const bufferOf = (copy) => /** @type {ArrayBuffer} */ (copy.buffer);

/** @param {wasm.Answer} answer */
const unpack = (answer) => ({ ...JSON.parse(answer.facts()), data: bufferOf(answer.into_bytes()) });

/** @param {wasm.Answer} answer @returns {Api.Samples} */
function typed(answer) {
  const samples = unpack(answer);
  return { ...samples, data: samplesOf(samples.dtype, samples.data) };
}

/** JSON has null both for what is absent and for NaN. @param {any} axis @returns {Api.Axis} */
const axisOf = ({ size, name, unit, positions }) => ({
  size,
  name: name ?? undefined,
  unit: unit ?? undefined,
  positions: positions?.map((/** @type {number | null} */ at) => at ?? NaN),
});

/** Deals the floats of `answer` out to the dimensions that have positions. @param {wasm.Answer} answer */
function calibrated(answer) {
  const { data, dimensions, quantity, ...facts } = unpack(answer);
  let rest = new Float64Array(data);
  /** @param {any} dimension @returns {Api.Dimension} */
  const complete = ({ size, frameStride, name, units, isPlaced }) => {
    const positions = isPlaced ? rest.subarray(0, size) : undefined;
    rest = rest.subarray(positions?.length);
    return { size, frameStride: frameStride ?? undefined, name: name ?? undefined, units: units ?? undefined, positions };
  };
  return { ...facts, quantity: quantity ?? undefined, dimensions: dimensions.map(complete), rest };
}

/** The bytes of a path in which `\xNN` stands for a byte that is not UTF-8. @param {string} path */
function unescape(path) {
  const pieces = path.split(/\\x([89a-f][\da-f])/);
  return Uint8Array.from(
    pieces.flatMap((piece, at) => (at % 2 ? parseInt(piece, 16) : [...encoder.encode(piece)])),
  );
}

/**
 * Runs `work` on `path` as it is spelled, or else as a listing spells it.
 * @template T
 * @param {string} path
 * @param {(path: Uint8Array) => T} work
 */
function at(path, work) {
  try {
    return guarded(() => work(encoder.encode(path)));
  } catch (error) {
    if (error instanceof H5imgError && error.kind === "not-found") return work(unescape(path));
    throw error;
  }
}

/** @returns {Api.Colormap[]} */
export const namedColormaps = () =>
  JSON.parse(guarded(wasm.colormaps)).map((/** @type {{ name: string, colors: number[] }} */ map) => ({
    name: map.name,
    colors: Uint8Array.from(map.colors),
  }));

/**
 * Keeps the module's object for the path that was asked for last.
 * @template {{ free(): void }} T
 */
class Latest {
  #open;
  /** @type {{ path: string, object: T } | undefined} */
  #kept;

  /** @param {(path: Uint8Array) => T} open */
  constructor(open) {
    this.#open = open;
  }

  /** @param {string} path */
  at(path) {
    if (this.#kept?.path !== path) {
      const object = at(path, this.#open);
      this.free();
      this.#kept = { path, object };
    }
    return this.#kept.object;
  }

  free() {
    this.#kept?.object.free();
  }
}

export class Engine {
  #source;
  /** The source itself, or what a PNM file was imported into. */
  #hdf5;
  #settings;
  /** @type {Pick<Api.H5File, "format" | "warnings">} */
  #summary = { format: "hdf5", warnings: [] };
  #file;
  #others = new OpenFiles();
  /** @type {Latest<wasm.Image>} */
  #images = new Latest((path) => this.#file.image(path));
  /** @type {Latest<wasm.Picture>} */
  #pictures = new Latest((path) => this.#file.picture(path));
  /** @type {Latest<wasm.Children>} */
  #groups = new Latest((path) => this.#file.children(path));
  /** @type {Latest<wasm.PathIndex>} */
  #index = new Latest(() => this.#file.path_index());

  /** @param {Api.Source} source It stays open if this fails. @param {Settings} settings */
  constructor(source, settings) {
    this.#source = this.#hdf5 = source;
    this.#settings = settings;
    if (guarded(() => wasm.is_pnm(forModule(source), settings))) {
      const { Imported } = loadedWriter();
      const imported = guarded(() => new Imported(forModule(source), settings));
      this.#summary = { format: "pnm", warnings: JSON.parse(imported.warnings()) };
      this.#hdf5 = sourceAtHand(imported.into_bytes());
    }
    this.#file = guarded(() => new wasm.File(forModule(this.#hdf5), settings, this.#othersFor(wasm)));
    const warning = this.#file.warning();
    if (warning) this.#summary.warnings.push(warning);
  }

  /**
   * The other files, as one of the modules takes them.
   * @template {{ add(name: string, source: unknown): void }} T
   * @param {{ Others: new () => T }} module
   */
  #othersFor({ Others }) {
    const { others } = this.#settings;
    const set = others && new Others();
    others?.forEach((other) => set?.add(other[0], forModule(this.#others.lazy(other))));
    return set;
  }

  summary() {
    return this.#summary;
  }

  /** @param {boolean} all @param {boolean} links @returns {Api.Entry[]} */
  list(all, links) {
    return JSON.parse(this.#file.list(all, links));
  }

  /** @param {string} path @returns {Api.Info} */
  info(path) {
    return JSON.parse(at(path, (bytes) => this.#file.describe(bytes)));
  }

  /** @returns {Api.Report} */
  check() {
    return JSON.parse(this.#file.check());
  }

  /** @param {string} path @returns {Api.Dataset} */
  readDataset(path) {
    const { sample, data, ...facts } = unpack(at(path, (bytes) => this.#file.read(bytes)));
    return { ...facts, data: samplesOf(sample, data) };
  }

  /** @param {string} path @returns {Api.ImageFacts} */
  image(path) {
    const { axes, encoding, ...facts } = JSON.parse(this.#images.at(path).summary());
    return { path, ...facts, ...(encoding && { encoding }), axes: axes.map(axisOf) };
  }

  /** @param {string} path @param {number} index */
  palette(path, index) {
    return this.#images.at(path).palette(index);
  }

  /** @param {string} path @param {View} view @returns {Api.Picture} */
  render(path, view) {
    const { range, data, ...facts } = unpack(this.#images.at(path).render(view));
    return { ...facts, range: range ?? undefined, data: new Uint8ClampedArray(data) };
  }

  /** @param {string} path @param {View} view @returns {Api.Samples} */
  read(path, view) {
    return typed(this.#images.at(path).read(view));
  }

  /** @param {string} path @param {View} view */
  spectrum(path, view) {
    const { dtype, data } = unpack(this.#images.at(path).spectrum(view));
    return Float64Array.from(/** @type {ArrayLike<number | bigint>} */ (samplesOf(dtype, data)), Number);
  }

  /** @param {string} path @param {View} view @param {Storage} storage */
  hdf5(path, view, storage) {
    const [writer, image] = [loadedWriter(), this.#images.at(path)];
    if (image.is_image()) {
      const copy = (/** @type {Uint8Array} */ bytes) =>
        writer.copy(forModule(this.#hdf5), this.#settings, this.#othersFor(writer), bytes, view.frame, storage);
      return new Uint8Array(bufferOf(at(path, copy)));
    }
    const { width, components, dtype, data } = unpack(image.read(view));
    const written = writer.write(new Uint8Array(data), dtype, width, components, undefined, new Uint8Array(), storage);
    return new Uint8Array(bufferOf(written));
  }

  /** @param {string} path @param {number | string} first Or its name. @param {number} most @returns {Api.Children} */
  children(path, first, most) {
    const group = this.#groups.at(path);
    return JSON.parse(group.page(typeof first === "string" ? group.position(first) : first, most));
  }

  /** @param {string} words @param {number} most @returns {Api.Matches} */
  search(words, most) {
    return JSON.parse(this.#index.at("/").search(words, most));
  }

  /** @param {string | undefined} path By default the one that the file names. @returns {Api.Line | undefined} */
  line(path) {
    const answer = path === undefined ? this.#file.line() : at(path, (bytes) => this.#file.line(bytes));
    if (!answer) return undefined;
    const { dimensions, rest, units, ...facts } = calibrated(answer);
    return { ...facts, units: units ?? undefined, dimension: dimensions[0], data: rest };
  }

  /** @param {number} most @returns {Api.PictureEntry[]} */
  pictures(most) {
    return JSON.parse(this.#file.pictures(most));
  }

  /** @param {string} path @param {View} view @returns {Api.PictureFacts} */
  picture(path, view) {
    return JSON.parse(this.#pictures.at(path).summary(view));
  }

  /** @param {string} path @param {View} view @returns {Api.FrameFacts} */
  frame(path, view) {
    return JSON.parse(this.#pictures.at(path).frame(view));
  }

  /** @param {string} path @param {View} view @returns {Api.Calibration} */
  calibration(path, view) {
    const { quantity, dimensions } = calibrated(this.#pictures.at(path).calibration(view));
    return { quantity, dimensions };
  }

  /** @param {string} path @param {View} view @param {number} along @param {number} count */
  means(path, view, along, count) {
    return this.#pictures.at(path).means(view, along, count);
  }

  /** @param {string} path @param {View} view */
  npy(path, view) {
    return new Uint8Array(bufferOf(this.#pictures.at(path).npy(view)));
  }

  /** @param {string | undefined} path By default the first picture. @param {Look} look @returns {Api.Preview} */
  preview(path, look) {
    const { data, ...facts } = unpack((path === undefined ? this.#file : this.#pictures.at(path)).preview(look));
    if (facts.legend) facts.legend.colors &&= Uint8Array.from(facts.legend.colors);
    return { ...facts, data: new Uint8ClampedArray(data) };
  }

  /** @param {string} path @param {View} view */
  readPicture(path, view) {
    return typed(this.#pictures.at(path).read(view));
  }

  /** @param {string} path @param {View} view */
  values(path, view) {
    return this.#pictures.at(path).values(view);
  }

  /** @param {string} path @param {View} view */
  pictureSpectrum(path, view) {
    return this.#pictures.at(path).spectrum(view);
  }

  close() {
    this.#images.free();
    this.#pictures.free();
    this.#groups.free();
    this.#index.free();
    this.#file.free();
    this.#others.close();
    forgetDecoded();
    this.#source.close?.();
  }
}
