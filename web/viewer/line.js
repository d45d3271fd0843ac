// A line of the file on the stage: reading its points, zooming, and logarithmic axes.

/** @import { Line } from "../dist/index.js" */
import { byId, clamp, enable, lastName, showReadout } from "./dom.js";
import { Plot } from "./plot.js";
import { numeral, titleOf, withUnits } from "./words.js";

/** With Shift, an arrow crosses the plot in this many steps. */
const FAST_STEPS = 20;
const LETTERS = /** @type {const} */ (["x", "y"]);

export class LineView {
  onchange = () => {};
  plot = new Plot("line");
  /** @type {Line | undefined} */
  #line;
  #cursor = 0;

  constructor() {
    const { element } = this.plot;
    /** @type {number | undefined} The point where a drag began. */
    let anchor;
    element.onpointerdown = (event) => {
      element.setPointerCapture(event.pointerId);
      this.#point((anchor = this.plot.nearest(event)));
    };
    element.onpointermove = (event) => this.#point(this.plot.nearest(event), anchor);
    element.onpointerup = () => {
      const ends = [anchor ?? this.#cursor, this.#cursor].sort((a, b) => a - b);
      anchor = undefined;
      if (ends[1] - ends[0] > 1) this.#zoom(ends[0], ends[1]);
    };
    element.onpointercancel = () => (anchor = undefined);
    element.onkeydown = (event) => this.#press(event);
    element.ondblclick = byId("line-fit").onclick = () => this.#zoom(0, Infinity);
    for (const letter of LETTERS) {
      const box = byId(`log-${letter}`, HTMLInputElement);
      box.onchange = () => {
        this.plot.isLog[letter] = box.checked;
        this.plot.draw();
        this.onchange();
      };
    }
  }

  /** The letters of the axes that are logarithmic. */
  get log() {
    return LETTERS.filter((letter) => this.plot.isLog[letter]).join("");
  }

  /** @param {Line | undefined} line @param {string} log */
  show(line, log = "") {
    this.#line = line;
    const values = { x: line?.dimension.positions ?? [1], y: line?.data ?? [] };
    for (const letter of LETTERS) {
      const box = byId(`log-${letter}`, HTMLInputElement);
      box.disabled = !values[letter].some((value) => value > 0);
      box.checked = this.plot.isLog[letter] = log.includes(letter) && !box.disabled;
    }
    this.plot.curve = line && { ...line, title: titleOf(line.quantity ?? lastName(line.path), line.units) };
    this.#cursor = 0;
    this.plot.mark(-1);
    this.#zoom(0, Infinity);
  }

  /** @param {number} first @param {number} last */
  #zoom(first, last) {
    const end = (this.#line?.data.length ?? 0) - 1;
    const isWhole = first <= 0 && last >= end;
    this.plot.window = isWhole ? undefined : [Math.max(first, 0), Math.min(last, end)];
    enable("line-fit", !isWhole);
    this.plot.draw();
  }

  /** @param {number} index @param {number} [anchor] */
  #point(index, anchor) {
    if (!this.#line) return;
    const { data, units, dimension } = this.#line;
    this.plot.mark((this.#cursor = index), anchor);
    const position = dimension.positions?.[index];
    /** @type {[string, string][]} */
    const place =
      position === undefined ? [] : [[dimension.name ?? "at", withUnits(numeral(position), dimension.units)]];
    const value = Number.isNaN(data[index]) ? "no data" : withUnits(numeral(data[index]), units);
    showReadout([["index", String(index)], ...place, ["value", value]]);
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const [first, last] = this.plot.inSight;
    const stride = event.shiftKey ? Math.ceil((last - first) / FAST_STEPS) : 1;
    const move = (/** @type {number} */ to) => this.#point(clamp(to, first, last));
    const around = (/** @type {number} */ reach) => this.#zoom(this.#cursor - reach, this.#cursor + reach);
    const closer = () => around(Math.ceil((last - first) / 4));
    /** @type {Record<string, (() => void) | undefined>} */
    const keys = {
      ArrowLeft: () => move(this.#cursor - stride),
      ArrowRight: () => move(this.#cursor + stride),
      Home: () => move(first),
      End: () => move(last),
      "+": closer,
      "=": closer,
      "-": () => around(last - first),
      0: () => around(Infinity),
    };
    if (event.ctrlKey || event.metaKey || event.altKey || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]?.();
  }
}
