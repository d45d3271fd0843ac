// False colours for images that have no palette of their own.

/** @import { Picture } from "../dist/index.js" */

/** 256 colours through evenly spaced stops, as red, green and blue. @param {number[]} stops */
function ramp(...stops) {
  return Uint8ClampedArray.from({ length: 3 * 256 }, (_, at) => {
    const place = (Math.floor(at / 3) / 255) * (stops.length - 1);
    const before = Math.min(Math.floor(place), stops.length - 2);
    const [from, to] = [before, before + 1].map((stop) => (stops[stop] >> (16 - 8 * (at % 3))) & 255);
    return from + (to - from) * (place - before);
  });
}

export const GRAYS = ramp(0x000000, 0xffffff);

/** Each grows steadily lighter, so that it shows no edge that the data does not have. */
export const TINTS = {
  heat: ramp(0x05040f, 0x3a1470, 0x9c2a7f, 0xe8535e, 0xfc9d4e, 0xfddf8f, 0xfffcee),
  ocean: ramp(0x020812, 0x0d376b, 0x1679ab, 0x3fbccf, 0xa9ece4, 0xffffff),
};

/** Colours a gray picture in place. @param {Picture} picture @param {Uint8ClampedArray} colors */
export function tint({ data }, colors) {
  for (let at = 0; at < data.length; at += 4) {
    const entry = 3 * data[at];
    data[at] = colors[entry];
    data[at + 1] = colors[entry + 1];
    data[at + 2] = colors[entry + 2];
  }
}
