// What the viewer's tests share: the fixtures' pictures, and more of what a user does and sees.

import assert from "node:assert/strict";
import { drawn, eventually, pick, says } from "../browser.js";
import { fixture, pictureOf, previewed, run } from "../common.js";

export const colour = (x, y) => [4 * x, 5 * y, x + y];
export const small = (paint) => pictureOf(64, 48, paint);
export const magnified = (times, paint) =>
  pictureOf(64 * times, 48 * times, (x, y) => paint((x / times) | 0, (y / times) | 0));
export const stackFrame = (frame) => previewed(fixture("exchange.h5"), "--frame", frame);
export const rampOf = (path, ...args) => previewed(fixture(`pictures.h5:${path}`), ...args);
export const doubled = ({ data }) =>
  magnified(2, (x, y) => [...data.subarray(4 * (64 * y + x)).subarray(0, 4)]);
export const PHONE = { viewport: { width: 360, height: 740 }, deviceScaleFactor: 2 };

/** Opens a fixture, and waits until all that follows from that is done. */
export async function open(page, name) {
  await pick(page, fixture(name));
  await says(page, "#file-name", new RegExp(`^${name}$`));
  await says(page, "#verdict", /onform|marked/);
}

/** The tree's row for `path`. */
export const row = (page, path) => page.locator(`#tree [title^="${path}\\a "], #tree [title="${path}"]`);

/** Chooses `path` by a search for it. */
export async function openPath(page, path) {
  await page.fill("#search", path);
  await page.locator(`#matches [title="${path}"]`).click();
  await page.fill("#search", "");
  await says(page, "#path", new RegExp(`^${path}$`));
}

export async function setRange(page, low, high) {
  await page.fill("#low", String(low));
  await page.fill("#high", String(high));
  await page.keyboard.press("Enter");
}

/** Shows the picture at its actual size, and puts the pointer on one of its pixels. */
export async function pointAt(page, column, line) {
  await page.click("#zoom-actual");
  const { x, y } = await drawn(page);
  await page.mouse.move(Math.round(x) + column, Math.round(y) + line);
  return { x: Math.round(x), y: Math.round(y) };
}

export const labelsOf = (page, axis) => page.locator(`${axis} .label`).allTextContents();

export const titleOf = (page, axis, title) =>
  eventually(async () => assert.equal(await page.locator(`${axis} .title`).textContent(), title));

/** Where in the page an axis has the tick that is labelled `text`. */
export const tickAt = (page, axis, text) =>
  page.evaluate(
    ([axis, text]) => {
      const group = document.querySelector(axis);
      const tick = [...group.querySelectorAll(".label")].find(
        (label) => label.textContent === text,
      ).previousSibling;
      const { x, y } = group.ownerSVGElement.getBoundingClientRect();
      return { x: x + tick.x1.baseVal.value, y: y + tick.y1.baseVal.value };
    },
    [axis, text],
  );

/** The corners of a plot's curve, in the page. A gap starts a new list. */
export const curveOf = (page, plot) =>
  page.evaluate((plot) => {
    const path = document.querySelector(`${plot} .curve`);
    const [corner, pieces] = [path.ownerSVGElement.getBoundingClientRect(), []];
    for (const [, move, one, other] of path.getAttribute("d").matchAll(/([MLV])([-\d.]+) ?([-\d.]*)/g)) {
      if (move === "M") pieces.push([]);
      const x = move === "V" ? pieces.at(-1).at(-1).x : corner.x + +one;
      pieces.at(-1).push({ x, y: corner.y + +(move === "V" ? one : other) });
    }
    return pieces;
  }, plot);

/** What Python prints as JSON for `expression`, with `h5py`, `np` and the paths in `files`. */
export function numpy(expression, ...files) {
  const script = `import h5py, json, sys, numpy as np\nfiles = sys.argv[1:]\nprint(json.dumps(${expression}))`;
  return JSON.parse(run("python3", ["-c", script, ...files]));
}

/** From now on, keeps each request to a worker, with how many of its method were unanswered then. */
export const recordCalls = (page) =>
  page.evaluate(() => {
    let workers = 0;
    window.calls = [];
    window.Worker = class extends Worker {
      #number = workers++;
      #waiting = [];
      constructor(...settings) {
        super(...settings);
        this.addEventListener("message", () => this.#waiting.shift());
      }
      postMessage(request, ...rest) {
        const behind = this.#waiting.filter((method) => method === request.method).length;
        window.calls.push({ ...request, behind, worker: this.#number });
        this.#waiting.push(request.method);
        super.postMessage(request, ...rest);
      }
    };
  });

export const callsTo = (page, method) =>
  page.evaluate((method) => window.calls.filter((call) => call.method === method), method);

export function keyboardOf(page) {
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  // Past the last control, Firefox's focus leaves the page.
  const wayTo = (selector) =>
    page.evaluate((it) => {
      if (document.activeElement.matches(it)) return undefined;
      const place = document.activeElement.compareDocumentPosition(document.querySelector(it));
      return place & Node.DOCUMENT_POSITION_FOLLOWING ? "Tab" : "Shift+Tab";
    }, selector);
  const tabTo = async (selector) => {
    for (let tabs = 0, key; (key = await wayTo(selector)); tabs++) {
      assert.ok(tabs < 40, `Tab never reaches ${selector}`);
      await press(key);
    }
  };
  return { press, tabTo };
}
