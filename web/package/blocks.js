// The blocks of a file whose bytes are awaited. The rules are those of the library's `BlockCache`, which needs
// `std` and so is not in the module. Positions and counts are in blocks.

/** @import { Awaited } from "./remote.js" */

export const BLOCK_BYTES = 16 << 10;
const CAPACITY = (256 << 20) / BLOCK_BYTES;
/** A gap of up to this is cheaper to fetch than to skip. */
const MOST_GAP = (64 << 10) / BLOCK_BYTES;
const LEAST_AHEAD = (128 << 10) / BLOCK_BYTES;
const MOST_AHEAD = (4 << 20) / BLOCK_BYTES;
const MOST_IN_REQUEST = (16 << 20) / BLOCK_BYTES;
const MOST_AT_ONCE = 8;

/** @typedef {Map<number, Uint8Array>} Held */
/** @typedef {Map<number, "metadata" | "samples">} Wanted */
/** @typedef {{ start: number, end: number }} Stretch */

export class Blocks {
  #source;
  /** @type {Held} The one that was used last is at the end. */
  #kept = new Map();
  /** @type {Map<number, Promise<Held>>} */
  #coming = new Map();
  /** @type {Set<number>} Those that were fetched for the sake of metadata. */
  #metadata = new Set();
  /** @type {Promise<unknown>[]} The last request in each line; the next joins the one at the front. */
  #lines = Array(MOST_AT_ONCE).fill(Promise.resolve());
  /** @type {Stretch} The samples that were fetched last, and those that led up to them without a gap. */
  #streak = { start: 0, end: 0 };

  /** @param {Awaited} source @param {Uint8Array} head Its first bytes. */
  constructor(source, head) {
    this.#source = source;
    const usable = head.length === source.size ? head.length : head.length - (head.length % BLOCK_BYTES);
    for (const number of this.#keep(0, head.subarray(0, usable)).keys()) this.#metadata.add(number);
  }

  /** @param {number} number */
  get(number) {
    const block = this.#kept.get(number);
    if (block) {
      this.#kept.delete(number);
      this.#kept.set(number, block);
    }
    return block;
  }

  /** Adds to `held` all that is `wanted`, none of which is kept. @param {Wanted} wanted @param {Held} held */
  async gather(wanted, held) {
    for (const request of this.#requestsFor(wanted)) this.#begin(request);
    const replies = new Set([...wanted.keys()].map((number) => this.#coming.get(number)));
    for (const reply of await Promise.all(replies)) {
      for (const [number, block] of reply ?? []) if (wanted.has(number)) held.set(number, block);
    }
  }

  /** @param {Wanted} wanted */
  #requestsFor(wanted) {
    /** @type {Stretch[]} */
    const requests = [];
    const claimed = new Set();
    // What is fetched unasked must not push out what was asked for.
    let spare = Math.max(CAPACITY - wanted.size, 0) >> 1;
    /** How many blocks in a row, up to `most`, are neither kept nor asked for. */
    const absentRun = (/** @type {number} */ from, /** @type {number} */ most, step = 1) => {
      let count = 0;
      for (let at = from; count < most && !claimed.has(at) && this.#isAbsent(at); at += step) count++;
      return count;
    };
    const add = (/** @type {number} */ start, /** @type {number} */ end) => {
      for (let number = start; number < end; number++) {
        claimed.add(number);
        const last = requests.at(-1);
        if (last?.end === number && last.end - last.start < MOST_IN_REQUEST) last.end++;
        else requests.push({ start: number, end: number + 1 });
      }
    };

    const samples = [];
    for (const [number, purpose] of [...wanted].sort(([a], [b]) => a - b)) {
      if (!absentRun(number, 1)) continue;
      let [start, end] = [number, number + 1];
      if (purpose === "metadata") {
        const length = Math.min(this.#aheadOf(number), spare + 1);
        end = number + absentRun(number, length);
        // What does not fit after it goes before it, since a walk by name may go backwards through a file.
        start -= absentRun(number - 1, length - (end - number), -1);
        for (let at = start; at < end; at++) this.#metadata.add(at);
      } else {
        samples.push(number);
      }
      spare -= end - start - 1;
      const gap = start - (requests.at(-1)?.end ?? -Infinity);
      if (gap > 0 && gap <= Math.min(MOST_GAP, spare) && absentRun(start - gap, gap) === gap) {
        [start, spare] = [start - gap, spare - gap];
      }
      add(start, end);
    }
    if (samples.length) {
      const [start, end] = [samples[0], samples[samples.length - 1] + 1];
      if (start !== this.#streak.end || end - start > 2 * samples.length) this.#streak = { start, end: start };
      const length = Math.min(this.#streak.end - this.#streak.start, MOST_AHEAD, spare);
      add(end, (this.#streak.end = end + absentRun(end, length)));
    }
    return requests;
  }

  /** @param {number} number */
  #isAbsent(number) {
    const exists = number >= 0 && number * BLOCK_BYTES < this.#source.size;
    return exists && !this.#kept.has(number) && !this.#coming.has(number);
  }

  /** The more metadata has been found near a block, the more is fetched with it. @param {number} number */
  #aheadOf(number) {
    let nearby = 0;
    for (let at = number - MOST_AHEAD; at < number + MOST_AHEAD; at++) if (this.#metadata.has(at)) nearby++;
    return Math.min(Math.max(nearby, LEAST_AHEAD), MOST_AHEAD);
  }

  /** @param {Stretch} request */
  #begin({ start, end }) {
    // A request fails with the one before it in its line, so a server that is down is not asked on and on.
    const reply = Promise.resolve(this.#lines.shift()).then(async () => {
      const offset = start * BLOCK_BYTES;
      const bytes = new Uint8Array(Math.min(end * BLOCK_BYTES, this.#source.size) - offset);
      await this.#source.read(offset, bytes);
      return this.#keep(start, bytes);
    });
    const settled = reply.finally(() => {
      for (let number = start; number < end; number++) this.#coming.delete(number);
      this.#lines = this.#lines.map((line) => (line === reply ? Promise.resolve() : line));
    });
    // Nobody may be waiting for what is only read ahead.
    settled.catch(() => {});
    this.#lines.push(reply);
    for (let number = start; number < end; number++) this.#coming.set(number, settled);
  }

  /** @param {number} start @param {Uint8Array} bytes */
  #keep(start, bytes) {
    /** @type {Held} */
    const blocks = new Map();
    for (let at = 0; at < bytes.length; at += BLOCK_BYTES) {
      blocks.set(start + at / BLOCK_BYTES, bytes.slice(at, at + BLOCK_BYTES));
    }
    for (const [number, block] of blocks) this.#kept.set(number, block);
    for (const oldest of this.#kept.keys()) {
      if (this.#kept.size <= CAPACITY) break;
      this.#kept.delete(oldest);
      this.#metadata.delete(oldest);
    }
    return blocks;
  }
}
