// The picture on the stage: what the controls have chosen, and the reads that follow from it.

/** @import { Axis, H5Image, H5Picture, Part, Preview, PreviewOptions, Region } from "../dist/index.js" */
/** @import { Plot, Spectrum } from "./plot.js" */
/** @import { RangeControl } from "./range.js" */
/** @import { Point, Stage } from "./stage.js" */
import { byId, canvasOf, clamp, make, numeral, plain } from "./dom.js";
import { showWarnings } from "./facts.js";
import { alertWith, coalesced } from "./tasks.js";

/** Every browser makes a canvas this large. A larger frame shows averaged down, and in full where it is zoomed into. */
const MOST_SIDE = 4096;
/** The side that it is averaged down to. The library makes a result of this size in one pass. */
const OVERVIEW_SIDE = 2048;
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

/** @typedef {Pick<PreviewOptions, "range" | "scale" | "palette" | "colormap"> & { part?: Part }} Look */

export class Showing {
  frame = 0;
  /** @type {Look} What the controls have chosen. The library chooses the rest. */
  look = {};
  /** Until the first preview or the user has chosen a frame, `frame` is only a guess. */
  #isFrameChosen = false;
  #isCurrent = true;
  /** @type {Pick<Preview, "range" | "scale"> | undefined} The overview's, which a detail must share. */
  #contrast;
  /** The frame and part that the histogram is of. */
  #sampled = "";
  /** @type {Spectrum | undefined} */
  #spectrum;
  #settling = 0;

  /**
   * @param {H5Picture} picture
   * @param {H5Image} image The same object, for an exchange group's axes and for what the specification says.
   * @param {string[]} warnings
   * @param {{ stage: Stage, plot: Plot, rangeControl: RangeControl }} parts
   */
  constructor(picture, image, warnings, { stage, plot, rangeControl }) {
    this.picture = picture;
    this.image = image;
    this.warnings = warnings;
    this.stage = stage;
    this.plot = plot;
    this.rangeControl = rangeControl;
    /** Data of one dimension is a spectrum itself. */
    this.isLine = image.axes.length === 1;
    /** The axis along the spectrum, if there is just one. */
    this.axis = this.isLine ? image.axes[0] : image.axes.length === 3 ? image.axes[2] : undefined;
    this.hasSpectra = this.isLine || (picture.frames > 1 && picture.components === 1);
    const side = Math.max(picture.width, picture.height);
    this.overviewSide = side > MOST_SIDE ? OVERVIEW_SIDE : side;
    /** How many pixels, along a side, each one of the overview stands for. */
    this.shrink = side / this.overviewSide;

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

  /** The picture as the controls have it. @param {PreviewOptions} more */
  preview(more) {
    return this.picture.preview({ ...this.look, frame: this.#isFrameChosen ? this.frame : undefined, ...more });
  }

  /** @param {Look} change */
  change(change) {
    this.look = { ...this.look, ...change };
    this.render();
  }

  /** Resolves once the first preview shows, or has failed. */
  async start() {
    const { width, height, frames } = this.picture;
    this.stage.reset(width, height);
    byId("stack").hidden = frames < 2 && !this.isLine;
    byId("frames").hidden = frames < 2;
    byId("frame", HTMLInputElement).max = String(frames - 1);
    byId("spectrum").hidden = !this.hasSpectra;
    byId("spectrum-heading").textContent = this.hasSpectra ? "Click a pixel to plot its spectrum." : "";
    byId("part-section").hidden = !this.image.complex;
    byId("part", HTMLSelectElement).value = "magnitude";
    this.#mark(Math.floor(frames / 2));
    if (this.isLine) this.plotSpectrum();
    await this.render();
  }

  /** From now on, answers that come in are dropped. */
  end() {
    this.#isCurrent = false;
    clearTimeout(this.#settling);
  }

  /** @param {number} frame */
  turnTo(frame) {
    this.#isFrameChosen = true;
    this.#mark(clamp(frame, 0, Math.max(this.picture.frames - 1, 0)));
    this.render();
    this.readPixel();
  }

  /** Sets the controls to `frame`. @param {number} frame */
  #mark(frame) {
    this.frame = frame;
    const position = this.axis?.positions?.[this.frame];
    const place = position === undefined ? "" : ` · ${numeral(position)} ${unitOf(this.axis)}`;
    const slider = byId("frame", HTMLInputElement);
    slider.valueAsNumber = this.frame;
    byId("frame-label").textContent = slider.ariaValueText = `${this.frame} / ${slider.max}${place}`;
    this.plot.show(this.#spectrum, this.isLine ? -1 : this.frame);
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
    if (this.shrink > 1) this.#settling = window.setTimeout(this.renderDetail, SETTLE_TIME);
  }

  /** Where a pixel of the upright picture is stored. @param {Point} pixel */
  #stored({ x, y }) {
    const { width, height, origin } = this.picture;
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
    const { picture, stage, look } = this;
    const preview = await this.preview({ size: this.overviewSide });
    if (!this.#isCurrent) return;
    const [{ width, height }, { range, scale }, frame] = [picture, preview, preview.frame ?? 0];
    if (!this.#isFrameChosen) this.#mark(frame);
    this.#isFrameChosen = true;
    showNotice("");
    showWarnings([...this.warnings, ...preview.warnings]);
    stage.overview = { canvas: canvasOf(preview), x: 0, y: 0, width, height };
    stage.detail = undefined;
    stage.draw();
    this.#contrast = { range, scale };
    // A thumb that has moved on since must not be pulled back.
    if (look === this.look) this.rangeControl.show(range, scale);
    if (this.shrink > 1) this.renderDetail();

    const sampled = `${frame} ${look.part}`;
    if (!range || this.#sampled === sampled) return;
    this.#sampled = sampled;
    const step = Math.ceil(Math.sqrt((width * height) / HISTOGRAM_PIXELS));
    const values = await picture.values({ frame, part: look.part, step });
    if (this.#isCurrent) this.rangeControl.setValues(values, picture.dtype);
  }

  async #renderDetail() {
    const { stage } = this;
    const [{ overview }, region] = [stage, stage.inSight];
    const side = Math.max(region.width, region.height);
    const size = Math.min(Math.ceil(side * stage.scale * devicePixelRatio), side, MOST_SIDE);
    if (!this.#isCurrent || !overview || size <= Math.ceil(side / this.shrink)) return;
    const { range, scale } = this.#contrast ?? {};
    const preview = await this.preview({ region, size, ...(range && { range, scale }) });
    if (stage.overview !== overview) return;
    stage.detail = { canvas: canvasOf(preview), ...region };
    stage.draw();
  }

  async #readPixel() {
    const [{ cursor }, readout] = [this.stage, byId("readout")];
    if (!cursor) return readout.replaceChildren();
    const { x, y } = this.#stored(cursor);
    const value = await this.#valueIn({ x, y, width: 1, height: 1 }).catch(() => "unreadable");
    const bold = (/** @type {string | number} */ text) => make("b", "", String(text));
    if (this.#isCurrent) readout.replaceChildren("x ", bold(x), "   y ", bold(y), "   value ", bold(value));
  }

  /** A pixel's samples in words, with what the file says they mean. @param {Region} region */
  async #valueIn(region) {
    const { picture, frame, look } = this;
    const options = { frame, part: look.part, region };
    const [{ data, dtype }, values] = await Promise.all([picture.read(options), picture.values(options)]);
    const stored = [...data].map((sample) => numeral(sample, dtype === "float64" ? 15 : 7)).join(", ");
    const { scale_factor: factor = 1, offset = 0, units = "", undetected } = picture;
    if (values.every(Number.isNaN)) return `${stored} (no data)`;
    if (values.length > 1) return stored;
    if (values[0] === undetected) return `${stored} (nothing detected)`;
    if (factor === 1 && offset === 0) return `${stored} ${units}`.trim();
    return `${stored} (${`${numeral(values[0] * Number(factor) + Number(offset))} ${units}`.trim()})`;
  }

  async #plotSpectrum() {
    const [{ picture, axis, isLine }, { part }] = [this, this.look];
    if (!isLine && !this.stage.marker) return;
    const { x, y } = this.#stored(this.stage.marker ?? { x: 0, y: 0 });
    const data = await (isLine ? picture.values({ part }) : picture.spectrum(x, y, { part }));
    if (!this.#isCurrent) return;
    const unit = axis?.positions && unitOf(axis) ? ` (${unitOf(axis)})` : "";
    const along = `${plain(axis?.name || (isLine ? "point" : "frame"))}${unit}`;
    byId("spectrum-heading").textContent = `Spectrum${isLine ? "" : ` at x ${x}, y ${y}`}, by ${along}`;
    this.#spectrum = { data, positions: axis?.positions };
    this.plot.show(this.#spectrum, isLine ? -1 : this.frame);
  }
}
