// Work that takes time: the bar that shows it, and the message if it fails.

import { byId, plain } from "./dom.js";

let running = 0;

/** @param {unknown} error */
export const messageOf = (error) => plain(error instanceof Error ? error.message : String(error));

/** @param {string} text Nothing, to take the message away. */
export function alertWith(text) {
  byId("alert").hidden = !text;
  byId("alert-text").textContent = text;
}

/**
 * Runs `work` under the busy bar.
 * @param {() => Promise<unknown>} work
 * @param {(message: string) => void} fail
 */
export async function run(work, fail = alertWith) {
  byId("busy").hidden = ++running === 0;
  try {
    await work();
  } catch (error) {
    fail(messageOf(error));
  } finally {
    byId("busy").hidden = --running === 0;
  }
}

/**
 * A function that starts `work`, or has it run once more if it is under way. A slider then never queues up frames.
 * Its promise resolves once no run is left.
 * @param {() => Promise<unknown>} work
 * @param {(message: string) => void} fail
 */
export function coalesced(work, fail) {
  let isWanted = false;
  /** @type {Promise<void> | undefined} */
  let runs;
  async function runAll() {
    while (isWanted) {
      isWanted = false;
      await run(work, fail);
    }
    runs = undefined;
  }
  return () => {
    isWanted = true;
    return (runs ??= runAll());
  };
}
