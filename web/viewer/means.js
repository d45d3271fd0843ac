// A region's mean through the frames. It is read a few frames at a time, and plotted as they come.

/** @import { H5Picture, Part, Region } from "../dist/index.js" */
/** @import { Counter } from "./frames.js" */
/** @import { Curve, Plot } from "./plot.js" */
import { byId, enable, make, reveal } from "./dom.js";
import { frameAt, indexIn } from "./frames.js";
import { alertWith, coalesced } from "./tasks.js";
import { titleOf } from "./words.js";

/** A request should take about this many milliseconds, so that another region does not wait long. */
const BATCH_TIME = 200;
const MOST_BATCH_PIXELS = 1 << 26;
/** A longer dimension is not plotted along. */
export const MOST_POINTS = 1 << 22;

/** @typedef {{ region: Region, first: number, counter: Counter, part: Part | undefined }} Request */

/** @param {Region} region */
function describe({ x, y, width, height }) {
  if (width * height === 1) return `The pixel at x ${x}, y ${y}`;
  return `Mean of ${width} × ${height} pixels from x ${x}, y ${y}`;
}

export class Means {
  /** @type {Region | undefined} Of stored pixels. */
  region;
  /** @type {Curve | undefined} Once it is whole. */
  curve;
  #plot;
  #picture;
  #quantity;
  /** @type {Request | undefined} */
  #request;
  #read;

  /**
   * @param {Plot} plot
   * @param {() => Promise<H5Picture>} picture The picture, in a worker that the stage does not wait for.
   * @param {Counter} counter What to plot along.
   * @param {string | undefined} quantity
   */
  constructor(plot, picture, counter, quantity) {
    this.#plot = plot;
    this.#picture = picture;
    this.counter = counter;
    this.#quantity = quantity;
    this.#read = coalesced(
      () => this.#readAll(),
      (message) => this.#request && alertWith(message),
    );
  }

  /** @param {Counter[]} counters @param {() => void} onchange */
  offer(counters, onchange) {
    const select = byId("along", HTMLSelectElement);
    select.replaceChildren(...counters.map(({ label }) => make("option", "", `along ${label}`)));
    select.selectedIndex = counters.indexOf(this.counter);
    select.hidden = counters.length < 2;
    select.onchange = () => {
      this.counter = counters[select.selectedIndex];
      onchange();
    };
  }

  /**
   * Plots the means that go through `frame`, unless those are plotted already.
   * @param {number} frame
   * @param {Part} [part]
   */
  update(frame, part) {
    const [{ region, counter }, old] = [this, this.#request];
    const first = frameAt(counter, frame, 0);
    reveal("spectrum", Boolean(region));
    enable("region-clear", Boolean(region));
    if (!region) {
      this.end();
      byId("means-heading").textContent = "Click a pixel to plot it through the frames.";
    } else if (
      old?.region !== region ||
      old.first !== first ||
      old.counter !== counter ||
      old.part !== part
    ) {
      this.end();
      this.#request = { region, first, counter, part };
      byId("means-heading").textContent = describe(region);
      this.#read();
    }
    this.#plot.mark(indexIn(counter, frame));
  }

  end() {
    this.#request = this.curve = undefined;
    this.#plot.show(undefined);
    enable("save-csv", false);
  }

  async #readAll() {
    const request = this.#request;
    if (!request) return;
    const [{ region, first, counter, part }, picture] = [request, await this.#picture()];
    const data = new Float64Array(counter.size).fill(NaN);
    const pixels = region.width * region.height;
    const title = titleOf(this.#quantity ?? (pixels > 1 ? "mean" : "value"), picture.units);
    const curve = { data, title, dimension: { ...counter, name: counter.label } };
    for (let [done, batch, lastTime] = [0, 1, Infinity]; done < data.length;) {
      const [count, start] = [Math.min(batch, data.length - done), performance.now()];
      const frame = first + done * counter.frameStride;
      const means = await picture.means({ region, frame, along: counter.place, count, part });
      if (request !== this.#request) return;
      const time = performance.now() - start;
      data.set(means, done);
      done += count;
      // Where a chunk spans many frames, more of them take no longer.
      const growth = time < BATCH_TIME / 8 ? 4 : time < BATCH_TIME / 2 || time < 1.3 * lastTime ? 2 : 1;
      lastTime = growth > 1 ? time : 0;
      batch = Math.min(growth * batch, Math.ceil(MOST_BATCH_PIXELS / pixels));
      const share = done < data.length ? ` · ${Math.floor((100 * done) / data.length)}%` : "";
      byId("means-heading").textContent = describe(region) + share;
      this.#plot.show(curve);
    }
    this.curve = curve;
    enable("save-csv", true);
  }
}
