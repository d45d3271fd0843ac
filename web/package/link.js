// The two ways to reach an engine: in this thread, or in a worker of its own.

/** @import * as Api from "./index.js" */
/** @import { Settings } from "./engine.js" */
/** @import { Fault } from "./error.js" */
import { Engine, guarded } from "./engine.js";
import { H5imgError, invalid } from "./error.js";

/**
 * @typedef {object} Link
 * @property {<M extends keyof Engine>(method: M, ...args: Parameters<Engine[M]>) =>
 *   Promise<ReturnType<Engine[M]>>} call
 * @property {() => void} close
 */

/** @typedef {{ value?: unknown, fault?: Fault, crash?: string }} Reply */

export const closed = () => invalid("the file is closed");
export const cancelled = () => new H5imgError({ kind: "io", message: "reading was cancelled" });

/**
 * @param {Api.Source} source
 * @param {Settings} settings
 * @returns {Link}
 */
export function linkHere(source, settings) {
  /** @type {Engine | undefined} */
  let engine = new Engine(source, settings);
  return {
    async call(method, ...args) {
      const open = engine;
      if (!open) throw closed();
      return guarded(() => Reflect.apply(open[method], open, args));
    },
    close() {
      engine?.close();
      engine = undefined;
    },
  };
}

/**
 * Only a worker can read a `Blob` piece by piece without waiting. It also keeps decoding off the page.
 * @param {Blob | URL} input
 * @param {Settings} settings
 * @param {AbortSignal} [signal]
 * @returns {Promise<Link>}
 */
export async function linkToWorker(input, settings, signal) {
  const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  /** @type {{ resolve(value: any): void, reject(error: Error): void }[]} The worker answers in order. */
  const waiting = [];
  /** @type {Error | undefined} */
  let ending;

  /** @param {Error} error */
  function end(error) {
    ending ??= error;
    signal?.removeEventListener("abort", cancel);
    worker.terminate();
    for (const { reject } of waiting.splice(0)) reject(ending);
  }
  const cancel = () => end(cancelled());
  if (signal?.aborted) cancel();
  else signal?.addEventListener("abort", cancel);

  /** @param {string} method @param {unknown[]} args @returns {Promise<any>} */
  const call = (method, ...args) =>
    new Promise((resolve, reject) => {
      if (ending) throw ending;
      worker.postMessage({ method, args });
      waiting.push({ resolve, reject });
    });

  worker.onerror = (event) => end(new Error(event.message || "h5img's worker cannot be started"));
  worker.onmessage = (/** @type {MessageEvent<Reply>} */ { data: { value, fault, crash } }) => {
    if (crash !== undefined) end(new Error(crash));
    else if (fault) waiting.shift()?.reject(new H5imgError(fault));
    else waiting.shift()?.resolve(value);
  };
  // A `URL` cannot be sent as it is.
  await call("open", input instanceof URL ? input.href : input, settings).catch((error) => {
    end(error);
    throw error;
  });
  return { call, close: () => end(closed()) };
}
