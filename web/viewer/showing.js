// The image on the stage: what the controls have chosen, and the reads that follow from it.

/** @import { Axis, H5Image, Part, Range, Region, RenderOptions } from "../dist/index.js" */
/** @import { Plot, Spectrum } from "./plot.js" */
/** @import { RangeControl } from "./range.js" */
/** @import { Point, Stage } from "./stage.js" */
import { byId, canvasOf, clamp, make, numeral, plain } from "./dom.js";
import { showWarnings } from "./facts.js";
import { alertWith, coalesced } from "./tasks.js";
import { tint } from "./tints.js";

/** Every browser makes a canvas this large. A larger frame shows thinned, and in full where it is zoomed into. */
const MOST_SIDE = 4096;
const HISTOGRAM_PIXELS = 1 << 16;
/** The view has come to rest after this many milliseconds. */
const SETTLE_TIME = 120;
/** @type {Record<string, string | undefined>} */
const SYMBOLS = { ev: "eV", microns: "µm", radians: "rad", seconds: "s" };

/** @param {Axis | undefined} axis */
const unitOf = (axis) =>
  plain(axis?.unit && Object.hasOwn(SYMBOLS, axis.unit) ? `${SYMBOLS[axis.unit]}` : (axis?.unit ?? ""));

/** @param {string} text Nothing, to take the notice away. */
export function showNotice(text) {
  Object.assign(byId("notice"), { hidden: !text, textContent: text });
}

export class Showing {
  frame = 0;
  /** @type {number | "none" | undefined} */
  palette;
  /** @type {Uint8ClampedArray | undefined} */
  tint;
  /** @type {Range | undefined} */
  range;
  /** @type {Part | undefined} */
  part;
  #isCurrent = true;
  /** @type {Range | undefined} The range of the overview, which saves a detail from looking for it. */
  #usedRange;
  /** The frame and part that the histogram is of. */
  #sampled = "";
  /** @type {Spectrum | undefined} */
  #spectrum;
  #settling = 0;

  /**
   * @param {H5Image} image
   * @param {string[]} warnings
   * @param {{ stage: Stage, plot: Plot, rangeControl: RangeControl }} parts
   */
  constructor(image, warnings, { stage, plot, rangeControl }) {
    this.image = image;
    this.warnings = warnings;
    this.stage = stage;
    this.plot = plot;
    this.rangeControl = rangeControl;
    /** Data of one dimension is a spectrum itself. */
    this.isLine = image.axes.length === 1;
    /** The axis along the spectrum, if there is just one. */
    this.axis = this.isLine ? image.axes[0] : image.axes.length === 3 ? image.axes[2] : undefined;
    this.hasSpectra = this.isLine || (image.frames > 1 && image.components === 1);
    this.step = Math.ceil(Math.max(image.width, image.height) / MOST_SIDE);

    const fail = (/** @type {string} */ message) => this.#isCurrent && alertWith(message);
    this.render = coalesced(
      () => this.#render(),
      (message) => this.#blank(message),
    );
    this.readPixel = coalesced(
      () => this.#readPixel(),
      () => {},
    );
    this.plotSpectrum = coalesced(() => this.#plotSpectrum(), fail);
    this.renderDetail = coalesced(() => this.#renderDetail(), fail);
  }

  /** The picture as the controls have it. @param {RenderOptions} more */
  async picture(more = {}) {
    const { frame, palette, range, part, tint: colors } = this;
    const picture = await this.image.render({ frame, palette, range, part, ...more });
    if (colors) tint(picture, colors);
    return picture;
  }

  start() {
    const { width, height, frames, complex } = this.image;
    this.stage.reset(width, height);
    byId("stack").hidden = frames < 2 && !this.isLine;
    byId("frames").hidden = frames < 2;
    byId("frame", HTMLInputElement).max = String(frames - 1);
    byId("spectrum").hidden = !this.hasSpectra;
    byId("spectrum-heading").textContent = this.hasSpectra ? "Click a pixel to plot its spectrum." : "";
    byId("part-section").hidden = !complex;
    byId("part", HTMLSelectElement).value = "magnitude";
    this.turnTo(0);
    if (this.isLine) this.plotSpectrum();
  }

  /** From now on, answers that come in are dropped. */
  end() {
    this.#isCurrent = false;
    clearTimeout(this.#settling);
  }

  /** @param {number} frame */
  turnTo(frame) {
    this.frame = clamp(frame, 0, Math.max(this.image.frames - 1, 0));
    const position = this.axis?.positions?.[this.frame];
    const place = position === undefined ? "" : ` · ${numeral(position)} ${unitOf(this.axis)}`;
    const slider = byId("frame", HTMLInputElement);
    slider.valueAsNumber = this.frame;
    byId("frame-label").textContent = slider.ariaValueText = `${this.frame} / ${slider.max}${place}`;
    this.plot.show(this.#spectrum, this.isLine ? -1 : this.frame);
    this.render();
    this.readPixel();
  }

  /** @param {Point} pixel */
  pick(pixel) {
    if (!this.hasSpectra || this.isLine) return;
    this.stage.marker = pixel;
    this.stage.draw();
    this.plotSpectrum();
  }

  viewMoved() {
    clearTimeout(this.#settling);
    if (this.step > 1) this.#settling = window.setTimeout(this.renderDetail, SETTLE_TIME);
  }

  /** Where a pixel of the upright picture is stored. @param {Point} pixel */
  #stored({ x, y }) {
    const { width, height, origin } = this.image;
    return { x: origin[1] === "R" ? width - 1 - x : x, y: origin[0] === "L" ? height - 1 - y : y };
  }

  /** @param {string} message */
  #blank(message) {
    if (!this.#isCurrent) return;
    this.stage.overview = this.stage.detail = undefined;
    this.stage.draw();
    showNotice(message);
  }

  async #render() {
    const [{ image, stage, step, frame, part, range }, sampled] = [this, `${this.frame} ${this.part}`];
    const picture = await this.picture({ step });
    if (!this.#isCurrent) return;
    showNotice("");
    showWarnings([...this.warnings, ...picture.warnings]);
    stage.overview = { canvas: canvasOf(picture), x: 0, y: 0, step };
    stage.detail = undefined;
    stage.draw();
    this.#usedRange = picture.range;
    // A thumb that has moved on since must not be pulled back.
    if (range === this.range) this.rangeControl.show(picture.range);
    if (step > 1) this.renderDetail();
    if (!picture.range || this.#sampled === sampled) return;
    this.#sampled = sampled;
    const samples = await image.read({
      frame,
      part,
      step: Math.ceil(Math.sqrt((image.width * image.height) / HISTOGRAM_PIXELS)),
    });
    if (this.#isCurrent) this.rangeControl.setSamples(samples);
  }

  async #renderDetail() {
    const { stage } = this;
    const [{ overview }, region] = [stage, stage.inSight];
    const step = Math.max(
      Math.floor(1 / (stage.scale * devicePixelRatio)),
      Math.ceil(Math.max(region.width, region.height) / MOST_SIDE),
    );
    if (!this.#isCurrent || !overview || step >= this.step) return;
    const picture = await this.picture({ range: this.#usedRange, region, step });
    if (stage.overview !== overview) return;
    stage.detail = { canvas: canvasOf(picture), x: region.x, y: region.y, step };
    stage.draw();
  }

  async #readPixel() {
    const [{ cursor }, readout] = [this.stage, byId("readout")];
    if (!cursor) return readout.replaceChildren();
    const { x, y } = this.#stored(cursor);
    /** @type {Region} */
    const region = { x, y, width: 1, height: 1 };
    const value = await this.image.read({ frame: this.frame, part: this.part, region }).then(
      ({ data, dtype }) =>
        [...data].map((sample) => numeral(sample, dtype === "float64" ? 15 : 7)).join(", "),
      () => "unreadable",
    );
    const bold = (/** @type {string | number} */ text) => make("b", "", String(text));
    if (this.#isCurrent) readout.replaceChildren("x ", bold(x), "   y ", bold(y), "   value ", bold(value));
  }

  async #plotSpectrum() {
    const { image, part, axis, isLine } = this;
    if (!isLine && !this.stage.marker) return;
    const { x, y } = this.#stored(this.stage.marker ?? { x: 0, y: 0 });
    const samples = isLine ? (await image.read({ part })).data : await image.spectrum(x, y, { part });
    if (!this.#isCurrent) return;
    const data = Float64Array.from(/** @type {ArrayLike<number | bigint>} */ (samples), Number);
    const unit = axis?.positions && unitOf(axis) ? ` (${unitOf(axis)})` : "";
    const along = `${plain(axis?.name || (isLine ? "point" : "frame"))}${unit}`;
    byId("spectrum-heading").textContent = `Spectrum${isLine ? "" : ` at x ${x}, y ${y}`}, by ${along}`;
    this.#spectrum = { data, positions: axis?.positions };
    this.plot.show(this.#spectrum, isLine ? -1 : this.frame);
  }
}
