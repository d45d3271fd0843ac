// Values as text: a single one, a small array as a table, or the members of a group.

/** @import { H5File, ObjectInfo } from "../dist/index.js" */
import { lastName, make } from "./dom.js";
import { textOf } from "./facts.js";
import { counted, numeral, shapeText, withUnits } from "./words.js";

/** A dataset of more elements than this is only plotted. */
export const MOST_VALUES = 4096;
const MOST_MEMBERS = 200;
const MOST_TEXT = 100_000;

/** @param {number[] | null | undefined} shape */
export const countOf = (shape) => shape?.reduce((count, size) => count * size, 1) ?? 0;

/** Whether it is a small array of the numbers that `file.read` gives. @param {ObjectInfo | undefined} info */
export const isListable = (info) =>
  /^(u?int|float|complex|bool)/.test(info?.dtype ?? "") && countOf(info?.shape) <= MOST_VALUES;

/** @param {(Node | string)[]} heads @param {(Node | string)[][]} rows Each starts with its own head. */
function tableOf(heads, rows, className = "") {
  const line = (/** @type {(Node | string)[]} */ [head, ...cells]) =>
    make("tr", "", make("th", "", head), ...cells.map((cell) => make("td", "", cell)));
  const top = make("thead", "", make("tr", "", ...heads.map((head) => make("th", "", head))));
  return make("table", className, top, make("tbody", "", ...rows.map(line)));
}

/** A row for each index of all dimensions but the last. @param {string[]} cells @param {number[]} shape */
function arrayOf(cells, shape, className = "") {
  const [outer, width] = shape.length > 1 ? [shape.slice(0, -1), shape[shape.length - 1]] : [shape, 1];
  const indices = (/** @type {number} */ row) =>
    outer.map((size, place) => Math.floor(row / countOf(outer.slice(place + 1))) % size).join(", ");
  const rows = Array.from({ length: cells.length / width }, (_, row) => [
    indices(row),
    ...cells.slice(row * width, (row + 1) * width),
  ]);
  const columns = shape.length > 1 ? Array.from({ length: width }, (_, column) => String(column)) : ["value"];
  return tableOf(["", ...columns], rows, className);
}

/** Its lines stay lines. @param {string} text @param {string | undefined} units */
function singleOf(text, units) {
  const lines = withUnits(text.slice(0, MOST_TEXT), units).replaceAll("\t", "    ").split(/\r?\n/);
  const more =
    text.length > MOST_TEXT ? [make("div", "quiet", `… (${counted(text.length, "character")} in all)`)] : [];
  const isShort = lines.length === 1 && text.length < 60;
  return make(
    "div",
    isShort ? "single" : "text",
    ...lines.map((line) => make("div", "", line || " ")),
    ...more,
  );
}

/** @param {string} text */
const remark = (text) => make("p", "quiet", text);

/** @param {H5File} file @param {string} path @param {(path: string) => void} choose */
export async function membersOf(file, path, choose) {
  const { count, rows } = await file.children(path, { limit: MOST_MEMBERS });
  if (!count) return [remark("This group has no members.")];
  const lines = rows.map((child) => [
    Object.assign(make("button", "link", lastName(child.path)), { onclick: () => choose(child.path) }),
    make("span", "quiet", shapeText(child) || child.kind),
    child.value !== undefined
      ? textOf(child.value)
      : (child.error ?? (child.target ? `→ ${child.target}` : "")),
  ]);
  const more = count > rows.length ? [remark(`The tree has all ${counted(count, "member")}.`)] : [];
  return [tableOf(["name", "type", "value"], lines, "members"), ...more];
}

/** @param {H5File} file @param {ObjectInfo} info Of a dataset. */
export async function valuesOf(file, { path, shape, value, attributes }) {
  const [count, units] = [
    countOf(shape),
    typeof attributes?.units === "string" ? attributes.units : undefined,
  ];
  if (!shape || !count) return [remark("It has no elements.")];
  if (count > MOST_VALUES) return [remark(`It has ${counted(count, "element")}, too many to list.`)];
  if (value !== undefined) {
    const items = /** @type {unknown[]} */ ([value]).flat(2);
    const cells = items.map((item) => (typeof item === "string" && count === 1 ? item : textOf(item)));
    return [
      cells.length === count && count > 1
        ? arrayOf(cells, shape, "words")
        : singleOf(cells.join(", "), units),
    ];
  }
  const { data, dtype } = await file.read(path);
  const digits = data instanceof Float64Array ? 15 : 7;
  const parts = data.length / count;
  const cells = Array.from({ length: count }, (_, at) => {
    const samples = [...data.subarray(at * parts, (at + 1) * parts)];
    return dtype === "bool"
      ? String(Boolean(samples[0]))
      : samples.map((sample) => numeral(sample, digits)).join(", ");
  });
  return [arrayOf(cells, shape)];
}
