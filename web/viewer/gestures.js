// Mouse, touch and keys on the stage.

/** @import { Region } from "../dist/index.js" */
/** @import { Point, Stage } from "./stage.js" */
import { byId, clamp } from "./dom.js";
import { spanning } from "./stage.js";

/** A press that moves less than this is a click. */
const CLICK_SLACK = 4;
/** @type {Record<string, [number, number] | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/**
 * @typedef {object} Listener
 * @property {() => void} point The stage's cursor has changed.
 * @property {(region: Region) => void} pick
 * @property {() => void} play Or pause.
 * @property {(frames: number) => void} turn
 */

/** @param {MouseEvent} event */
const pointOf = (event) => ({ x: event.offsetX, y: event.offsetY });
/** @param {Point} a @param {Point} b */
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/** @param {Stage} stage @param {Listener} listener */
export function listen(stage, listener) {
  listenToPointers(stage, listener);
  listenToKeys(stage, listener);
  byId("zoom-in").onclick = () => stage.zoomStep(1);
  byId("zoom-out").onclick = () => stage.zoomStep(-1);
  byId("zoom-fit").onclick = () => stage.fit(false);
  byId("zoom-fill").onclick = () => stage.fit(true);
  byId("zoom-actual").onclick = () => stage.showActualSize();
}

/** @param {Stage} stage @param {Listener} listener */
function listenToPointers(stage, listener) {
  const { canvas } = stage;
  /** @type {Map<number, Point>} */
  const pressed = new Map();
  let isClick = false;
  /** @type {Point | undefined} The pixel where the region that is being drawn starts. */
  let anchor;

  /** @param {Point | undefined} point */
  function pointAt(point) {
    stage.cursor = point && stage.pixelAt(point);
    if (stage.showsCursor) Object.assign(stage, { showsCursor: false }).draw();
    listener.point();
  }

  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pointOf(event));
    isClick = pressed.size === 1;
    const draws = isClick && (stage.drawsRegion || event.shiftKey) && !byId("means").closest("[hidden]");
    anchor = draws ? stage.nearestPixel(pointOf(event)) : undefined;
    pointAt(pointOf(event));
  };
  canvas.onpointermove = (event) => {
    const [from, to] = [pressed.get(event.pointerId), pointOf(event)];
    if (!from) return pointAt(to);
    if (isClick && distance(from, to) < CLICK_SLACK) return;
    isClick = false;
    pressed.set(event.pointerId, to);
    if (anchor) {
      Object.assign(stage, { region: spanning(anchor, stage.nearestPixel(to)) }).draw();
      return pointAt(to);
    }
    // In a pinch, the picture stays put under the other finger.
    const other = [...pressed.values()].find((point) => point !== to);
    if (other) stage.zoomTo((stage.scale * (distance(to, other) || 1)) / (distance(from, other) || 1), other);
    else stage.panBy(to.x - from.x, to.y - from.y);
  };
  canvas.onpointerup = (event) => {
    if (!pressed.delete(event.pointerId)) return;
    if (anchor) listener.pick(spanning(anchor, stage.nearestPixel(pointOf(event))));
    else if (isClick && stage.cursor) listener.pick(spanning(stage.cursor, stage.cursor));
  };
  canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
  canvas.onpointerleave = (event) => event.pointerType === "mouse" && pointAt(undefined);
  canvas.onwheel = (event) => {
    event.preventDefault();
    // A touchpad's pinch comes as small turns with Ctrl held.
    const turn = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    stage.zoomTo(stage.scale * 2 ** clamp(-turn / 300, -1, 1), pointOf(event));
    pointAt(pointOf(event));
  };
}

/** @param {Stage} stage @param {Listener} listener */
function listenToKeys(stage, listener) {
  /** @param {number} right @param {number} down */
  function moveCursor(right, down) {
    const { x, y } = stage.cursor ?? stage.nearestPixel();
    stage.cursor = { x: clamp(x + right, 0, stage.width - 1), y: clamp(y + down, 0, stage.height - 1) };
    stage.showsCursor = true;
    stage.reveal(stage.cursor);
    stage.draw();
    listener.point();
    return stage.cursor;
  }

  /** @type {Point | undefined} The pixel that Enter picked last. */
  let anchor;

  /** @param {boolean} widens */
  function pick(widens) {
    const pixel = moveCursor(0, 0);
    if (!widens || !anchor || !stage.region) anchor = pixel;
    listener.pick(spanning(anchor, pixel));
  }

  /** @type {Record<string, ((isShifted: boolean) => void) | undefined>} */
  const keys = {
    "+": () => stage.zoomStep(1),
    "=": () => stage.zoomStep(1),
    "-": () => stage.zoomStep(-1),
    0: () => stage.fit(),
    1: () => stage.showActualSize(),
    Enter: pick,
    " ": () => listener.play(),
    PageUp: () => listener.turn(-1),
    PageDown: () => listener.turn(1),
  };
  stage.canvas.onkeydown = (event) => {
    const [arrow, action] = [ARROWS[event.key], keys[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey || !stage.width || !(arrow || action)) return;
    event.preventDefault();
    const stride = event.shiftKey ? Math.ceil(40 / stage.scale) : 1;
    if (arrow) moveCursor(arrow[0] * stride, arrow[1] * stride);
    action?.(event.shiftKey);
  };
}
