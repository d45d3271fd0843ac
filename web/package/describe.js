// Turns what `src/describe.rs` says into the JSON that the command prints.

/** @import * as Api from "./index.js" */

/** @typedef {{ dtype: string, shape: number[], items: (string | number | null)[] }} Stored A value in a file. */
/** @typedef {(id: unknown) => string | null} Locate Gives the path that a reference leads to. */
/**
 * @typedef {object} Row An object that a walk met, with as much as could be read of it.
 * @property {string} [path]
 * @property {string} [id]
 * @property {Api.Kind} [kind]
 * @property {number[] | null} [shape]
 * @property {string} [dtype]
 * @property {string} [error]
 * @property {string | null} [at] The object that the error names.
 * @property {number | null} [offset]
 */

/** @param {Row[]} rows @param {boolean} all @returns {Api.Entry[]} */
export function entriesOf(rows, all) {
  return rows.flatMap(({ path, at, kind = "other", shape = null, dtype = null, error, offset }) => {
    const entry = { path: path ?? at ?? "/", kind, shape, dtype };
    if (kind === "dataset" ? !all : kind === "other" && error === undefined) return [];
    return error === undefined
      ? entry
      : { ...entry, error: offset == null ? error : `${error} (at byte ${offset})` };
  });
}

/** The members that are neither null nor empty. @param {Record<string, unknown>} members @returns {any} */
function stated(members) {
  const says = (/** @type {unknown} */ value) =>
    typeof value !== "object" || Object.keys(value ?? {}).length > 0;
  return Object.fromEntries(Object.entries(members).filter(([, value]) => says(value)));
}

/** A number with no more digits than its type has. @param {unknown} item @param {string} dtype */
function shortest(item, dtype) {
  if (typeof item !== "number" || !["float16", "float32", "complex32", "complex64"].includes(dtype))
    return item;
  for (let digits = 1; ; digits++) {
    const candidate = Number(item.toPrecision(digits));
    if (Math.fround(candidate) === Math.fround(item)) return candidate;
  }
}

/** @param {unknown[] | null} range @param {string} dtype */
const rangeOf = (range, dtype) => range?.map((end) => shortest(end, dtype)) ?? null;

/** A scalar, a list, or for any higher rank a list of the last dimension's rows. @param {Stored} value @param {Locate} locate */
function valueOf({ dtype, shape, items }, locate) {
  /** @param {unknown} item */
  const convert = (item) =>
    dtype === "bool" ? item !== 0 : dtype === "reference" ? locate(item) : shortest(item, dtype);
  const [list, row] = [items.map(convert), shape.at(-1) ?? 0];
  if (shape.length === 0 && list.length <= 1) return list[0] ?? null;
  if (shape.length < 2 || row === 0) return list;
  return Array.from({ length: list.length / row }, (_, index) => list.slice(index * row, (index + 1) * row));
}

/** @param {any} palette @param {Locate} locate */
function paletteOf(palette, locate) {
  if ("error" in palette) return palette;
  const { id, range, range_index: bounds, ...rest } = palette;
  const range_index = bounds && valueOf(bounds, locate);
  return stated({ path: locate(id), ...rest, range: rangeOf(range, rest.dtype), range_index });
}

/** @param {any} metadata @returns {Api.ExchangeInfo} */
export function metadataOf({ positions, ...rest }) {
  return stated({
    ...rest,
    positions: positions.map((/** @type {unknown} */ at) => (typeof at === "number" ? at : null)),
  });
}

/** @param {any} described @param {Locate} locate @returns {Api.Info} */
export function infoOf(described, locate) {
  if ("n_dimensions" in described) return metadataOf(described);
  const { path, kind, palette, table, attributes, ...about } = described;
  if (kind === "image") {
    about.range = rangeOf(about.range, about.dtype);
    about.gamma = shortest(about.gamma, "float32");
    about.palettes = about.palettes.map((/** @type {unknown} */ linked) => paletteOf(linked, locate));
  }
  /** @type {{ name: string, content: Stored | { error: string } }[]} */
  const named = attributes;
  const values = named.map(({ name, content }) => [
    name,
    "error" in content ? content : valueOf(content, locate),
  ]);
  values.sort(([one], [other]) => (String(one) < String(other) ? -1 : 1));
  return {
    path,
    kind,
    ...(palette && { ...paletteOf(palette, locate), table: valueOf(table, locate) }),
    ...stated({ ...about, attributes: Object.fromEntries(values) }),
    // These two mean something even when they are empty.
    ...("shape" in about && { shape: about.shape }),
    ...("members" in about && { members: about.members }),
  };
}

/** The axes of an exchange group but the complex one, fastest first. @param {Api.ExchangeInfo} metadata */
export function axesOf({ dimensions, complex_index, position_names, position_units, positions }) {
  let end = 0;
  const axes = dimensions.map((size, index) => ({
    size,
    name: position_names?.[index],
    unit: position_units?.[index],
    positions: positions?.slice(end, (end += size)).map((at) => at ?? NaN),
  }));
  return axes.filter((_, index) => index !== complex_index);
}
