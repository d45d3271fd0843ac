// The ticks, the labels and the title along one side of a picture, a plot or a colour bar.

import { shape } from "./dom.js";

const TICK = 4;
const LABEL_GAP = 8;
const LINE_HEIGHT = 17;
/** About the width of a label's character. */
const CHARACTER = 6.3;
/** A longer label is written with an exponent, if that is shorter. */
const MOST_PLAIN_CHARACTERS = 6;
/** The pixels from tick to tick, at least. */
export const SPACING = { across: 66, down: 38 };

/** @typedef {{ at: number, value: number }} Tick */

/**
 * At most about `count` round numbers from `low` to `high`.
 * @param {number} low
 * @param {number} high
 * @param {number} count
 */
export function roundNumbers(low, high, count, leastStep = 0) {
  const steps = Math.max(Math.floor(count), 3);
  const least = Math.max(high / steps - low / steps, leastStep);
  const unit = 10 ** Math.floor(Math.log10(least));
  const step = unit * ([1, 2, 5].find((factor) => unit * factor >= least) ?? 10);
  const numbers = Array.from({ length: steps + 1 }, (_, index) => (Math.ceil(low / step) + index) * step);
  return numbers.filter((number) => number <= high);
}

/** @param {number} value */
function labelOf(value) {
  const rounded = Number(value.toPrecision(13));
  const [plain, short] = [String(rounded), rounded.toExponential().replace("e+", "e")];
  const isLong = plain.replace("-", "").length > MOST_PLAIN_CHARACTERS && short.length < plain.length - 1;
  return (isLong ? short : plain).replace(/^-/, "−");
}

/** How far the labels of `values` reach from an upright axis. @param {number[]} values */
export const labelsWidth = (values) =>
  LABEL_GAP + CHARACTER * Math.max(0, ...values.map((value) => labelOf(value).length));

/**
 * @param {object} axis
 * @param {"top" | "bottom" | "left" | "right"} axis.side Of what it measures.
 * @param {number} axis.edge Where that side is.
 * @param {[number, number]} axis.span Where it starts and ends.
 * @param {Tick[]} axis.ticks
 * @param {string} axis.title
 * @param {number} axis.room The length that the title may have.
 * @param {string} name Its class.
 */
export function axisOf({ side, edge, span, ticks, title, room }, name) {
  const [isUpright, outward] = [
    side === "left" || side === "right",
    side === "left" || side === "top" ? -1 : 1,
  ];
  /** @param {number} along @param {number} away */
  const point = (along, away) =>
    isUpright ? { x: edge + outward * away, y: along } : { x: along, y: edge + outward * away };
  const group = shape("g", { class: `axis ${name}` });
  let last = { at: -Infinity, half: 0 };
  for (const { at, value } of [...ticks].sort((a, b) => a.at - b.at)) {
    const [from, to] = [point(Math.round(at) + 0.5, 0), point(Math.round(at) + 0.5, TICK)];
    group.append(shape("line", { x1: from.x, y1: from.y, x2: to.x, y2: to.y }));
    const label = labelOf(value);
    const half = isUpright ? CHARACTER : (CHARACTER * (label.length + 1)) / 2;
    if (at - half < last.at + last.half) continue;
    last = { at, half };
    const anchor = !isUpright ? "middle" : side === "left" ? "end" : "start";
    const place = point(at, isUpright ? LABEL_GAP : LABEL_GAP + 6);
    group.append(shape("text", { ...place, class: "label", "text-anchor": anchor }, label));
  }
  const away = isUpright ? labelsWidth(ticks.map(({ value }) => value)) + 12 : LABEL_GAP + 6 + LINE_HEIGHT;
  const { x, y } = point((span[0] + span[1]) / 2, away);
  const most = Math.max(Math.floor(room / CHARACTER), 4);
  const text = title.length > most ? `${title.slice(0, most - 1)}…` : title;
  const transform = `translate(${x} ${y}) rotate(${isUpright ? -90 : 0})`;
  group.append(shape("text", { class: "title", "text-anchor": "middle", transform }, text));
  return group;
}

/** @type {WeakMap<Float64Array, boolean>} */
const known = new WeakMap();

/** Whether `positions` only rise or only fall, so that they can label an axis. @param {Float64Array} positions */
export function isSteady(positions) {
  if (!known.has(positions)) {
    const direction = Math.sign(positions[1] - positions[0]);
    /** @param {number} position @param {number} index */
    const goesOn = (position, index) =>
      Number.isFinite(position) && (!index || direction * (position - positions[index - 1]) > 0);
    known.set(positions, positions.length > 1 && positions.every(goesOn));
  }
  return known.get(positions);
}
