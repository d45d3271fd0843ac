// A curve with its axes: a line of the file, or a region's mean through the frames.

/** @import { Dimension } from "../dist/index.js" */
import { SPACING, axisOf, labelsWidth, roundNumbers } from "./axis.js";
import { byId, shape } from "./dom.js";
import { titleOf } from "./words.js";

/** @typedef {{ data: Float64Array, title: string, dimension: Dimension }} Curve */
/** @typedef {[low: number, high: number]} Extent */

const MARGIN = { top: 12, right: 20, bottom: 44, title: 26 };
/** More points than this are a line without dots. */
const MOST_DOTS = 150;
/** The share of its height that is left free above and below the curve. */
const HEADROOM = 0.05;

/** A line, or its logarithm, laid along some pixels. */
class Ruler {
  low = 0;
  high = 1;

  /** @param {Extent} extent After the logarithm. @param {boolean} isLog @param {number} from @param {number} to */
  constructor([low, high], isLog, from, to) {
    const room = Math.abs(low) / 10 || 1;
    [this.low, this.high] = low < high ? [low, high] : low === high ? [low - room, high + room] : [0, 1];
    this.isLog = isLog;
    this.from = from;
    this.to = to;
  }

  /** Halving keeps the widest floats from overflowing. @param {number} value */
  place(value) {
    const share =
      ((this.isLog ? Math.log10(value) : value) / 2 - this.low / 2) / (this.high / 2 - this.low / 2);
    return this.from + share * (this.to - this.from);
  }

  /** @param {number} spacing */
  values(spacing, leastStep = 0) {
    const { low, high } = this;
    const count = Math.abs(this.to - this.from) / spacing;
    if (!this.isLog) return roundNumbers(low, high, count, leastStep);
    if (high - low < 1) return roundNumbers(10 ** low, 10 ** high, count, leastStep);
    const digits = 3 * (high - low) <= count ? [1, 2, 5] : [1];
    const powers = roundNumbers(Math.floor(low), high, count, 1);
    const values = powers.flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`)));
    return values.filter((value) => Math.log10(value) >= low && Math.log10(value) <= high);
  }
}

export class Plot {
  /** @type {Curve | undefined} */
  curve;
  isLog = { x: false, y: false };
  /** @type {[first: number, last: number] | undefined} The points in sight, if it is zoomed. */
  window;
  /** @type {Ruler[]} Of x and y, as they were drawn. */
  #rulers = [];
  #marked = -1;
  #marker = shape("g", { class: "marker" });

  /** @param {string} id */
  constructor(id) {
    this.element = byId(id, SVGSVGElement);
    new ResizeObserver(() => this.draw()).observe(this.element);
  }

  /** @param {Curve | undefined} curve */
  show(curve) {
    this.curve = curve;
    this.draw();
  }

  /** The first and the last point in sight. */
  get inSight() {
    return this.window ?? [0, (this.curve?.data.length ?? 0) - 1];
  }

  /** @param {number} index */
  #position(index) {
    return this.curve?.dimension.positions?.[index] ?? index;
  }

  /** The point that lies nearest to a pointer, from left to right. @param {MouseEvent} event */
  nearest({ clientX }) {
    const [x, [first, last]] = [clientX - this.element.getBoundingClientRect().x, this.inSight];
    let [best, least] = [first, Infinity];
    for (let index = first; index <= last; index++) {
      const gap = Math.abs(this.#rulers[0]?.place(this.#position(index)) - x);
      if (gap < least) [best, least] = [index, gap];
    }
    return best;
  }

  /** Marks the point `index`, and shades the plot from there to `other`. @param {number} index */
  mark(index, other = index) {
    this.#marked = index;
    const [across, up] = this.#rulers;
    const [x, far] = [index, other].map((point) => across?.place(this.#position(point)));
    const [first, last] = this.inSight;
    if (!this.curve || index < first || index > last || !Number.isFinite(x + far))
      return this.#marker.replaceChildren();
    const y = up.place(this.curve.data[index]);
    this.#marker.replaceChildren(
      shape("rect", { x: Math.min(x, far), y: up.to, width: Math.abs(x - far), height: up.from - up.to }),
      shape("line", { x1: x, x2: x, y1: up.from, y2: up.to }),
      ...(Number.isFinite(y) ? [shape("circle", { cx: x, cy: y, r: 4 })] : []),
    );
  }

  /** @param {(index: number) => number} valueAt @param {boolean} isLog @returns {Extent} */
  #extent(valueAt, isLog) {
    let [low, high] = [Infinity, -Infinity];
    for (let [index, last] = this.inSight; index <= last; index++) {
      const value = valueAt(index);
      if (!Number.isFinite(value) || (isLog && value <= 0)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
    return isLog ? [Math.log10(low), Math.log10(high)] : [low, high];
  }

  draw() {
    const { width, height } = this.element.getBoundingClientRect();
    const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
    if (!this.curve || bottom <= MARGIN.top) return this.element.replaceChildren();
    const { data, title, dimension } = this.curve;
    const [low, high] = this.#extent((index) => data[index], this.isLog.y);
    const headroom = high > low ? HEADROOM * high - HEADROOM * low : 0;
    const up = new Ruler([low - headroom, high + headroom], this.isLog.y, bottom, MARGIN.top);
    const levels = up.values(Math.min(SPACING.down, height / 7));
    const left = Math.round(MARGIN.title + labelsWidth(levels));
    const across = new Ruler(
      this.#extent((index) => this.#position(index), this.isLog.x),
      this.isLog.x,
      left,
      right,
    );
    this.#rulers = [across, up];

    const ticks = (/** @type {Ruler} */ ruler, /** @type {number[]} */ values) =>
      values.map((value) => ({ value, at: ruler.place(value) }));
    const columns = ticks(across, across.values(SPACING.across, dimension.positions ? 0 : 1));
    const along = dimension.positions
      ? titleOf(dimension.name, dimension.units)
      : (dimension.name ?? "index");
    const grid = [bottom, ...levels.map((level) => up.place(level))].map(
      (y) => `M${left} ${Math.round(y) + 0.5}H${right}`,
    );
    const { line, dots } = this.#trace(data, across, up);
    this.element.replaceChildren(
      shape("path", { class: "grid", d: grid.join("") }),
      axisOf(
        {
          side: "bottom",
          edge: bottom,
          span: [left, right],
          ticks: columns,
          title: along,
          room: right - left,
        },
        "x",
      ),
      axisOf(
        {
          side: "left",
          edge: left,
          span: [MARGIN.top, bottom],
          ticks: ticks(up, levels),
          title,
          room: bottom,
        },
        "y",
      ),
      shape("path", { class: "curve", d: line }),
      shape("path", { class: "dots", d: dots }),
      this.#marker,
    );
    this.mark(this.#marked);
  }

  /**
   * The points that fall in one column of pixels are drawn as their first, least, greatest and last.
   * @param {Float64Array} data
   * @param {Ruler} across
   * @param {Ruler} up
   */
  #trace(data, across, up) {
    const [first, last] = this.inSight;
    let [line, dots, isJoined] = ["", "", false];
    /** @type {{ x: number, start: number, top: number, bottom: number, end: number } | undefined} */
    let column;
    const finish = () => {
      if (!column) return;
      const [x, start, top, bottom, end] = Object.values(column).map((at) => at.toFixed(1));
      // A point between two gaps would not show without the `h0`.
      line += `${isJoined ? "L" : "M"}${x} ${start}${top !== bottom ? `V${top}V${bottom}V${end}` : isJoined ? "" : "h0"}`;
      if (last - first < MOST_DOTS) dots += `M${x} ${start}h0`;
      [column, isJoined] = [undefined, true];
    };
    for (let index = first; index <= last; index++) {
      const x = across.place(this.#position(index));
      const y = up.place(data[index]);
      if (!Number.isFinite(x + y)) {
        // A gap in the data is a gap in the line, if it is wide enough to see.
        if (column && Math.abs(x - column.x) < 1) continue;
        finish();
        isJoined = false;
      } else if (column && Math.abs(x - column.x) < 1) {
        column.top = Math.min(column.top, y);
        column.bottom = Math.max(column.bottom, y);
        column.end = y;
      } else {
        finish();
        column = { x, start: y, top: y, bottom: y, end: y };
      }
    }
    finish();
    return { line, dots };
  }
}
