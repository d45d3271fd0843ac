// The canvas that shows the picture, and where the picture lies on it.

/** @import { Region } from "../dist/index.js" */
import { byId, clamp, color, contextOf, freshContext, keepDrawn, make } from "./dom.js";

/** @typedef {{ x: number, y: number }} Point */
/** @typedef {Region & { canvas: HTMLCanvasElement }} Layer A part of the picture, perhaps averaged down. */

const MOST_SCALE = 128;
const FIT_MARGIN = 16;
/** So much of the picture always stays in sight. */
const KEPT_IN_SIGHT = 48;

/** Puts a length on the screen's grid, so that edges stay sharp. @param {number} at */
const snap = (at) => Math.round(at * devicePixelRatio) / devicePixelRatio;
/** @param {number} length */
const snapSize = (length) => Math.max(snap(length), 1 / devicePixelRatio);

function checkerboard() {
  const tile = Object.assign(make("canvas"), { width: 16, height: 16 });
  const context = contextOf(tile);
  context.fillStyle = "#bbb";
  context.fillRect(0, 0, 16, 16);
  context.fillStyle = "#888";
  context.fillRect(0, 0, 8, 8);
  context.fillRect(8, 8, 8, 8);
  return context.createPattern(tile, "repeat") ?? "#888";
}

export class Stage {
  canvas = byId("picture", HTMLCanvasElement);
  width = 0;
  height = 0;
  /** CSS pixels to a pixel of the picture. */
  scale = 1;
  /** Where the picture's top left corner is. */
  corner = { x: 0, y: 0 };
  /** @type {Layer | undefined} The whole picture. */
  overview;
  /** @type {Layer | undefined} The part in sight, if the overview is too coarse for it. */
  detail;
  /** @type {Point | undefined} The pixel under the pointer, or the one that the keys have reached. */
  cursor;
  /** @type {Point | undefined} The pixel whose spectrum is plotted. */
  marker;
  showsCursor = false;
  onmove = () => {};
  #isFitted = true;
  #backdrop = checkerboard();

  constructor() {
    keepDrawn(this.canvas, () => (this.#isFitted ? this.fit() : this.panBy(0, 0)));
  }

  /** Empties it, for a picture of this size. */
  reset(width = 0, height = 0) {
    Object.assign(this, { width, height });
    this.overview = this.detail = this.cursor = this.marker = undefined;
    this.fit();
  }

  get #fittingScale() {
    const { clientWidth, clientHeight } = this.canvas;
    const room = (/** @type {number} */ size) => Math.max(size - 2 * FIT_MARGIN, 1);
    return Math.min(room(clientWidth) / this.width, room(clientHeight) / this.height, MOST_SCALE);
  }

  get #middle() {
    return { x: this.canvas.clientWidth / 2, y: this.canvas.clientHeight / 2 };
  }

  fit() {
    const [scale, { x, y }] = [this.#fittingScale, this.#middle];
    this.#place(scale, x - (this.width * scale) / 2, y - (this.height * scale) / 2);
    this.#isFitted = true;
  }

  /** @param {number} wanted @param {Point} fixed The point of the canvas that stays in place. */
  zoomTo(wanted, fixed = this.#middle) {
    const scale = clamp(wanted, Math.min(this.#fittingScale / 2, 1), MOST_SCALE);
    const ratio = scale / this.scale;
    this.#place(
      scale,
      fixed.x - (fixed.x - this.corner.x) * ratio,
      fixed.y - (fixed.y - this.corner.y) * ratio,
    );
  }

  /** Goes to the next power of two. @param {1 | -1} direction */
  zoomStep(direction) {
    const power = Math.log2(this.scale);
    const next = direction > 0 ? Math.floor(power + 0.1) + 1 : Math.ceil(power - 0.1) - 1;
    this.zoomTo(2 ** next, this.showsCursor && this.cursor ? this.#centerOf(this.cursor) : undefined);
  }

  /** @param {number} x @param {number} y */
  panBy(x, y) {
    this.#place(this.scale, this.corner.x + x, this.corner.y + y);
  }

  /** Pans until `pixel` is in sight. @param {Point} pixel */
  reveal(pixel) {
    const { x, y } = this.#centerOf(pixel);
    const shift = (/** @type {number} */ at, /** @type {number} */ size) =>
      clamp(at, FIT_MARGIN, size - FIT_MARGIN) - at;
    const [right, down] = [shift(x, this.canvas.clientWidth), shift(y, this.canvas.clientHeight)];
    if (right || down) this.panBy(right, down);
  }

  /** The pixel at a point of the canvas, or the nearest one. @param {Point} point */
  nearestPixel(point = this.#middle) {
    const { x, y } = this.#toPicture(point);
    return { x: clamp(x, 0, this.width - 1), y: clamp(y, 0, this.height - 1) };
  }

  /** @param {Point} point */
  pixelAt(point) {
    const { x, y } = this.#toPicture(point);
    return x >= 0 && y >= 0 && x < this.width && y < this.height ? { x, y } : undefined;
  }

  /** @returns {Region} */
  get inSight() {
    const { x, y } = this.nearestPixel({ x: 0, y: 0 });
    const last = this.nearestPixel({ x: this.canvas.clientWidth, y: this.canvas.clientHeight });
    return { x, y, width: last.x - x + 1, height: last.y - y + 1 };
  }

  /** The corner as it is drawn. */
  get #origin() {
    return { x: snap(this.corner.x), y: snap(this.corner.y) };
  }

  /** @param {Point} point */
  #toPicture({ x, y }) {
    const origin = this.#origin;
    return { x: Math.floor((x - origin.x) / this.scale), y: Math.floor((y - origin.y) / this.scale) };
  }

  /** @param {Point} pixel */
  #centerOf({ x, y }) {
    const origin = this.#origin;
    return { x: origin.x + (x + 0.5) * this.scale, y: origin.y + (y + 0.5) * this.scale };
  }

  /** @param {number} scale @param {number} x @param {number} y */
  #place(scale, x, y) {
    /** @param {number} at @param {number} pixels @param {number} room */
    const within = (at, pixels, room) => {
      const kept = Math.min(KEPT_IN_SIGHT, pixels * scale);
      return clamp(at, kept - pixels * scale, room - kept);
    };
    const { clientWidth, clientHeight } = this.canvas;
    this.scale = scale;
    this.corner = { x: within(x, this.width, clientWidth), y: within(y, this.height, clientHeight) };
    this.#isFitted = false;
    const percent = scale * 100;
    byId("zoom").textContent = this.width
      ? `${percent < 10 ? percent.toPrecision(2) : Math.round(percent)}%`
      : "";
    this.draw();
    this.onmove();
  }

  draw() {
    const context = freshContext(this.canvas);
    if (!this.overview) return;
    const { x, y } = this.#origin;
    context.save();
    context.beginPath();
    context.rect(x, y, snapSize(this.width * this.scale), snapSize(this.height * this.scale));
    context.clip();
    context.fillStyle = this.#backdrop;
    context.imageSmoothingQuality = "high";
    for (const layer of [this.overview, this.detail]) {
      if (!layer) continue;
      const [left, top] = [x + layer.x * this.scale, y + layer.y * this.scale].map(snap);
      const [width, height] = [layer.width * this.scale, layer.height * this.scale].map(snapSize);
      context.imageSmoothingEnabled = (layer.width / layer.canvas.width) * this.scale * devicePixelRatio < 1;
      context.fillRect(left, top, width, height);
      context.drawImage(layer.canvas, left, top, width, height);
    }
    context.restore();
    if (this.marker) this.#outline(context, this.marker, "marker");
    if (this.cursor && this.showsCursor) this.#outline(context, this.cursor, "cursor");
  }

  /** @param {CanvasRenderingContext2D} context @param {Point} pixel @param {"marker" | "cursor"} shape */
  #outline(context, pixel, shape) {
    const [{ x, y }, half] = [this.#centerOf(pixel), Math.max(this.scale / 2, 4)];
    context.beginPath();
    if (shape === "marker") context.arc(x, y, half + 5, 0, 2 * Math.PI);
    else context.rect(x - half, y - half, 2 * half, 2 * half);
    Object.assign(context, { strokeStyle: "#000a", lineWidth: 4.5 }).stroke();
    Object.assign(context, {
      strokeStyle: shape === "marker" ? color("accent") : "#fff",
      lineWidth: 2,
    }).stroke();
  }
}
