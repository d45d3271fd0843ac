// The other files that a file may lead to: the option `files`.

/** @import * as Api from "./index.js" */
/** @import { Settings } from "./engine.js" */
import { invalid } from "./error.js";
import { isBytes } from "./samples.js";
import { atHand, sourceAtHand } from "./source.js";

/** Each open file has a cache of its own, and in Node a descriptor. A master may have 10,000 parts. */
const MOST_OPEN = 16;

/** @typedef {[name: string, input: Blob | ArrayBuffer | ArrayBufferView | (() => Api.Source)]} Other */

/**
 * How a path is named and opened, where there are paths.
 * @typedef {object} Paths
 * @property {(path: string | URL) => string} nameOf
 * @property {(path: string | URL) => () => Api.Source} opener
 */

/** @param {unknown} input @returns {input is string | URL} */
const isPath = (input) => typeof input === "string" || (input instanceof URL && input.protocol === "file:");

/**
 * Checks the option, and gives each file with its name.
 * @param {unknown} files
 * @param {Paths} [paths]
 * @returns {Other[]}
 */
export function othersOf(files, paths) {
  if (typeof files !== "object" || files === null || files instanceof Blob || isPath(files) || isBytes(files)) {
    throw invalid("files must be a list of files, or an object or a Map of them by name");
  }
  /** @type {[unknown, any][]} */
  let entries;
  if (files instanceof Map) entries = [...files];
  else if (!(Symbol.iterator in files)) entries = Object.entries(files);
  else {
    const nameOf = (/** @type {any} */ input) => (isPath(input) ? paths?.nameOf(input) : input?.name);
    entries = Array.from(/** @type {Iterable<unknown>} */ (files), (input) => [nameOf(input), input]);
  }

  /** @type {Map<string, any>} */
  const named = new Map();
  for (const [name, input] of entries) {
    if (!(isPath(input) ? paths : input instanceof Blob || isBytes(input))) {
      throw invalid("each of files must be a File, a Blob, bytes or, in Node, a path");
    }
    if (typeof name !== "string") throw invalid("one of files has no name; give them as { name: file }");
    if ((named.get(name) ?? input) !== input) {
      throw invalid(`two of files are called ${name}; give them as { name: file }, each with its folder`);
    }
    named.set(name, input);
  }
  return Array.from(named, ([name, input]) => [name, paths && isPath(input) ? paths.opener(input) : input]);
}

/**
 * `settings`, with the other files in forms that this thread can read without waiting.
 * @param {Settings} settings
 */
export async function withOthersAtHand(settings) {
  const others = settings.others?.map(async ([name, input]) => /** @type {Other} */ ([name, await atHand(input)]));
  return { ...settings, others: others && (await Promise.all(others)) };
}

/** Opens files when they are read, and closes those that were read longest ago. */
export class OpenFiles {
  /** @type {Map<Other, Api.Source>} The one that was read last comes last. */
  #open = new Map();

  /** @param {Other} other @returns {Api.Source} */
  lazy(other) {
    const source = () => this.#source(other);
    return {
      get size() {
        return source().size;
      },
      read: (offset, target) => source().read(offset, target),
    };
  }

  /** @param {Other} other */
  #source(other) {
    const [, input] = other;
    const source = this.#open.get(other) ?? sourceAtHand(typeof input === "function" ? input() : input);
    this.#open.delete(other);
    this.#open.set(other, source);
    if (this.#open.size > MOST_OPEN) {
      const [[oldest, itsSource]] = this.#open;
      this.#open.delete(oldest);
      itsSource.close?.();
    }
    return source;
  }

  close() {
    for (const source of this.#open.values()) source.close?.();
    this.#open.clear();
  }
}
