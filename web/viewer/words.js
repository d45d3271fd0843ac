// Numbers and names as people write them.

/** @import { Dimension } from "../dist/index.js" */

/**
 * Whole, or to a few digits.
 * @param {number | bigint} value
 */
export function numeral(value, digits = 7) {
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return String(value);
  const rounded = Number(value.toPrecision(digits));
  return Math.abs(rounded) >= 1e9 || Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number} count */
export function bytesText(count) {
  const power = Math.min(Math.floor(Math.log2(count || 1) / 10), 4);
  return power ? `${Number((count / 1024 ** power).toFixed(1))} ${" KMGT"[power]}iB` : counted(count, "byte");
}

/** @param {string} text @param {string | undefined} units */
export const withUnits = (text, units) => (!units ? text : units === "°" ? `${text}°` : `${text} ${units}`);

/** @param {string | undefined} name @param {string | undefined} units */
export function titleOf(name, units) {
  if (!name || !units) return name ?? units ?? "";
  return name.endsWith(`[${units}]`) || name.endsWith(`(${units})`) ? name : `${name} (${units})`;
}

/** An index, and the position that the file gives it. @param {Dimension} dimension @param {number} index */
export const placeText = ({ positions, units }, index, indexText = String(index)) =>
  positions ? `${indexText} · ${withUnits(numeral(positions[index], 6), units)}` : indexText;

/** @param {{ shape?: number[] | null, dtype?: string | null }} dataset */
export const shapeText = ({ shape, dtype }) =>
  [shape?.length && `[${shape.join(" × ")}]`, dtype].filter(Boolean).join("  ");
