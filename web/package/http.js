// A file behind a URL, by range requests (RFC 9110, section 14). No reply is used until it is seen to fit.

/** @import { Awaited } from "./remote.js" */
import { messageOf } from "./error.js";

const HEAD_BYTES = 128 << 10;
/** From a server that ignores `Range`, a file up to this size is taken whole. */
const MOST_WHOLE_BYTES = 64 << 20;
const MOST_TRIES = 3;
/** A server may send less than was asked for. The rest is asked for, this many times. */
const MOST_PIECES = 64;
const FIRST_PAUSE_MS = 250;
const MOST_PAUSE_MS = 10_000;
const PASSING_STATUSES = [408, 429, 500, 502, 503, 504];
const VALIDATORS = ["etag", "last-modified"];

/** A failure that another try would meet too. */
class Refusal extends Error {}

/** A status that may pass. */
class Busy extends Error {
  /** @param {Response} response */
  constructor({ status, headers }) {
    super(`the server answers ${status}`);
    const after = headers.get("retry-after") ?? "";
    this.pause = (/^\d+$/.test(after) ? 1000 * Number(after) : Date.parse(after) - Date.now()) || 0;
  }
}

const changed = () => new Refusal("it has changed on the server since it was opened");

/** @typedef {(most: number) => Promise<Uint8Array | undefined>} Body Nothing, if it is longer than `most`. */

/** @param {Response} response @param {number} most @param {() => void} onprogress */
async function bodyOf(response, most, onprogress) {
  const reader = response.body?.getReader();
  const pieces = [];
  let length = 0;
  for (let next; (next = await reader?.read()) && !next.done; onprogress()) {
    pieces.push({ at: length, bytes: next.value });
    if ((length += next.value.length) > most) return undefined;
  }
  const body = new Uint8Array(length);
  for (const { at, bytes } of pieces) body.set(bytes, at);
  return body;
}

/** @implements {Awaited} */
export class HttpSource {
  size = NaN;
  #url;
  #timeout;
  /** @type {Set<AbortController>} One for each request that is under way. */
  #running = new Set();
  #isClosed = false;
  /** @type {Map<string, string>} */
  #validators = new Map();
  /** @type {Uint8Array | undefined} */
  #whole;

  /** @param {URL} url @param {number} timeout The milliseconds that the server may stay silent. */
  constructor(url, timeout = 30_000) {
    this.#url = url;
    this.#timeout = timeout;
  }

  /** Learns the size, and gives the first bytes. */
  async start() {
    const head = await this.#piece(0, HEAD_BYTES);
    if (Number.isNaN(this.size)) {
      // With a range, the length is that of the file itself and not of a compressed form.
      await this.#request("HEAD", "0-", async ({ ok, status, headers }) => {
        const length = ok && headers.get("content-length");
        if (!length) throw new Refusal(`the server shows neither Content-Range nor a length (${status})`);
        this.#noteSize(Number(length));
      });
    }
    return head.subarray(0, this.size);
  }

  /** @param {number} offset @param {Uint8Array} target */
  async read(offset, target) {
    for (let [done, pieces] = [0, 0]; done < target.length; pieces++) {
      if (pieces === MOST_PIECES) throw new Refusal("the server's replies are far shorter than was asked");
      const piece = await this.#piece(offset + done, offset + target.length);
      target.set(piece, done);
      done += piece.length;
    }
  }

  close() {
    this.#isClosed = true;
    this.#whole = undefined;
    for (const request of this.#running) request.abort();
  }

  /** The bytes from `start` to `end`, or the first of them. @param {number} start @param {number} end */
  async #piece(start, end) {
    if (this.#whole) return this.#whole.subarray(start, end);
    return this.#request("GET", `${start}-${end - 1}`, async (response, body) => {
      const { status, headers } = response;
      if (status === 206) return this.#part(headers, body, start, end);
      if (status === 416) {
        // Only an empty file lacks a first byte.
        if (!Number.isNaN(this.size)) throw changed();
        this.#noteSize(0);
        return new Uint8Array();
      }
      if (status !== 200) throw new Refusal(`the server answers ${status}`);
      const fits = Number(headers.get("content-length")) <= MOST_WHOLE_BYTES;
      const whole = fits && (await body(MOST_WHOLE_BYTES));
      if (!whole) {
        throw new Refusal(`the server ignores Range, and the file is over ${MOST_WHOLE_BYTES >> 20} MiB`);
      }
      this.#noteSize(whole.length);
      return (this.#whole = whole).subarray(start, end);
    });
  }

  /** @param {Headers} headers @param {Body} body @param {number} start @param {number} end */
  async #part(headers, body, start, end) {
    if ((headers.get("content-encoding") ?? "identity") !== "identity") {
      throw new Refusal("the server sends a range of a compressed form of the file");
    }
    const stated = headers.get("content-range");
    // Another origin's header is hidden unless the server exposes it. Then only the length can be checked.
    let length = Number.isNaN(this.size) ? undefined : end - start;
    if (stated !== null) {
      const [, first, last, size] = (/^bytes (\d+)-(\d+)\/(\d+|\*)$/i.exec(stated) ?? []).map(Number);
      if (first !== start || last < first || last >= end || last >= size) {
        throw new Refusal(`the server sends another range than bytes ${start} to ${end - 1}`);
      }
      if (!Number.isNaN(size)) this.#noteSize(size);
      length = last + 1 - first;
    }
    const bytes = await body(length ?? end - start);
    if (!bytes) throw new Refusal("the server sends more than the range");
    if (bytes.length < (length ?? 1)) throw new Error("the server's reply is cut short");
    return bytes;
  }

  /** @param {number} size */
  #noteSize(size) {
    if (!Number.isSafeInteger(size) || size < 0) throw new Refusal("the server states an impossible size");
    if (!Number.isNaN(this.size) && size !== this.size) throw changed();
    this.size = size;
  }

  /** Conditional requests would say the same, but another origin would have to allow their headers. */
  #noteVersion(/** @type {Headers} */ headers) {
    for (const name of VALIDATORS) {
      const value = headers.get(name);
      if (value === null) continue;
      if (value !== (this.#validators.get(name) ?? value)) throw changed();
      this.#validators.set(name, value);
    }
  }

  /**
   * What `take` makes of the reply. Anything but a refusal is tried again.
   * @template T
   * @param {string} method
   * @param {string} range
   * @param {(response: Response, body: Body) => Promise<T>} take
   * @returns {Promise<T>}
   */
  async #request(method, range, take) {
    for (let tries = 1; !this.#isClosed; tries++) {
      const request = new AbortController();
      /** @type {ReturnType<typeof setTimeout> | undefined} */
      let timer;
      let [isLate, wait] = [false, 0];
      const rewind = () => {
        clearTimeout(timer);
        timer = setTimeout(() => ((isLate = true), request.abort()), this.#timeout);
      };
      try {
        this.#running.add(request);
        rewind();
        const headers = { range: `bytes=${range}` };
        const response = await fetch(this.#url, { method, headers, cache: "no-store", signal: request.signal });
        if (PASSING_STATUSES.includes(response.status)) throw new Busy(response);
        if (response.ok) this.#noteVersion(response.headers);
        return await take(response, (most) => bodyOf(response, most, rewind));
      } catch (error) {
        if (error instanceof Refusal) throw error;
        wait = Math.max(error instanceof Busy ? error.pause : 0, FIRST_PAUSE_MS * 2 ** (tries - 1));
        if (tries === MOST_TRIES || wait > MOST_PAUSE_MS) {
          const cause = isLate ? `the server is silent for ${this.#timeout} ms` : causeOf(error);
          throw new Refusal(`${cause}, ${tries > 1 ? `after ${tries} tries` : "and asks for a long wait"}`);
        }
      } finally {
        clearTimeout(timer);
        // This lets go of a body that was not read to its end.
        request.abort();
        this.#running.delete(request);
      }
      await this.#pause(wait);
    }
    throw new Refusal("it is closed");
  }

  /** @param {number} milliseconds */
  async #pause(milliseconds) {
    if (this.#isClosed) return;
    const ending = new AbortController();
    this.#running.add(ending);
    await new Promise((resume) => {
      const timer = setTimeout(resume, milliseconds);
      ending.signal.onabort = () => resume(clearTimeout(timer));
    });
    this.#running.delete(ending);
  }
}

/** `fetch` tells a page nothing of why it failed. @param {unknown} error */
function causeOf(error) {
  if (!(error instanceof TypeError)) return messageOf(error);
  return error.cause
    ? `the connection fails: ${messageOf(error.cause)}`
    : "the connection fails, or the server does not allow this origin (CORS)";
}
