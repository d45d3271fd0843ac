// The module that decodes PNG and JPEG. It is loaded on the first call that meets such a picture in a dataset.

import { messageOf } from "./error.js";
import init, * as decoder from "./wasm/decoder.js";

/** How `src/wire.rs` marks an error of the source, which ends a call, and one of a single picture. */
const [IO, UNSUPPORTED] = ["0", "1"];
/** A viewer reads one pixel after another, so a picture of up to this size is not decoded again. */
const MOST_KEPT_BYTES = 64 << 20;

/** @type {(() => Promise<BufferSource>) | undefined} */
let readModule;
/** @type {Promise<unknown> | undefined} */
let loading;
let isLoaded = false;
/** @type {string | undefined} Why it could not be loaded, while a call is run without it. */
let loadFailure;
/** How often it has been asked for before it was there. */
let misses = 0;
let lastFailure = "";
/** @type {{ bytes: Uint8Array, rows: Uint8Array } | undefined} */
let kept;

/** @param {() => Promise<BufferSource>} read Gives the module, where it cannot be fetched. */
export function setDecoderSource(read) {
  readModule = read;
}

export function forgetDecoded() {
  kept = undefined;
}

/**
 * Runs `work`, and runs it again if it lacked the module. It may have passed over that, so its success proves nothing.
 * @template T
 * @param {() => Promise<T>} work
 */
export async function loadingDecoder(work) {
  const before = misses;
  try {
    const value = await work();
    if (misses === before) return value;
  } catch (error) {
    if (misses === before) throw error;
  }
  try {
    await (loading ??= init(readModule && { module_or_path: readModule() }));
    isLoaded = true;
  } catch (error) {
    // The file's other pictures can still show, and the next call tries again.
    [loading, loadFailure] = [undefined, messageOf(error)];
  }
  return work().finally(() => (loadFailure = undefined));
}

/**
 * What `call` gives, or nothing if it fails.
 * @template T
 * @param {() => T} call
 */
function attempt(call) {
  if (!isLoaded) {
    misses++;
    const cause = `the module that decodes PNG and JPEG cannot be loaded: ${loadFailure ?? "it has not come yet"}`;
    lastFailure = (loadFailure === undefined ? IO : UNSUPPORTED) + cause;
    return undefined;
  }
  try {
    return call();
  } catch (error) {
    lastFailure = typeof error === "string" ? error : `${UNSUPPORTED}it cannot be decoded: ${messageOf(error)}`;
    return undefined;
  }
}

// The rest is what `src/decoding.rs` imports.

export const failure = () => lastFailure;

/** @param {Uint8Array} bytes @param {number} maxMemory @param {number} maxPixels */
export const describe = (bytes, maxMemory, maxPixels) =>
  attempt(() => decoder.describe(bytes, maxMemory, maxPixels)) ?? new Uint32Array();

/** @param {Uint8Array} bytes @param {number} maxMemory @param {number} maxPixels @param {Uint8Array} target */
export function decode(bytes, maxMemory, maxPixels, target) {
  const rows = kept && isSame(kept.bytes, bytes) ? kept.rows : attempt(() => decoder.decode(bytes, maxMemory, maxPixels));
  if (!rows) return false;
  target.set(rows);
  if (rows !== kept?.rows) kept = rows.length <= MOST_KEPT_BYTES ? { bytes: bytes.slice(), rows } : undefined;
  return true;
}

/** @param {Uint8Array} one @param {Uint8Array} other */
function isSame(one, other) {
  if (one.length !== other.length) return false;
  for (let at = 0; at < one.length; at++) if (one[at] !== other[at]) return false;
  return true;
}
