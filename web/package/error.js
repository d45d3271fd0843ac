/** @import * as Api from "./index.js" */

/** @typedef {Pick<Api.H5imgError, "kind" | "message" | "object" | "offset">} Fault An error as plain data. */

/** @implements {Api.H5imgError} */
export class H5imgError extends Error {
  /** @param {Fault} fault */
  constructor({ kind, message, object, offset }) {
    super(message);
    this.name = "H5imgError";
    this.kind = kind;
    this.object = object ?? undefined;
    this.offset = offset ?? undefined;
  }
}

/** @param {string} message */
export const invalid = (message) => new H5imgError({ kind: "invalid-request", message });

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));
