// The module that writes. Few pages need it, so a browser fetches it on the first call that does.

import { H5imgError, messageOf } from "./error.js";
import init, * as writer from "./wasm/writer.js";

/** @type {Promise<unknown> | undefined} */
let loading;
let isLoaded = false;

/** @param {() => Promise<BufferSource>} [read] Gives the module, where it cannot be fetched. */
export function loadWriter(read) {
  loading ??= init(read && { module_or_path: read() }).then(
    () => (isLoaded = true),
    (error) => {
      loading = undefined;
      throw error;
    },
  );
  return loading;
}

export class WriterNotLoaded extends Error {}

/** Its exports, for work that runs under `loadingWriter`. */
export function loadedWriter() {
  if (!isLoaded) throw new WriterNotLoaded();
  return writer;
}

/**
 * Runs `work`, and runs it again if the module had to be fetched for it.
 * @template T
 * @param {() => T | Promise<T>} work
 */
export async function loadingWriter(work) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof WriterNotLoaded)) throw error;
  }
  await loadWriter().catch((error) => {
    throw new H5imgError({ kind: "io", message: `the module that writes cannot be loaded: ${messageOf(error)}` });
  });
  return work();
}
