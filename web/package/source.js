// Where a file's bytes come from.

/** @import * as Api from "./index.js" */
import { whole } from "./arguments.js";
import { invalid, messageOf } from "./error.js";
import { bytesOf } from "./samples.js";

/** HDF5's structures are small and close together, and each call to a slow source has its price. */
const BLOCK_BYTES = 32 << 10;
export const FIRST_READ_BYTES = BLOCK_BYTES;
const KEPT_BLOCKS = 256;
const MOST_AHEAD_BYTES = 64 * BLOCK_BYTES;
/** A long read is cut up, since a source may copy what it reads. */
const MOST_READ_BYTES = 16 << 20;

/**
 * @param {Exclude<Api.Input, string | URL>} input
 * @param {Uint8Array} [head] The first bytes of a source, if they have been read already.
 * @returns {Promise<Api.Source>}
 */
export async function sourceOf(input, head) {
  return sourceAtHand(await atHand(input), head);
}

/**
 * `input` in a form that this thread can read without waiting. Only a worker can read a `Blob` so.
 * @template T
 * @param {T} input
 */
export const atHand = async (input) =>
  input instanceof Blob && !("FileReaderSync" in globalThis) ? input.arrayBuffer() : input;

/**
 * @param {Exclude<Api.Input, string | URL>} input What `atHand` gave.
 * @param {Uint8Array} [head]
 * @returns {Api.Source}
 */
export function sourceAtHand(input, head) {
  if (input instanceof Blob) return cached(fromBlob(input));
  if (ArrayBuffer.isView(input)) return fromBytes(bytesOf(input));
  if (typeof input === "object" && input !== null) {
    if ("read" in input && typeof input.read === "function") return cached(input, head);
    if ("byteLength" in input) return fromBytes(new Uint8Array(input));
  }
  throw invalid("open takes a File, a Blob, bytes, a Source, a URL or, in Node, a path");
}

/**
 * @param {Uint8Array} bytes
 * @returns {Api.Source}
 */
function fromBytes(bytes) {
  return {
    size: bytes.length,
    read(offset, target) {
      if (offset + target.length > bytes.length) throw new Error("its buffer has been detached or shrunk");
      target.set(bytes.subarray(offset, offset + target.length));
    },
  };
}

/**
 * @param {Blob} blob
 * @returns {Api.Source}
 */
function fromBlob(blob) {
  /** @type {{ readAsArrayBuffer(blob: Blob): ArrayBuffer }} */
  const reader = new (Reflect.get(globalThis, "FileReaderSync"))();
  return {
    size: blob.size,
    read(offset, target) {
      const bytes = new Uint8Array(reader.readAsArrayBuffer(blob.slice(offset, offset + target.length)));
      if (bytes.length < target.length) throw new Error("it has become shorter since it was opened");
      target.set(bytes);
    },
  };
}

/**
 * `source`, with short reads served from the blocks that were used last.
 * @param {Api.Source} source
 * @param {Uint8Array} [head] Its first block.
 * @returns {Api.Source}
 */
function cached(source, head) {
  const size = whole("a source's size", source.size);
  /** @type {Map<number, Uint8Array>} */
  const blocks = new Map(head && [[0, head]]);
  /** The bytes that were fetched last. */
  let run = { start: 0, length: head?.length ?? 0 };

  /** @param {number} offset @param {Uint8Array} target */
  function readThrough(offset, target) {
    if (/** @type {unknown} */ (source.read(offset, target)) instanceof Promise) {
      throw new Error("its source's read must return a promise always or never");
    }
  }

  /** @param {number} start @param {Uint8Array} block */
  function keep(start, block) {
    blocks.delete(start);
    blocks.set(start, block);
    if (blocks.size > KEPT_BLOCKS) blocks.delete(blocks.keys().next().value ?? start);
    return block;
  }

  /** While reads go forward in short hops, as along rows or chunks, each fetch is twice the last. */
  function fetchFrom(/** @type {number} */ start) {
    const gap = start - run.start - run.length;
    const length = gap >= 0 && gap <= 2 * BLOCK_BYTES ? Math.min(2 * run.length, MOST_AHEAD_BYTES) : 0;
    run = { start, length: Math.max(length, BLOCK_BYTES) };
    const bytes = new Uint8Array(Math.min(run.length, size - start));
    readThrough(start, bytes);
    for (let at = BLOCK_BYTES; at < bytes.length; at += BLOCK_BYTES)
      keep(start + at, bytes.slice(at, at + BLOCK_BYTES));
    return bytes.slice(0, BLOCK_BYTES);
  }

  const blockAt = (/** @type {number} */ start) => keep(start, blocks.get(start) ?? fetchFrom(start));

  return {
    size,
    read(offset, target) {
      if (offset + target.length > size) throw new Error("a read lies past its end");
      for (let done = 0; done < target.length;) {
        const at = offset + done;
        if (target.length >= BLOCK_BYTES) {
          readThrough(at, target.subarray(done, (done += MOST_READ_BYTES)));
        } else {
          const within = at % BLOCK_BYTES;
          const piece = blockAt(at - within).subarray(within, within + target.length - done);
          target.set(piece, done);
          done += piece.length;
        }
      }
    },
    close: () => source.close?.(),
  };
}

/** An exception must not pass through the module. @param {() => unknown} work */
function failureOf(work) {
  try {
    work();
    return undefined;
  } catch (error) {
    return `it cannot be read: ${messageOf(error)}`;
  }
}

/**
 * The `Source` of `src/source.rs`.
 * @param {Api.Source & { announce?(start: number, end: number): boolean }} source
 */
export function forModule(source) {
  const facade = {
    size: 0,
    isRemote: Boolean(source.announce),
    announce: source.announce,
    prepare: () => failureOf(() => (facade.size = source.size)),
    /** @param {number} offset @param {Uint8Array} target */
    fill: (offset, target) => failureOf(() => source.read(offset, target)),
  };
  return facade;
}
