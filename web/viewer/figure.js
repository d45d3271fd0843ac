// What surrounds the picture: its axes in the file's units, and its colour bar.

/** @import { Dimension, Legend, Origin } from "../dist/index.js" */
/** @import { Stage } from "./stage.js" */
import { SPACING, axisOf, isSteady, roundNumbers } from "./axis.js";
import { byId, canvasOf, clamp, reveal, shape } from "./dom.js";
import { titleOf } from "./words.js";

const BAR = { gap: 18, thickness: 12, leastLength: 200 };

/**
 * @typedef {object} Labels
 * @property {Dimension} x
 * @property {Dimension} y
 * @property {Origin} origin
 * @property {string} title Of the values.
 * @property {Legend} legend
 */

/**
 * The position at a fractional index, which may lie past the ends.
 * @param {Float64Array} positions
 * @param {number} index
 */
function positionAt(positions, index) {
  const before = clamp(Math.floor(index), 0, positions.length - 2);
  return positions[before] + (index - before) * (positions[before + 1] - positions[before]);
}

/** The inverse of that. @param {Float64Array} positions @param {number} position */
function indexAt(positions, position) {
  let [low, high] = [0, positions.length - 1];
  const rises = positions[high] > positions[low];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (positions[middle] <= position === rises) low = middle;
    else high = middle;
  }
  return low + (position - positions[low]) / (positions[high] - positions[low]);
}

/**
 * The ticks and the title of the part of a dimension that is in sight.
 * @param {Dimension} dimension
 * @param {"x" | "y"} letter
 * @param {[number, number]} span
 * @param {{ start: number, scale: number, isReversed: boolean }} placing Of the whole dimension.
 */
function ruler({ size, name, units, positions }, letter, span, { start, scale, isReversed }) {
  const stored = (/** @type {number} */ index) => (isReversed ? size - 1 - index : index);
  const placeOf = (/** @type {number} */ index) => start + (stored(index) + 0.5) * scale;
  // The span is rounded to whole pixels, which must not cost it the first tick.
  const ends = [span[0] - 1, span[1] + 1].map((at) => stored((at - start) / scale - 0.5));
  const count = (span[1] - span[0]) / (letter === "x" ? SPACING.across : SPACING.down);
  if (positions && isSteady(positions)) {
    const [low, high] = ends.map((index) => positionAt(positions, index)).sort((a, b) => a - b);
    const ticks = roundNumbers(low, high, count).map((value) => ({
      value,
      at: placeOf(indexAt(positions, value)),
    }));
    return { span, ticks, title: titleOf(name ?? letter, units) };
  }
  const indices = roundNumbers(Math.min(...ends), Math.max(...ends), count, 1);
  const title = name && name !== letter ? `${name} (index)` : `${letter} (pixels)`;
  return { span, ticks: indices.map((value) => ({ value, at: placeOf(value) })), title };
}

export class Figure {
  #stage;
  #rulers = byId("rulers", SVGSVGElement);
  #bar = byId("bar", HTMLCanvasElement);
  /** @type {Labels | undefined} */
  #labels;

  /** @param {Stage} stage */
  constructor(stage) {
    this.#stage = stage;
    stage.ondraw = () => this.#draw();
  }

  /** Takes effect when the stage is next drawn. @param {Labels | undefined} labels */
  label(labels) {
    this.#labels = labels;
    const nodata = labels?.legend.nodata;
    this.#stage.noDataColor = nodata ? `rgb(${nodata.join(" ")})` : undefined;
    byId("nodata-swatch").style.background = this.#stage.noDataColor ?? "";
    reveal("nodata", Boolean(nodata));
    if (labels) byId("figure").classList.toggle("barless", !labels.legend.colors);
  }

  #draw() {
    const [{ canvas, corner, scale, scaleDown, overview }, labels] = [this.#stage, this.#labels];
    reveal("bar", Boolean(overview && labels?.legend.colors));
    if (!overview || !labels) return this.#rulers.replaceChildren();
    const { offsetLeft, offsetTop, clientWidth, clientHeight } = canvas;
    /** @type {(start: number, length: number, offset: number, room: number) => [number, number]} */
    const spanOf = (start, length, offset, room) => [
      offset + Math.round(clamp(start, 0, room)),
      offset + Math.round(clamp(start + length, 0, room)),
    ];
    const across = spanOf(corner.x, labels.x.size * scale, offsetLeft, clientWidth);
    const down = spanOf(corner.y, labels.y.size * scaleDown, offsetTop, clientHeight);
    const [isFromBelow, isFromRight] = [labels.origin[0] === "L", labels.origin[1] === "R"];
    const x = ruler(labels.x, "x", across, { start: offsetLeft + corner.x, scale, isReversed: isFromRight });
    const y = ruler(labels.y, "y", down, {
      start: offsetTop + corner.y,
      scale: scaleDown,
      isReversed: isFromBelow,
    });
    this.#rulers.replaceChildren(
      outline(across, down),
      axisOf({ ...x, side: "bottom", edge: down[1], room: clientWidth }, "x"),
      axisOf({ ...y, side: "left", edge: across[0], room: clientHeight }, "y"),
      ...this.#drawBar(labels, across, down),
    );
  }

  /** @param {Labels} labels @param {[number, number]} across @param {[number, number]} down */
  #drawBar({ legend: { colors, ticks }, title }, across, down) {
    if (!colors) return [];
    const { offsetLeft, offsetTop, clientWidth, clientHeight } = this.#stage.canvas;
    // The style sheet leaves room for it above the picture on a narrow screen, and otherwise at the right.
    const isUpright = offsetTop < offsetLeft / 2;
    const [beside, offset, room] = isUpright
      ? [down, offsetTop, clientHeight]
      : [across, offsetLeft, clientWidth];
    const length = Math.min(Math.max(beside[1] - beside[0], BAR.leastLength), room);
    const start = Math.round(clamp((beside[0] + beside[1] - length) / 2, offset, offset + room - length));
    const near = isUpright ? across[1] + BAR.gap : down[0] - BAR.gap - BAR.thickness;
    /** @type {[number, number][]} */
    const [span, sides] = [
      [start, start + length],
      [near, near + BAR.thickness],
    ];
    const [[left, right], [top, bottom]] = isUpright ? [sides, span] : [span, sides];

    const count = colors.length / 3;
    const data = new Uint8ClampedArray(4 * count).fill(255);
    for (let step = 0; step < count; step++) {
      data.set(colors.subarray(3 * step, 3 * step + 3), 4 * (isUpright ? count - 1 - step : step));
    }
    canvasOf({ width: isUpright ? 1 : count, height: isUpright ? count : 1, data }, this.#bar);
    const box = { left, top, width: right - left, height: bottom - top };
    for (const [key, pixels] of Object.entries(box)) this.#bar.style.setProperty(key, `${pixels}px`);

    const marks = ticks.map(({ place, value }) => ({
      value,
      at: start + (isUpright ? 1 - place : place) * (length - 1),
    }));
    const [side, edge] = /** @type {["right" | "top", number]} */ (
      isUpright ? ["right", right] : ["top", top]
    );
    return [
      outline([left, right], [top, bottom]),
      axisOf({ side, edge, span, ticks: marks, title, room }, "bar"),
    ];
  }
}

/** @param {[number, number]} across @param {[number, number]} down */
const outline = ([left, right], [top, bottom]) =>
  shape("rect", {
    class: "outline",
    x: left - 0.5,
    y: top - 0.5,
    width: right - left + 1,
    height: bottom - top + 1,
  });
