// The range control: a histogram, two thumbs, two numbers and the scale.

/** @import { PreviewOptions, Range, Scale } from "../dist/index.js" */
import { byId, clamp, color, freshContext, keepDrawn } from "./dom.js";
import { numeral } from "./words.js";

const BINS = 70;
/** The track reaches no further beyond the range than this many times its span, or a hot pixel would own it. */
const REACH = 1;

/** @typedef {Pick<PreviewOptions, "range" | "scale">} Contrast What is undefined, the library chooses. */

/** Six digits, or all that come before the point. @param {number} value */
const boxed = (value) => numeral(Math.abs(value) >= 1e5 ? Math.round(value) : value, 6);

export class RangeControl {
  /** @type {(change: Contrast) => void} */
  onchange = () => {};
  #scale = byId("scale", HTMLSelectElement);
  #hold = byId("range-hold", HTMLInputElement);
  #canvas = byId("histogram", HTMLCanvasElement);
  #thumbs = [byId("low-thumb", HTMLInputElement), byId("high-thumb", HTMLInputElement)];
  #numbers = [byId("low", HTMLInputElement), byId("high", HTMLInputElement)];
  /** The samples that are data, ascending. */
  #sorted = new Float64Array();
  #isWhole = true;
  /** @type {number | undefined} The end whose box holds what the user has not yet entered. */
  #typing;
  /** @type {Range} */
  #range = [0, 1];
  /** @type {Range} What the ends of the track stand for. */
  #track = [0, 1];

  constructor() {
    keepDrawn(this.#canvas, () => this.#draw());
    for (const end of [0, 1]) {
      this.#thumbs[end].oninput = () => this.#slide(end);
      this.#numbers[end].oninput = () => (this.#typing = end);
      this.#numbers[end].onchange = () => this.#type();
    }
    this.#scale.onchange = () => this.onchange({ scale: this.#shownScale });
    this.#hold.onchange = () =>
      this.#hold.checked ? this.#choose(this.#range) : this.onchange({ range: undefined });
    byId("range-auto").onclick = () => this.onchange({ range: "auto" });
    byId("range-full").onclick = () => this.#choose("full");
    byId("range-reset").onclick = () => this.onchange({ range: undefined, scale: undefined });
  }

  get #shownScale() {
    return /** @type {Scale} */ (this.#scale.value);
  }

  /** @param {Float64Array} values Some of the frame's, for the histogram. @param {string} dtype */
  setValues(values, dtype) {
    this.#sorted = values.filter(Number.isFinite).sort();
    this.#isWhole = !dtype.startsWith("float");
    this.#fitTrack();
  }

  /**
   * @param {Range | null} range Null, if the picture has no use for one.
   * @param {Scale} scale
   * @param {boolean} isHeld Whether it stays from frame to frame.
   */
  show(range, scale, isHeld) {
    this.#hold.checked = isHeld;
    byId("range-section").hidden = !range;
    this.#scale.value = scale;
    if (!range || range.every((value, end) => value === this.#range[end])) return;
    this.#range = range;
    this.#fitTrack();
  }

  /** A range of the user's own keeps the scale that shows. @param {Range | "full"} range */
  #choose(range) {
    this.onchange({ range, scale: this.#shownScale });
  }

  #fitTrack() {
    const [low, high] = this.#range;
    const reach = REACH * (high - low) || Infinity;
    const [least, greatest] = [this.#sorted[0] ?? low, this.#sorted.at(-1) ?? high];
    this.#track = [clamp(least, low - reach, low), clamp(greatest, high, high + reach)];
    this.#thumbs.forEach(
      (thumb, end) => (thumb.valueAsNumber = this.#shareOf(this.#range[end]) * +thumb.max),
    );
    this.#draw();
    this.#fillNumbers();
  }

  #fillNumbers() {
    for (const [end, input] of this.#numbers.entries()) {
      if (end === this.#typing && input === document.activeElement) continue;
      input.value = this.#thumbs[end].ariaValueText = boxed(this.#range[end]);
      input.setCustomValidity("");
    }
  }

  /** How far along the track `value` is. Halving keeps the widest floats from overflowing. @param {number} value */
  #shareOf(value) {
    const [low, high] = this.#track;
    return high > low ? (value / 2 - low / 2) / (high / 2 - low / 2) : 0;
  }

  /** @param {number} end */
  #slide(end) {
    const [thumb, other] = [this.#thumbs[end], this.#thumbs[1 - end]];
    thumb.valueAsNumber = end
      ? Math.max(+thumb.value, +other.value + 1)
      : Math.min(+thumb.value, +other.value - 1);
    const share = +thumb.value / +thumb.max;
    const exact = this.#track[0] * (1 - share) + this.#track[1] * share;
    const [value, [low, high]] = [this.#isWhole ? Math.round(exact) : exact, this.#range];
    this.#range = end ? [low, Math.max(value, low)] : [Math.min(value, high), high];
    this.#draw();
    this.#fillNumbers();
    this.#choose(this.#range);
  }

  #type() {
    this.#typing = undefined;
    // An end that was not typed over keeps the digits that its box leaves out.
    const [low, high] = this.#numbers.map((input, end) =>
      input.value === boxed(this.#range[end]) ? this.#range[end] : input.valueAsNumber,
    );
    const fault = low <= high ? "" : "A range is two numbers, the least first.";
    for (const input of this.#numbers) {
      input.setCustomValidity(fault);
      input.title = fault;
    }
    if (fault) return;
    this.show([low, high], this.#shownScale, true);
    this.#choose([low, high]);
  }

  #draw() {
    const context = freshContext(this.#canvas);
    const span = this.#track[1] - this.#track[0] + 1;
    // Whole numbers are dealt out evenly, or the bars would show a comb that the data does not have.
    const bins = this.#isWhole ? Math.ceil(span / Math.ceil(span / BINS)) : BINS;
    const counts = new Uint32Array(bins);
    for (const value of this.#sorted) {
      if (value < this.#track[0] || value > this.#track[1]) continue;
      const bin = this.#isWhole
        ? (value - this.#track[0]) / Math.ceil(span / BINS)
        : this.#shareOf(value) * bins;
      counts[Math.min(Math.floor(bin), bins - 1)]++;
    }
    const { clientWidth, clientHeight } = this.#canvas;
    const [most, width] = [Math.max(...counts), clientWidth / bins];
    const [low, high] = this.#range.map((value) => this.#shareOf(value) * bins);
    const [inside, outside] = [color("quiet"), color("line")];
    const weigh = this.#shownScale === "log" ? Math.log1p : Math.sqrt;
    counts.forEach((count, bin) => {
      const height = count && Math.max((weigh(count) / weigh(most)) * clientHeight, 1);
      context.fillStyle = bin + 1 >= low && bin <= high ? inside : outside;
      context.fillRect(bin * width, clientHeight - height, width - 1, height);
    });
  }
}
