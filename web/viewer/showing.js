// The picture on the stage: what the controls have chosen, and the reads that follow from it.

/** @import { Calibration, H5Image, H5Picture, Part, PreviewOptions, Region } from "../dist/index.js" */
/** @import { Figure } from "./figure.js" */
/** @import { View } from "./link.js" */
/** @import { Plot } from "./plot.js" */
/** @import { RangeControl } from "./range.js" */
/** @import { Stage } from "./stage.js" */
import { byId, canvasOf, enable, reveal, showNotice, showReadout } from "./dom.js";
import { showWarnings } from "./facts.js";
import { FrameControls, countersOf, frameAt } from "./frames.js";
import { MOST_POINTS, Means } from "./means.js";
import { PixelReader } from "./readout.js";
import { alertWith, coalesced } from "./tasks.js";
import { placeText, titleOf } from "./words.js";

/** A larger frame shows averaged down to this, as `h5img preview` has it, and in full where the screen has room. */
const OVERVIEW_SIDE = 1024;
/** Every browser makes a canvas this large. */
const MOST_SIDE = 4096;
/** An overview that would be magnified by more than this waits for its detail. */
const MOST_BLUR = 2;
/** A picture that is this many times as long as it is wide is a strip. */
const STRIP_RATIO = 3;
const HISTOGRAM_PIXELS = 1 << 16;
/** The view has come to rest after this many milliseconds. */
const SETTLE_TIME = 150;
const SAVE_BUTTONS = ["save-png", "save-npy", "save-hdf5"];

/** @typedef {Pick<PreviewOptions, "range" | "scale" | "palette" | "colormap"> & { part?: Part }} Look */
/** @typedef {{ stage: Stage, figure: Figure, plot: Plot, rangeControl: RangeControl }} Parts */
/**
 * @typedef {object} Subject
 * @property {H5Picture} picture
 * @property {H5Image | undefined} image The same object, for what the specifications say of it.
 * @property {() => Promise<H5Picture>} twin The same picture, in the worker for slow work.
 * @property {Calibration} calibration
 * @property {string[]} warnings
 */

export class Showing {
  /** Called when what a link would hold has changed. */
  onchange = () => {};
  frame = 0;
  /** @type {Look} What the controls have chosen. The library chooses the rest. */
  look = {};
  /** Until the first preview or the user has chosen a frame, `frame` is only a guess. */
  #isFrameChosen = false;
  #isCurrent = true;
  /** @type {PreviewOptions | undefined} What gives the overview that shows. A detail must share its range. */
  #shown;
  /** The frame and part that the histogram is of. */
  #sampled = "";
  #settling = 0;
  #subject;
  #parts;
  #pixels;

  /** @param {Subject} subject @param {Parts} parts */
  constructor(subject, parts) {
    const { picture, image, twin, calibration } = (this.#subject = subject);
    this.#parts = parts;
    this.#pixels = new PixelReader(picture);
    this.picture = picture;
    this.image = image;
    this.x = calibration.dimensions[picture.axes.indexOf("x")];
    this.y = calibration.dimensions[picture.axes.indexOf("y")];

    const counters = countersOf(calibration.dimensions);
    this.controls = new FrameControls(counters, (frame) => this.turnTo(frame));
    /** The dimensions that a mean can be plotted along. */
    this.counters = counters.filter(
      ({ size }) => picture.components === 1 && !picture.encoding && size <= MOST_POINTS,
    );
    const along = this.counters.at(-1);
    this.means = along && new Means(parts.plot, twin, along, calibration.quantity);

    const fail = (/** @type {string} */ message) => this.#isCurrent && alertWith(message);
    this.render = coalesced(
      () => this.#render(),
      (message) => this.#blank(message),
    );
    this.readPixel = coalesced(
      () => this.#readPixel(),
      () => {},
    );
    this.refine = coalesced(() => this.#refine(), fail);
  }

  /** Resolves once the first preview shows, or has failed. @param {View} view What a link asks for. */
  async start({ frame, range, scale, palette, colormap, part, region, along, fit }) {
    const { width, height, frames, scale_factor: factor = 1, offset = 0 } = this.picture;
    const isComplex = Boolean(this.picture.part ?? this.image?.complex);
    this.look = { range, scale, palette, colormap, part: isComplex ? part : undefined };
    this.#parts.stage.reset(width, height, fit ? fit === "fill" : this.#opensFilled);
    reveal("hold", frames > 1);
    reveal("stack", frames > 1);
    reveal("means", Boolean(this.means));
    reveal("part-section", isComplex);
    byId("part", HTMLSelectElement).value = part ?? "magnitude";
    byId("range-note").textContent = factor === 1 && offset === 0 ? "" : ", as stored";
    this.#isFrameChosen = frame !== undefined && frame < frames;
    if (this.means) {
      this.means.counter = this.counters.find(({ place }) => place === along) ?? this.means.counter;
      this.means.offer(this.counters, () => this.#mark(this.frame));
      const fits = region && region.x + region.width <= width && region.y + region.height <= height;
      if (fits) this.#parts.stage.region = this.#flipped((this.means.region = region));
    }
    this.#mark(frame !== undefined && this.#isFrameChosen ? frame : Math.floor(frames / 2));
    await this.render();
  }

  /** Nothing speaks for square pixels in a strip whose axes measure different things. */
  get #opensFilled() {
    const { x, y } = this;
    return Math.max(x.size / y.size, y.size / x.size) > STRIP_RATIO && x.units !== y.units;
  }

  /** From now on, answers that come in are dropped. */
  end() {
    this.#isCurrent = false;
    this.controls.pause();
    this.means?.end();
    clearTimeout(this.#settling);
    for (const id of SAVE_BUTTONS) enable(id, false);
  }

  /** What a link needs to show the same. @returns {View} */
  get view() {
    const { picture, means } = this;
    const frame = picture.frames > 1 && this.#isFrameChosen ? this.frame : undefined;
    const along = means?.region && this.counters.length > 1 ? means.counter.place : undefined;
    const { fills } = this.#parts.stage;
    const fit = fills === this.#opensFilled ? undefined : fills ? "fill" : "square";
    return { ...this.look, frame, region: means?.region, along, fit };
  }

  /** The frame that shows, at its full size. */
  fullPreview() {
    return this.picture.preview({ ...this.#shown, size: "full" });
  }

  /** @param {Look} change */
  change(change) {
    this.look = { ...this.look, ...change };
    this.#mark(this.frame);
    this.render();
  }

  /** @param {number} frame */
  turnTo(frame) {
    this.#isFrameChosen = true;
    this.#mark(frame);
    return this.render();
  }

  /** Turns to a point of the plot. @param {number} index */
  turnAlongPlot(index) {
    if (this.means) this.turnTo(frameAt(this.means.counter, this.frame, index));
  }

  /** Plots the mean of `region`, which is part of the upright picture. @param {Region | undefined} region */
  pick(region) {
    if (!this.means) return;
    Object.assign(this.#parts.stage, { region }).draw();
    this.means.region = region && this.#flipped(region);
    this.#mark(this.frame);
  }

  /** What is not needed to see a frame waits until the frame and the zoom stay as they are. */
  settleSoon() {
    clearTimeout(this.#settling);
    const settle = () => (this.controls.isPlaying ? this.settleSoon() : this.refine());
    if (this.#isCurrent) this.#settling = window.setTimeout(settle, SETTLE_TIME);
  }

  /** Sets the controls to `frame`. @param {number} frame */
  #mark(frame) {
    this.frame = frame;
    this.controls.mark(frame);
    this.means?.update(frame, this.look.part);
    this.onchange();
  }

  /** Where a part of the upright picture is stored, and the reverse. @param {Region} region */
  #flipped({ x, y, width, height }) {
    const [{ origin }, { stage }] = [this.picture, this.#parts];
    return {
      x: origin[1] === "R" ? stage.width - width - x : x,
      y: origin[0] === "L" ? stage.height - height - y : y,
      width,
      height,
    };
  }

  /** @param {string} message */
  #blank(message) {
    if (!this.#isCurrent) return;
    const { stage, figure } = this.#parts;
    this.controls.pause();
    this.#shown = stage.overview = stage.detail = undefined;
    figure.label(undefined);
    stage.draw();
    for (const id of SAVE_BUTTONS) enable(id, false);
    showNotice(message);
  }

  async #render() {
    const [{ picture, look }, { stage, figure, rangeControl }] = [this, this.#parts];
    clearTimeout(this.#settling);
    let frame = this.#isFrameChosen ? this.frame : undefined;
    // Encoded frames differ, in their size and in whether they take a colour map.
    if (picture.encoding) frame ??= (await picture.preview({ size: 1 })).frame ?? 0;
    const { width, height, components } = picture.encoding ? await picture.frame(frame) : picture;
    const asked = components > 1 ? { ...look, palette: undefined, colormap: undefined } : look;
    const preview = await picture.preview({ ...asked, frame, size: OVERVIEW_SIDE, legend: true });
    if (!this.#isCurrent) return;
    if (width !== stage.width || height !== stage.height) stage.reset(width, height, stage.fills);
    frame = preview.frame ?? 0;
    const [{ origin, units }, { range, scale, legend }] = [picture, preview];
    const [x, y] = [
      { ...this.x, size: width },
      { ...this.y, size: height },
    ];
    const shown = { ...asked, frame, ...(range && { range, scale }) };
    const detail = await this.#detail(shown, MOST_BLUR);
    if (!this.#isCurrent) return;
    if (!this.#isFrameChosen) {
      this.#isFrameChosen = true;
      this.#mark(frame);
    }
    this.#shown = shown;
    showNotice("");
    showWarnings([...this.#subject.warnings, ...preview.warnings]);
    figure.label(
      legend && { x, y, origin, legend, title: titleOf(this.#subject.calibration.quantity, units) },
    );
    stage.overview = { canvas: canvasOf(preview), x: 0, y: 0, width, height };
    stage.detail = detail;
    stage.canvas.dataset.frame = String(frame);
    stage.draw();
    for (const id of SAVE_BUTTONS) enable(id, true);
    // A thumb that has moved on since must not be pulled back.
    if (look === this.look) rangeControl.show(range, scale, Array.isArray(look.range));
    if (this.controls.isPlaying) showReadout([]);
    this.settleSoon();
  }

  /**
   * The part in sight, if the overview would be magnified by more than `blur`.
   * @param {PreviewOptions} shown
   * @param {number} blur
   */
  async #detail(shown, blur) {
    const { stage } = this.#parts;
    const [region, scale] = [stage.inSight, Math.max(stage.scale, stage.scaleDown)];
    const side = Math.max(region.width, region.height);
    const size = Math.min(Math.ceil(side * scale * devicePixelRatio), side, MOST_SIDE);
    // Along a side, each pixel of the overview stands for this many.
    const shrink = Math.max(stage.width / OVERVIEW_SIDE, stage.height / OVERVIEW_SIDE, 1);
    const isSharp = size <= Math.ceil(side / shrink);
    if (isSharp || scale * devicePixelRatio * shrink <= blur) return undefined;
    return { canvas: canvasOf(await this.picture.preview({ ...shown, region, size })), ...region };
  }

  /** Brings the value under the pointer, the detail and the histogram up to date. */
  async #refine() {
    const [{ picture }, { stage, rangeControl }, shown] = [this, this.#parts, this.#shown];
    const isStale = () => !this.#isCurrent || this.#shown !== shown || shown?.frame !== this.frame;
    if (!shown || isStale()) return;
    if (stage.cursor) this.readPixel();
    const detail = await this.#detail(shown, 1);
    if (isStale()) return;
    if (detail) Object.assign(stage, { detail }).draw();

    const [{ frame }, { part }] = [this, this.look];
    const sampled = `${frame} ${part}`;
    if (!shown.range || this.#sampled === sampled) return;
    const step = Math.ceil(Math.sqrt((stage.width * stage.height) / HISTOGRAM_PIXELS));
    const values = await picture.values({ frame, part, step });
    if (isStale()) return;
    this.#sampled = sampled;
    rangeControl.setValues(values, picture.dtype);
  }

  async #readPixel() {
    const [{ cursor, width, height }, frame] = [this.#parts.stage, this.#shown?.frame];
    if (!cursor || typeof frame !== "number" || this.controls.isPlaying) return showReadout([]);
    const pixel = this.#flipped({ ...cursor, width: 1, height: 1 });
    const value = await this.#pixels
      .describe(pixel, { width, height }, frame, this.look.part)
      .catch(() => "unreadable");
    if (!this.#isCurrent) return;
    showReadout([
      ["x", placeText(this.x, pixel.x)],
      ["y", placeText(this.y, pixel.y)],
      ["value", value],
    ]);
  }
}
