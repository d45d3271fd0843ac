// Reaches an engine in a worker of its own. The worker must not import this, or a bundler would go in circles.

/** @import { Settings } from "./engine.js" */
/** @import { Link, Reply } from "./link.js" */
import { H5imgError } from "./error.js";
import { cancelled, closed } from "./link.js";

/**
 * Only a worker can read a `Blob` piece by piece without waiting. It also keeps decoding off the page.
 * @param {Blob | URL | ArrayBuffer | ArrayBufferView} input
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
