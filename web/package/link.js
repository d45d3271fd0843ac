// How an engine is reached, and the plainest way: in this thread.

/** @import * as Api from "./index.js" */
/** @import { Settings } from "./engine.js" */
/** @import { Fault } from "./error.js" */
import { loadingDecoder } from "./decoder.js";
import { Engine, guarded } from "./engine.js";
import { H5imgError, invalid } from "./error.js";
import { loadingWriter } from "./writer.js";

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
 * Runs `work`, and runs it again for each further module that it turns out to need.
 * @template T
 * @param {() => T | Promise<T>} work
 */
export const loadingModules = (work) => loadingDecoder(() => loadingWriter(work));

/**
 * @param {Api.Source} source
 * @param {Settings} settings
 * @returns {Promise<Link>}
 */
export async function linkHere(source, settings) {
  /** @type {Engine | undefined} */
  let engine = await loadingWriter(() => new Engine(source, settings)).catch((error) => {
    source.close?.();
    throw error;
  });
  return {
    call: (method, ...args) =>
      loadingModules(() => {
        const open = engine;
        if (!open) throw closed();
        return guarded(() => Reflect.apply(open[method], open, args));
      }),
    close() {
      engine?.close();
      engine = undefined;
    },
  };
}
