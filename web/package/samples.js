// Between NumPy's names for types and JavaScript's typed arrays.

/** @import * as Api from "./index.js" */
import { invalid } from "./error.js";

const ARRAYS = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  uint64: BigUint64Array,
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  int64: BigInt64Array,
  float32: Float32Array,
  float64: Float64Array,
};

/**
 * @param {Api.SampleType} dtype
 * @param {ArrayBuffer} buffer
 * @returns {Api.SampleArray}
 */
export function samplesOf(dtype, buffer) {
  return dtype === "float16"
    ? Float32Array.from(new Uint16Array(buffer), widenHalf)
    : new ARRAYS[dtype](buffer);
}

/** @param {number} bits An IEEE 754 binary16. */
function widenHalf(bits) {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? 1 + fraction : 2 * fraction) * 2 ** (exponent - 15);
}

/** @param {unknown} data */
export function dtypeOf(data) {
  // Unlike `instanceof`, the tag also knows an array from another frame or context.
  const tag = ArrayBuffer.isView(data) ? Reflect.get(data, Symbol.toStringTag) : undefined;
  if (tag === "Uint8ClampedArray") return "uint8";
  if (tag === "Float16Array") return "float16";
  const known = Object.entries(ARRAYS).find(([, array]) => array.name === tag);
  if (!known) throw invalid("data must be a typed array, such as a Uint8Array or a Float32Array");
  return known[0];
}

/** @param {ArrayBufferView} view */
export const bytesOf = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** Unlike `instanceof`, the tag also knows a buffer from another frame. @param {unknown} input */
export const isBytes = (input) =>
  ArrayBuffer.isView(input) || /ArrayBuffer$/.test(Object(input)[Symbol.toStringTag]);
