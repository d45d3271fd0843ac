// The two lists of choices: a file's images, and an image's palettes.

/** @import { Entry, H5File, H5Image, Info } from "../dist/index.js" */
import { byId, canvasOf, choice, lastName, make, plain } from "./dom.js";
import { GRAYS, TINTS } from "./tints.js";

const THUMBNAIL_SIDE = 104;
/** A thumbnail of a larger image would hold up the picture that was asked for. */
const MOST_THUMBNAIL_PIXELS = 1 << 22;
const MOST_PALETTES = 256;
const SWATCH_COLORS = 256;

/** @param {Entry} entry */
const isPicture = ({ kind, shape, dtype }) =>
  kind === "dataset"
    ? (shape?.length ?? 0) >= 2 && /^(u?int|float|bool)/.test(dtype ?? "")
    : kind !== "palette";

/** What is worth showing, with what is marked as an image first. @param {Entry[]} entries */
export function picturesAmong(entries) {
  const hasStack = entries.some(({ kind }) => kind === "exchange");
  const rank = (/** @type {Entry} */ { kind }) => ["exchange", "image", "dataset", "other"].indexOf(kind);
  const isItem = (/** @type {Entry} */ { path }) => hasStack && path === "/image_exchange/image";
  return entries.filter((entry) => isPicture(entry) && !isItem(entry)).sort((a, b) => rank(a) - rank(b));
}

/** @param {H5Image} image */
const sizeOf = ({ width, height, frames }) => `${width} × ${height}${frames > 1 ? ` × ${frames}` : ""}`;

/** @param {H5Image} image */
function typeOf({ components, dtype, paletteCount, complex }) {
  if (complex) return `complex ${dtype}`;
  return components > 1 ? `${components} × ${dtype}` : paletteCount ? `${dtype}, palette` : dtype;
}

/** @type {IntersectionObserver | undefined} */
let watcher;

/** @param {H5File} file @param {Entry[]} entries @param {(entry: Entry) => void} choose */
export function showImages(file, entries, choose) {
  /** @type {Map<Element, () => Promise<void>>} What fills each row in, once it is in sight. */
  const unfilled = new Map();
  const rows = document.createDocumentFragment();
  for (const [index, entry] of entries.entries()) {
    const thumbnail = Object.assign(make("canvas"), { ariaHidden: "true" });
    const [size, type] = [make("span", "quiet"), make("span", "quiet")];
    const words = make("span", "", make("span", "name", lastName(entry.path) || "/"), size, type);
    const row = choice("image", index === 0, () => choose(entry), thumbnail, words);
    row.title = plain(entry.path);
    rows.append(row);
    unfilled.set(row, async () => {
      try {
        const image = await file.image(entry.path);
        const { width, height, frames } = image;
        [size.textContent, type.textContent] = [sizeOf(image), typeOf(image)];
        if (width * height > MOST_THUMBNAIL_PIXELS) return;
        const step = Math.max(
          Math.floor(Math.min(width, height) / THUMBNAIL_SIDE),
          Math.ceil(Math.max(width, height) / 1024),
        );
        canvasOf(await image.render({ step, frame: Math.floor(frames / 2) }), thumbnail);
      } catch {
        // Choosing it shows why.
        type.textContent = "cannot be shown";
      }
    });
  }
  byId("images").replaceChildren(rows);

  watcher?.disconnect();
  let turn = Promise.resolve();
  watcher = new IntersectionObserver((changes, observer) => {
    for (const { target } of changes.filter((change) => change.isIntersecting)) {
      observer.unobserve(target);
      turn = turn.then(unfilled.get(target));
    }
  });
  for (const row of unfilled.keys()) watcher.observe(row);
}

/** @param {ArrayLike<number>} colors Red, green and blue. */
function swatchOf(colors) {
  const [count, width] = [colors.length / 3, Math.min(colors.length / 3, SWATCH_COLORS)];
  /** @param {unknown} _ @param {number} at */
  const level = (_, at) =>
    at % 4 === 3 ? 255 : colors[3 * Math.floor(((at >> 2) * count) / width) + (at % 4)];
  const data = Uint8ClampedArray.from({ length: 4 * width }, level);
  return Object.assign(canvasOf({ width, height: 1, data }), { ariaHidden: "true" });
}

/**
 * For an image of one component: a choice for each of its palettes that can be read, or else for each tint.
 * @param {H5Image} image
 * @param {Info | undefined} info
 * @param {(colors: { palette?: number | "none", tint?: Uint8ClampedArray }) => void} choose
 */
export async function paletteChoices(image, info, choose) {
  /** @param {string} name @param {ArrayLike<number>} colors @param {Parameters<typeof choose>[0]} chosen */
  const row = (name, colors, chosen, checked = false) =>
    choice("palette", checked, () => choose(chosen), swatchOf(colors), make("span", "name", name));
  if (image.components > 1) return [];
  if (image.paletteCount === 0) {
    return [
      row("gray", GRAYS, {}, true),
      ...Object.entries(TINTS).map(([name, tint]) => row(name, tint, { tint })),
    ];
  }
  const rows = [];
  for (let palette = 0; palette < Math.min(image.paletteCount, MOST_PALETTES); palette++) {
    const colors = await image.palette(palette).catch(() => undefined);
    const path = info && "palettes" in info ? info.palettes?.[palette].path : undefined;
    if (colors)
      rows.push(row(path ? lastName(path) : `palette ${palette}`, colors, { palette }, palette === 0));
  }
  return [...rows, row("none", GRAYS, { palette: "none" })];
}
