// A slider and a play button for each dimension that counts frames, and the choice of x and y.

/** @import { Dimension } from "../dist/index.js" */
import { byId, clamp, make, plain, reveal } from "./dom.js";
import { placeText } from "./words.js";

/** Playing shows a frame for at least this many milliseconds. */
const FRAME_TIME = 80;

/** @typedef {Dimension & { frameStride: number, place: number, label: string }} Counter `place` is its stored one. */

/** @param {Dimension} dimension @param {number} place */
const labelOf = ({ name }, place) => name ?? `dim ${place}`;

/** The dimensions that count more than one frame. @param {Dimension[]} dimensions @returns {Counter[]} */
export function countersOf(dimensions) {
  const counters = dimensions.flatMap(({ frameStride, ...dimension }, place) =>
    frameStride && dimension.size > 1
      ? [{ ...dimension, frameStride, place, label: labelOf(dimension, place) }]
      : [],
  );
  if (counters.length === 1) counters[0].label = counters[0].name ?? "frame";
  return counters;
}

/** @param {Counter} counter @param {number} frame */
export const indexIn = ({ frameStride, size }, frame) => Math.floor(frame / frameStride) % size;

/**
 * The frame at `index` along `counter`, and where `frame` is along the others.
 * @param {Counter} counter
 * @param {number} frame
 * @param {number} index
 */
export const frameAt = (counter, frame, index) =>
  frame + (index - indexIn(counter, frame)) * counter.frameStride;

export class FrameControls {
  #frame = 0;
  #turnTo;
  #rows;
  /** @type {Row | undefined} The one that the keys move: that which was used last. */
  #active;
  /** @type {object | undefined} Stands for the run that is playing. */
  #run;

  /**
   * @param {Counter[]} counters
   * @param {(frame: number) => Promise<void>} turnTo Resolves once that frame shows.
   */
  constructor(counters, turnTo) {
    this.#turnTo = turnTo;
    this.#rows = counters.map((counter) => this.#row(counter));
    this.#active = this.#rows.at(-1);
    byId("frames").replaceChildren(
      ...this.#rows.flatMap(({ button, name, slider, place }) => [button, name, slider, place]),
    );
  }

  get isPlaying() {
    return Boolean(this.#run);
  }

  /** @param {Counter} counter @returns {Row} */
  #row(counter) {
    const slider = Object.assign(make("input"), {
      type: "range",
      id: `frame-${counter.place}`,
      max: counter.size - 1,
    });
    const name = Object.assign(make("label", "", counter.label), {
      htmlFor: slider.id,
      title: plain(counter.label),
    });
    const button = Object.assign(make("button", "play"), {
      ariaLabel: `Play through ${plain(counter.label)}`,
    });
    button.ariaPressed = "false";
    const row = { counter, slider, name, button, place: make("span", "place") };
    slider.oninput = () => {
      this.pause();
      this.#active = row;
      this.#turnTo(frameAt(counter, this.#frame, slider.valueAsNumber));
    };
    button.onclick = () => {
      if (this.#active !== row) this.pause();
      this.#active = row;
      this.playOrPause();
    };
    // The widest text keeps the slider from changing its length.
    const widest = [0, 1, counter.size >> 1, counter.size - 1].map((index) => textAt(counter, index).length);
    row.place.style.minWidth = `${Math.min(Math.max(...widest), 28) * 0.9 + 1}ch`;
    return row;
  }

  /** @param {number} frame */
  mark(frame) {
    this.#frame = frame;
    for (const { counter, slider, place } of this.#rows) {
      slider.valueAsNumber = indexIn(counter, frame);
      place.textContent = slider.ariaValueText = textAt(counter, slider.valueAsNumber);
    }
  }

  /** @param {number} steps */
  turn(steps) {
    const counter = this.#active?.counter;
    this.pause();
    if (!counter) return;
    this.#turnTo(
      frameAt(counter, this.#frame, clamp(indexIn(counter, this.#frame) + steps, 0, counter.size - 1)),
    );
  }

  pause() {
    this.#run = undefined;
    for (const { button } of this.#rows) button.ariaPressed = "false";
  }

  /** The next frame is asked for only once the last one shows, so slow frames never pile up. */
  async playOrPause() {
    if (this.#run || !this.#active) return this.pause();
    const [{ counter, button }, run] = [this.#active, (this.#run = {})];
    button.ariaPressed = "true";
    while (this.#run === run) {
      const next = frameAt(counter, this.#frame, (indexIn(counter, this.#frame) + 1) % counter.size);
      await Promise.all([this.#turnTo(next), new Promise((resume) => setTimeout(resume, FRAME_TIME))]);
    }
  }
}

/** @typedef {{ counter: Counter, slider: HTMLInputElement, name: Element, button: Element, place: HTMLElement }} Row */

/** @param {Counter} counter @param {number} index */
const textAt = (counter, index) => plain(placeText(counter, index, `${index} / ${counter.size - 1}`));

/**
 * `axes` with `letter` at `place`, and what was there where the letter was.
 * @param {string} axes
 * @param {string} letter
 * @param {number} place
 */
export function moved(axes, letter, place) {
  const letters = [...axes];
  letters[axes.indexOf(letter)] = axes[place] === "c" ? "." : axes[place];
  letters[place] = letter;
  return letters.join("");
}

/** @param {Dimension[]} dimensions @param {string} axes @param {((axes: string) => void) | undefined} choose */
export function showAxes(dimensions, axes, choose) {
  reveal("axes", true);
  for (const letter of ["x", "y"]) {
    const select = byId(`${letter}-axis`, HTMLSelectElement);
    const options = dimensions.map((dimension, place) =>
      make("option", "", `${labelOf(dimension, place)} (${dimension.size})`),
    );
    select.replaceChildren(...options);
    select.selectedIndex = axes.indexOf(letter);
    select.disabled = !choose;
    select.onchange = () => choose?.(moved(axes, letter, select.selectedIndex));
  }
}
