// The choice of colours: a picture's own palettes, and the library's colour maps.

/** @import { H5Image, Info, PreviewOptions } from "../dist/index.js" */
import { colormaps } from "../dist/index.js";
import { byId, canvasOf, choice, lastName, make } from "./dom.js";

const MOST_PALETTES = 256;
const SWATCH_COLORS = 256;

/** @typedef {Pick<PreviewOptions, "palette" | "colormap">} Coloring */
/** @typedef {{ name: string, colors: Uint8Array, palette?: number }} Option A colour map has no `palette`. */

/**
 * Each of the image's palettes that can be read, and then each colour map, gray first.
 * @param {H5Image | undefined} image
 * @param {Info | undefined} info
 */
export async function colorsFor(image, info) {
  /** @type {Option[]} */
  const own = [];
  for (let palette = 0; image && palette < Math.min(image.paletteCount, MOST_PALETTES); palette++) {
    const colors = await image.palette(palette).catch(() => undefined);
    const path = info && "palettes" in info ? info.palettes?.[palette].path : undefined;
    if (colors) own.push({ name: path ? lastName(path) : `palette ${palette}`, colors, palette });
  }
  const maps = (await colormaps()).sort((a, b) => Number(b.name === "gray") - Number(a.name === "gray"));
  return [...own, ...maps];
}

/**
 * `coloring` if it is among the options, and otherwise what a picture opens with.
 * @param {Option[]} options
 * @param {Coloring} coloring
 */
export function offered(options, coloring) {
  const option = optionFor(options, coloring);
  return option ? coloringOf(option, option.name !== mapNameOf(coloring)) : {};
}

/** @param {Option[]} options @param {Coloring} coloring */
function optionFor(options, coloring) {
  const name = mapNameOf(coloring)?.replace(/_r$/, "");
  return options.find((option) =>
    option.palette === undefined ? option.name === name : option.palette === coloring.palette,
  );
}

/** Gray is what shows without a palette or a map. @param {Coloring} coloring */
export const mapNameOf = ({ palette, colormap }) => colormap ?? (palette === "none" ? "gray" : undefined);

/** @param {Option[]} options @param {Coloring} coloring @param {(coloring: Coloring) => void} choose */
export function showColors(options, coloring, choose) {
  const reversed = byId("reversed", HTMLInputElement);
  // A picture whose first palette cannot be read opens in gray.
  let chosen = optionFor(options, coloring) ?? options.find(({ palette }) => !palette) ?? options[0];
  const update = () => {
    reversed.disabled = chosen.palette !== undefined;
    choose(coloringOf(chosen, reversed.checked));
  };
  /** @param {Option} option */
  const row = (option) => {
    const pick = () => {
      chosen = option;
      update();
    };
    return choice(
      "palette",
      option === chosen,
      pick,
      swatchOf(option.colors),
      make("span", "name", option.name),
    );
  };
  Object.assign(reversed, { disabled: chosen.palette !== undefined, onchange: update });
  reversed.checked = Boolean(coloring.colormap?.endsWith("_r"));
  byId("palettes").replaceChildren(...options.map(row));
  byId("palette-section").hidden = false;
}

/** @param {Option} option @param {boolean} isReversed @returns {Coloring} */
function coloringOf({ name, palette }, isReversed) {
  if (palette !== undefined) return { palette, colormap: undefined };
  if (isReversed) return { palette: "none", colormap: `${name}_r` };
  return { palette: "none", colormap: name === "gray" ? undefined : name };
}

/** @param {Uint8Array} colors Red, green and blue. */
function swatchOf(colors) {
  const [count, width] = [colors.length / 3, Math.min(colors.length / 3, SWATCH_COLORS)];
  /** @param {unknown} _ @param {number} at */
  const level = (_, at) =>
    at % 4 === 3 ? 255 : colors[3 * Math.floor(((at >> 2) * count) / width) + (at % 4)];
  const data = Uint8ClampedArray.from({ length: 4 * width }, level);
  return Object.assign(canvasOf({ width, height: 1, data }), { ariaHidden: "true" });
}
