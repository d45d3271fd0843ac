// Small tools for the page. Text from a file reaches it only through `plain`, and never as markup.

/**
 * @template {Element} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} type
 */
export function byId(id, type = /** @type {new () => any} */ (HTMLElement)) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page has no ${type.name} #${id}`);
  return element;
}

/**
 * `text` with its control characters, and those that reorder text, spelled out.
 * @param {string} text
 */
export const plain = (text) =>
  text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (hidden) => `\\u{${hidden.charCodeAt(0).toString(16)}}`,
  );

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function make(tag, className = "", ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children.map((child) => (typeof child === "string" ? plain(child) : child)));
  return element;
}

/**
 * An element of a drawing. Its attributes are never text from a file.
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children.map((child) => (typeof child === "string" ? plain(child) : child)));
  return element;
}

/** @param {string} id @param {boolean} isShown */
export const reveal = (id, isShown) => byId(id, Element).toggleAttribute("hidden", !isShown);

/** @param {string} id Of a button. @param {boolean} canWork */
export const enable = (id, canWork) => byId(id).toggleAttribute("disabled", !canWork);

/** @param {string} text Nothing, to take the notice away. */
export function showNotice(text) {
  Object.assign(byId("notice"), { hidden: !text, textContent: text });
}

/** Labels, and their values in bold. @param {[string, string][]} pairs */
export const showReadout = (pairs) =>
  byId("readout").replaceChildren(
    ...pairs.flatMap(([label, value], place) => [
      ...(place ? ["   "] : []),
      plain(label),
      " ",
      make("b", "", value),
    ]),
  );

/**
 * A radio button in a label that shows `children`.
 * @param {string} group
 * @param {boolean} checked
 * @param {() => void} onchange
 * @param {Node[]} children
 */
export function choice(group, checked, onchange, ...children) {
  const input = Object.assign(make("input"), { type: "radio", name: group, checked, onchange });
  return make("label", "choice", input, ...children);
}

/** @param {HTMLCanvasElement} canvas */
export function contextOf(canvas) {
  const context = canvas.getContext("2d");
  if (!context) throw new Error("this browser cannot draw on a canvas");
  return context;
}

/**
 * Clears `canvas`, gives it the screen's resolution, and sets it up for drawing in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 */
export function freshContext(canvas) {
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  const context = contextOf(canvas);
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}

/**
 * Calls `draw` whenever `canvas` changes its size or its colours.
 * @param {HTMLCanvasElement} canvas
 * @param {() => void} draw
 */
export function keepDrawn(canvas, draw) {
  new ResizeObserver(draw).observe(canvas);
  matchMedia("(prefers-color-scheme: light)").addEventListener("change", draw);
}

/** @param {{ width: number, height: number, data: Uint8ClampedArray<ArrayBuffer> }} picture */
export function canvasOf({ width, height, data }, canvas = make("canvas")) {
  Object.assign(canvas, { width, height });
  contextOf(canvas).putImageData(new ImageData(data, width, height), 0, 0);
  return canvas;
}

/** @param {string} name One of the colours in page.css. */
export const color = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @param {string} path */
export const lastName = (path) => path.slice(path.lastIndexOf("/") + 1);

/** The path of the group that holds `path`. @param {string} path */
export const folderOf = (path) => path.slice(0, path.lastIndexOf("/")) || "/";
