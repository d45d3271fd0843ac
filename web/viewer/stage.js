// The canvas that shows the picture, and where the picture lies on it.

/** @import { Region } from "../dist/index.js" */
import { byId, clamp, color, contextOf, enable, freshContext, keepDrawn, make } from "./dom.js";

/** @typedef {{ x: number, y: number }} Point */
/** @typedef {Region & { canvas: HTMLCanvasElement }} Layer A part of the picture, perhaps averaged down. */

const MOST_SCALE = 128;
/** The keys' cursor stays this far from the edges. */
const CURSOR_MARGIN = 16;
/** So much of the picture always stays in sight. */
const KEPT_IN_SIGHT = 48;
const LEAST_OUTLINE = 10;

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
  /** CSS pixels to a pixel of the picture, from left to right. */
  scale = 1;
  /** A pixel's height, in its widths. */
  stretch = 1;
  /** Whether fitting fills the canvas, and so does not keep pixels square. */
  fills = false;
  /** Where the picture's top left corner is. */
  corner = { x: 0, y: 0 };
  /** @type {Layer | undefined} The whole picture. */
  overview;
  /** @type {Layer | undefined} The part in sight, if the overview is too coarse for it. */
  detail;
  /** @type {Point | undefined} The pixel under the pointer, or the one that the keys have reached. */
  cursor;
  /** @type {Region | undefined} The pixels whose mean is plotted. */
  region;
  /** @type {string | undefined} What shows behind no-data. A picture with an alpha of its own has none. */
  noDataColor;
  /** Whether a drag draws a region, in place of panning. */
  drawsRegion = false;
  showsCursor = false;
  onmove = () => {};
  ondraw = () => {};
  #isFitted = true;
  #checkerboard = checkerboard();

  constructor() {
    keepDrawn(this.canvas, () => (this.#isFitted ? this.fit() : this.panBy(0, 0)));
  }

  /** Empties it, for a picture of this size. */
  reset(width = 0, height = 0, fills = false) {
    Object.assign(this, { width, height, fills });
    this.overview = this.detail = this.cursor = this.region = undefined;
    this.fit();
  }

  get #fittingScale() {
    const { clientWidth, clientHeight } = this.canvas;
    const [across, down] = [
      (clientWidth || 1) / this.width,
      (clientHeight || 1) / this.height / this.stretch,
    ];
    return Math.min(across, down, MOST_SCALE);
  }

  /** CSS pixels to a pixel of the picture, from top to bottom. */
  get scaleDown() {
    return this.scale * this.stretch;
  }

  get #leastScale() {
    return Math.min(this.#fittingScale / 2, 1);
  }

  get #middle() {
    return { x: this.canvas.clientWidth / 2, y: this.canvas.clientHeight / 2 };
  }

  fit(fills = this.fills) {
    const { x, y } = this.#middle;
    const [across, down] = [x / this.width, y / this.height].map((half) => Math.min(2 * half, MOST_SCALE));
    Object.assign(this, { fills, stretch: (fills && down / across) || 1 });
    const scale = this.#fittingScale;
    this.#place(scale, x - (this.width * scale) / 2, y - (this.height * scale * this.stretch) / 2);
    this.#isFitted = true;
  }

  showActualSize() {
    if (this.fills) this.fit(false);
    this.zoomTo(1);
  }

  /** @param {number} wanted @param {Point} fixed The point of the canvas that stays in place. */
  zoomTo(wanted, fixed = this.#middle) {
    const scale = clamp(wanted, this.#leastScale, MOST_SCALE);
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
      clamp(at, CURSOR_MARGIN, size - CURSOR_MARGIN) - at;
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
    return { x: Math.floor((x - origin.x) / this.scale), y: Math.floor((y - origin.y) / this.scaleDown) };
  }

  /** @param {Point} pixel */
  #centerOf({ x, y }) {
    const origin = this.#origin;
    return { x: origin.x + (x + 0.5) * this.scale, y: origin.y + (y + 0.5) * this.scaleDown };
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
    this.corner = {
      x: within(x, this.width, clientWidth),
      y: within(y, this.height * this.stretch, clientHeight),
    };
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
    const isShown = Boolean(this.overview);
    enable("zoom-in", isShown && this.scale < MOST_SCALE);
    enable("zoom-out", isShown && this.scale > this.#leastScale);
    for (const id of ["zoom-fit", "zoom-fill", "zoom-actual"]) enable(id, isShown);
    this.ondraw();
    if (!isShown) return;
    const { x, y } = this.#origin;
    context.save();
    context.beginPath();
    context.rect(x, y, snapSize(this.width * this.scale), snapSize(this.height * this.scaleDown));
    context.clip();
    context.fillStyle = this.noDataColor ?? this.#checkerboard;
    context.imageSmoothingQuality = "high";
    for (const layer of [this.overview, this.detail]) {
      if (!layer) continue;
      const [left, top] = [x + layer.x * this.scale, y + layer.y * this.scaleDown].map(snap);
      const [width, height] = [layer.width * this.scale, layer.height * this.scaleDown].map(snapSize);
      // Pixels stay sharp unless that would drop many of them.
      const sizes = [width / layer.canvas.width, height / layer.canvas.height].map(
        (it) => it * devicePixelRatio,
      );
      context.imageSmoothingEnabled = Math.max(...sizes) < 1 || Math.min(...sizes) < 1 / 2;
      context.fillRect(left, top, width, height);
      context.drawImage(layer.canvas, left, top, width, height);
    }
    context.restore();
    if (this.region) this.#outline(context, this.region, "#fff");
    if (this.cursor && this.showsCursor)
      this.#outline(context, { ...this.cursor, width: 1, height: 1 }, color("marker"));
  }

  /** @param {CanvasRenderingContext2D} context @param {Region} region @param {string} stroke */
  #outline(context, { x, y, width, height }, stroke) {
    const center = this.#centerOf({ x: x + (width - 1) / 2, y: y + (height - 1) / 2 });
    const [across, down] = [width, height * this.stretch].map((pixels) =>
      Math.max(pixels * this.scale, LEAST_OUTLINE),
    );
    context.beginPath();
    context.rect(center.x - across / 2, center.y - down / 2, across, down);
    Object.assign(context, { strokeStyle: "#000a", lineWidth: 4.5 }).stroke();
    Object.assign(context, { strokeStyle: stroke, lineWidth: 2 }).stroke();
  }
}

/** The region that has these two pixels at its corners. @param {Point} one @param {Point} other */
export const spanning = (one, other) => ({
  x: Math.min(one.x, other.x),
  y: Math.min(one.y, other.y),
  width: Math.abs(one.x - other.x) + 1,
  height: Math.abs(one.y - other.y) + 1,
});
