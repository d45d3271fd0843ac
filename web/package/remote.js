// Drives the synchronous module over bytes that are awaited: run a call, fetch what it lacked, and run it again.

/** @import * as Api from "./index.js" */
/** @import { Held, Wanted } from "./blocks.js" */
/** @import { Settings } from "./engine.js" */
/** @import { Link } from "./link.js" */
import { whole } from "./arguments.js";
import { BLOCK_BYTES, Blocks } from "./blocks.js";
import { Engine, guarded } from "./engine.js";
import { H5imgError, invalid, messageOf } from "./error.js";
import { HttpSource } from "./http.js";
import { cancelled, closed, linkHere, loadingModules } from "./link.js";
import { withOthersAtHand } from "./others.js";
import { FIRST_READ_BYTES, sourceOf } from "./source.js";
import { loadingWriter } from "./writer.js";

/** @typedef {Api.Source} Awaited A source whose `read` returns a promise. */

const DEFAULT_MAX_MEMORY = 512 << 20;

/**
 * An engine in this thread, on any input but a path.
 * @param {Exclude<Api.Input, string>} input
 * @param {Settings} settings
 * @param {AbortSignal} [signal]
 * @returns {Promise<Link>}
 */
export async function linkTo(input, settings, signal) {
  settings = await withOthersAtHand(settings);
  if (input instanceof URL) {
    if (!/^https?:$/.test(input.protocol)) throw invalid(`a URL cannot start with ${input.protocol} here`);
    if (input.username || input.password) throw invalid("a URL cannot hold a user's name or password");
    const source = new HttpSource(input, settings.timeout);
    return linkAwaiting(source, () => source.start(), settings, signal);
  }
  if (typeof Object(input).read !== "function") return linkHere(await sourceOf(input), settings);

  // Only a call shows whether `read` returns a promise.
  const source = /** @type {Api.Source} */ (input);
  const head = new Uint8Array(Math.min(whole("a source's size", source.size), FIRST_READ_BYTES));
  let reply;
  try {
    reply = head.length ? source.read(0, head) : undefined;
  } catch (error) {
    source.close?.();
    throw failure(settings, "io", `it cannot be read: ${messageOf(error)}`);
  }
  if (typeof Object(reply).then !== "function") return linkHere(await sourceOf(source, head), settings);
  const started = Promise.resolve(reply).then(() => head);
  return linkAwaiting(source, () => started, settings, signal);
}

/** @param {Settings} settings @param {Api.ErrorKind} kind @param {string} cause */
const failure = ({ name }, kind, cause) => new H5imgError({ kind, message: name ? `${name}: ${cause}` : cause });

/** What one call has touched and what it lacks. Nothing of it is lost, so each run gets further than the last. */
class Needs {
  /** @type {Held} */
  held = new Map();
  /** @type {Wanted} */
  wanted = new Map();
  isTooMuch = false;
  #blocks;
  #mostBytes;

  /** @param {Blocks} blocks @param {number} mostBytes */
  constructor(blocks, mostBytes) {
    this.#blocks = blocks;
    this.#mostBytes = mostBytes;
  }

  /**
   * Whether the bytes from `start` to `end` have all come. Those that have not are wanted from now on.
   * @param {number} start
   * @param {number} end
   * @param {"metadata" | "samples"} purpose
   */
  has(start, end, purpose) {
    let hasAll = true;
    for (let number = Math.floor(start / BLOCK_BYTES); start < end && number * BLOCK_BYTES < end; number++) {
      if (this.held.has(number)) continue;
      if (!this.wanted.has(number)) {
        this.isTooMuch ||= (this.held.size + this.wanted.size) * BLOCK_BYTES > this.#mostBytes;
        if (this.isTooMuch) return false;
        const block = this.#blocks.get(number);
        if (block) this.held.set(number, block);
        else this.wanted.set(number, purpose);
      }
      hasAll &&= this.held.has(number);
    }
    return hasAll;
  }

  /** @param {number} offset @param {Uint8Array} target */
  read(offset, target) {
    if (!this.has(offset, offset + target.length, "metadata")) throw new Error("these bytes have not come yet");
    for (let done = 0; done < target.length;) {
      const [number, within] = [Math.floor((offset + done) / BLOCK_BYTES), (offset + done) % BLOCK_BYTES];
      const piece = this.held.get(number)?.subarray(within, within + target.length - done);
      if (!piece?.length) throw new Error("a read lies past its end");
      target.set(piece, done);
      done += piece.length;
    }
  }
}

/**
 * @param {Awaited} source
 * @param {() => Promise<Uint8Array>} start Gives its first bytes. Its size is known after that.
 * @param {Settings} settings
 * @param {AbortSignal} [signal]
 * @returns {Promise<Link>}
 */
async function linkAwaiting(source, start, settings, signal) {
  const mostBytes = settings.maxMemory ?? DEFAULT_MAX_MEMORY;
  /** @type {Engine | undefined} */
  let engine;
  /** @type {Blocks | undefined} */
  let blocks;
  /** @type {Needs | undefined} Those of the call that is running. */
  let current;
  /** @type {Error | undefined} */
  let ending;
  /** @type {Set<(error: Error) => void>} */
  const waiting = new Set();

  /** @param {Error} error */
  function end(error) {
    if (ending) return;
    ending = error;
    signal?.removeEventListener("abort", cancel);
    for (const reject of waiting) reject(error);
    engine?.close();
    engine = blocks = undefined;
    source.close?.();
  }
  const cancel = () => end(cancelled());

  /** Waits for the source, but not past the end. @template T @param {Promise<T>} reply @returns {Promise<T>} */
  const awaiting = (reply) =>
    new Promise((resolve, reject) => {
      if (ending) reject(ending);
      waiting.add(reject);
      reply
        .then(resolve, (error) => reject(failure(settings, "io", `it cannot be read: ${messageOf(error)}`)))
        .finally(() => waiting.delete(reject));
    });

  const newEngine = () => {
    const { size } = source;
    /** @type {(offset: number, target: Uint8Array) => void} */
    const read = (offset, target) => current?.read(offset, target);
    /** @type {(start: number, end: number) => boolean | undefined} */
    const announce = (start, end) => current?.has(start, Math.min(end, size), "samples");
    return new Engine(Object.assign({ size, read }, { announce }), settings);
  };

  /** @template T @param {(engine: Engine) => T} work */
  async function run(work) {
    if (!blocks) throw ending;
    const needs = new Needs(blocks, mostBytes);
    // A call may pass over a failed read, so its success proves nothing.
    const isWhole = () => needs.wanted.size === 0 && !needs.isTooMuch;
    while (blocks) {
      try {
        current = needs;
        const value = guarded(() => work((engine ??= newEngine())));
        if (isWhole()) return value;
      } catch (error) {
        if (isWhole()) throw error;
      } finally {
        current = undefined;
      }
      // It may have kept what it made of such a read.
      engine?.close();
      engine = undefined;
      if (needs.isTooMuch) {
        throw failure(settings, "limit", `one call needs more of it than the memory limit of ${mostBytes} bytes`);
      }
      await awaiting(blocks.gather(needs.wanted, needs.held));
      needs.wanted.clear();
    }
    throw ending;
  }

  try {
    if (signal?.aborted) cancel();
    else signal?.addEventListener("abort", cancel);
    const head = await awaiting(start());
    /** @type {Awaited["read"]} Requests that wait their turn must not reach a source that is closed. */
    const read = (offset, target) => (ending ? Promise.reject(ending) : source.read(offset, target));
    if (!ending) blocks = new Blocks({ size: source.size, read }, head);
    await loadingWriter(() => run(() => {}));
  } catch (error) {
    end(closed());
    throw error;
  }
  return {
    call: (method, ...args) => loadingModules(() => run((open) => Reflect.apply(open[method], open, args))),
    close: () => end(closed()),
  };
}
