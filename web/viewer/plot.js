// The plot of one pixel through every frame.

import { byId, color, freshContext, keepDrawn, numeral } from "./dom.js";

/** @typedef {{ data: Float64Array, positions?: number[] }} Spectrum */

const MARGIN = { top: 10, right: 12, bottom: 22 };
/** More points than this are a line without dots. */
const MOST_DOTS = 150;

/** The least and greatest finite values, apart. @param {ArrayLike<number>} values */
function extentOf(values) {
  const finite = Array.from(values).filter(Number.isFinite);
  const low = finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0);
  const high = finite.reduce((a, b) => Math.max(a, b), low);
  const room = Math.abs(low) / 10 || 1;
  return low < high ? [low, high] : [low - room, high + room];
}

/** About `count` round numbers. @param {number[]} extent @param {number} count */
function ticksIn([low, high], count) {
  const least = (high - low) / count;
  const unit = 10 ** Math.floor(Math.log10(least));
  const step = unit * ([1, 2, 5].find((factor) => unit * factor >= least) ?? 10);
  const ticks = Array.from({ length: count + 1 }, (_, index) => (Math.ceil(low / step) + index) * step);
  return ticks.filter((tick) => tick <= high);
}

export class Plot {
  /** @type {(frame: number) => void} */
  onpick = () => {};
  #canvas = byId("spectrum", HTMLCanvasElement);
  /** @type {Spectrum | undefined} */
  #spectrum;
  #frame = -1;
  /** @type {number[]} Where each point was drawn, from the left. */
  #places = [];

  constructor() {
    keepDrawn(this.#canvas, () => this.#draw());
    this.#canvas.onclick = ({ offsetX }) => {
      const gap = (/** @type {number} */ frame) => Math.abs(this.#places[frame] - offsetX);
      const nearest = this.#places.reduce((best, _, frame) => (gap(frame) < gap(best) ? frame : best), 0);
      if (this.#spectrum) this.onpick(nearest);
    };
  }

  /** @param {Spectrum | undefined} spectrum @param {number} frame The point to mark. */
  show(spectrum, frame) {
    this.#spectrum = spectrum;
    this.#frame = frame;
    this.#draw();
  }

  #draw() {
    const context = freshContext(this.#canvas);
    if (!this.#spectrum) return;
    const { data } = this.#spectrum;
    const positions = this.#spectrum.positions ?? Array.from(data.keys());
    const [across, up] = [extentOf(positions), extentOf(data)];
    context.font = `11px ${getComputedStyle(this.#canvas).fontFamily}`;
    const levels = ticksIn(up, 5);
    const left = 10 + Math.max(0, ...levels.map((level) => context.measureText(numeral(level)).width));
    const [right, bottom] = [
      this.#canvas.clientWidth - MARGIN.right,
      this.#canvas.clientHeight - MARGIN.bottom,
    ];
    const xOf = (/** @type {number} */ at) =>
      left + ((at - across[0]) / (across[1] - across[0])) * (right - left);
    const yOf = (/** @type {number} */ at) =>
      bottom - 4 - ((at - up[0]) / (up[1] - up[0])) * (bottom - 4 - MARGIN.top);

    const [line, quiet, accent] = [color("line"), color("quiet"), color("accent")];
    for (const level of levels) {
      Object.assign(context, { fillStyle: line }).fillRect(left, Math.round(yOf(level)), right - left, 1);
      Object.assign(context, { fillStyle: quiet, textAlign: "right" }).fillText(
        numeral(level),
        left - 8,
        yOf(level) + 4,
      );
    }
    for (const tick of ticksIn(across, Math.max(Math.floor((right - left) / 70), 2))) {
      Object.assign(context, { fillStyle: quiet, textAlign: "center" }).fillText(
        numeral(tick),
        xOf(tick),
        bottom + 16,
      );
    }

    this.#places = positions.map(xOf);
    const [curve, dots] = [new Path2D(), new Path2D()];
    this.#places.forEach((x, frame) => {
      const y = yOf(data[frame]);
      // A gap in the data is a gap in the line.
      if (Number.isFinite(data[frame - 1])) curve.lineTo(x, y);
      else curve.moveTo(x, y);
      if (data.length > MOST_DOTS) return;
      dots.moveTo(x, y);
      dots.arc(x, y, 2, 0, 2 * Math.PI);
    });
    Object.assign(context, { strokeStyle: accent, lineWidth: 1.6, lineJoin: "round" }).stroke(curve);
    Object.assign(context, { fillStyle: accent }).fill(dots);

    const x = this.#places[this.#frame];
    if (x === undefined) return;
    Object.assign(context, { fillStyle: quiet }).fillRect(Math.round(x), 0, 1, bottom);
    context.beginPath();
    context.arc(x, yOf(data[this.#frame]), 4.5, 0, 2 * Math.PI);
    Object.assign(context, { fillStyle: color("text") }).fill();
  }
}
