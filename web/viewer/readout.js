// The position and the value under the pointer.

/** @import { H5Picture, Part, Samples } from "../dist/index.js" */
/** @import { Point } from "./stage.js" */
import { numeral, withUnits } from "./words.js";

/** Pixels are read in squares of this side, since one pixel may cost the decoding of a whole frame. */
const TILE = 256;

export class PixelReader {
  #picture;
  /** @type {{ key: string, samples: Samples, values: Float64Array } | undefined} */
  #tile;

  /** @param {H5Picture} picture */
  constructor(picture) {
    this.#picture = picture;
  }

  /**
   * What the file says a pixel means, and what it stores if that differs.
   * @param {Point} pixel As it is stored.
   * @param {{ width: number, height: number }} size Of the frame.
   * @param {number} frame
   * @param {Part | undefined} part
   */
  async describe(pixel, size, frame, part) {
    const picture = this.#picture;
    const [x, y] = [pixel.x - (pixel.x % TILE), pixel.y - (pixel.y % TILE)];
    const key = [x, y, frame, part].join();
    if (this.#tile?.key !== key) {
      const region = { x, y, width: Math.min(TILE, size.width - x), height: Math.min(TILE, size.height - y) };
      const options = { frame, part, region };
      const [samples, values] = await Promise.all([picture.read(options), picture.values(options)]);
      this.#tile = { key, samples, values };
    }
    const { data, dtype, width, components } = this.#tile.samples;
    const start = ((pixel.y - y) * width + pixel.x - x) * components;
    const values = this.#tile.values.subarray(start, start + components);
    const samples = [...data.subarray(start, start + components)];
    const stored = samples.map((sample) => numeral(sample, dtype === "float64" ? 15 : 7)).join(", ");
    const { scale_factor: factor = 1, offset = 0, units, undetected } = picture;
    if (values.every(Number.isNaN)) return `no data (${stored})`;
    if (components > 1) return stored;
    if (values[0] === undetected) return `nothing detected (${stored})`;
    if (factor === 1 && offset === 0) return withUnits(stored, units);
    return `${withUnits(numeral(values[0] * Number(factor) + Number(offset)), units)} (stored ${stored})`;
  }
}
