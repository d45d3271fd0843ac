// The whole file as a tree. Only the rows in sight exist, and only their pages are read.

/** @import { Child, H5File } from "../dist/index.js" */
/** @import { Place } from "./branch.js" */
import { Branch, isGroup, rowOf } from "./branch.js";
import { byId, clamp, lastName, make, plain } from "./dom.js";
import { textOf } from "./facts.js";
import { alertWith, coalesced, run } from "./tasks.js";

/** As in tree.css. */
const ROW_HEIGHT = 28;
/** Every browser makes an element this tall. A longer tree scrolls faster than its bar. */
const MOST_HEIGHT = 8_000_000;
const SPARE_ROWS = 8;

/** What is said beside a member's name. @param {Child} child */
function summaryOf({ kind, shape, dtype, value, target, error }) {
  if (value !== undefined) return textOf(value);
  if (kind === "link") return `→ ${target}`;
  return shape?.length ? `[${shape.join(" × ")}]` : error ? "unreadable" : (dtype ?? "");
}

/** The class that gives a member its icon. @param {Child} child */
function iconOf(child) {
  const long = child.shape?.filter((size) => size > 1).length;
  if (child.error || isGroup(child)) return child.error ? "broken" : "group";
  return !long ? "single" : long === 1 ? "list" : "array";
}

export class Tree {
  /** @type {(path: string, isLeaf: boolean) => void} */
  onchoose = () => {};
  #view = byId("tree");
  #sheet = byId("tree-rows");
  /** @type {Branch | undefined} */
  #top;
  /** @type {Place | undefined} The row that the keys have reached. */
  #cursor;
  #chosen = "";
  #name = "";
  /** @type {Map<Child | number, HTMLElement>} The rows in sight, by their member or, until that is read, their number. */
  #elements = new Map();
  /** One page is read at a time, so those that a quick scroll passes are never asked for. */
  #loadInSight = coalesced(async () => {
    const missing = this.#inSight().find(({ branch, index }) => !branch.members.has(index));
    await missing?.branch.load(missing.index);
    if (missing?.branch.members.has(missing.index)) this.#draw();
  }, alertWith);

  constructor() {
    this.#view.onscroll = () => this.#draw();
    this.#view.onkeydown = (event) => this.#press(event);
    let height = 0;
    new ResizeObserver(() => {
      const wasInSight = this.#cursor && this.#offsetOf(this.#cursor) < height;
      height = this.#view.clientHeight;
      if (this.#cursor && (wasInSight || !this.#elements.size)) this.#moveTo(this.#cursor);
      else this.#draw();
    }).observe(this.#view);
  }

  /** @param {H5File} file @param {string} name What the root group is called. */
  async show(file, name) {
    const top = (this.#top = Branch.top(file));
    [this.#cursor, this.#chosen, this.#name] = [{ branch: top, index: 0 }, "", name];
    this.#view.scrollTop = 0;
    await top.expand(0).finally(() => this.#draw());
  }

  /** Marks `path` as chosen, and opens the groups above it. @param {string} path */
  async mark(path) {
    const top = this.#top;
    if (!top || this.#chosen === path) return;
    this.#chosen = path;
    let place = { branch: top, index: 0 };
    for (const name of path.split("/").filter(Boolean)) {
      const branch = await place.branch.expand(place.index);
      const found = branch && (await top.file.children(branch.path, { from: name, limit: 0 }));
      if (top !== this.#top || this.#chosen !== path) return;
      if (!branch || !found || found.start === found.count) break;
      place = { branch, index: found.start };
    }
    await place.branch.load(place.index);
    if (place.branch.members.get(place.index)?.kind === "group") await place.branch.expand(place.index);
    if (top === this.#top && this.#chosen === path) this.#moveTo(place, SPARE_ROWS / 4);
  }

  /** How much further the rows move than the scroll bar says. */
  get #speed() {
    const [height, { clientHeight }] = [(this.#top?.rows() ?? 0) * ROW_HEIGHT, this.#view];
    return height > MOST_HEIGHT ? (height - clientHeight) / (MOST_HEIGHT - clientHeight) : 1;
  }

  /** How far a row is below the top of the view. @param {Place} place */
  #offsetOf(place) {
    return rowOf(place) * ROW_HEIGHT - this.#view.scrollTop * this.#speed;
  }

  #inSight() {
    const [top, { scrollTop, clientHeight }] = [this.#top, this.#view];
    if (!top || !clientHeight) return [];
    const first = Math.max(Math.floor((scrollTop * this.#speed) / ROW_HEIGHT) - SPARE_ROWS, 0);
    const end = Math.min(first + Math.ceil(clientHeight / ROW_HEIGHT) + 2 * SPARE_ROWS, top.rows());
    return Array.from({ length: end - first }, (_, row) => ({
      ...top.placeAt(first + row),
      row: first + row,
    }));
  }

  #resize() {
    this.#sheet.style.height = `${Math.min((this.#top?.rows() ?? 0) * ROW_HEIGHT, MOST_HEIGHT)}px`;
  }

  #draw() {
    this.#resize();
    const [old, places] = [this.#elements, this.#inSight()];
    const shift = this.#view.scrollTop * (1 - this.#speed);
    this.#elements = new Map();
    this.#view.removeAttribute("aria-activedescendant");
    for (const { branch, index, row } of places) {
      const child = branch.members.get(index);
      const element = old.get(child ?? row) ?? this.#rowFor({ branch, index }, child);
      this.#elements.set(child ?? row, element);
      const isAtCursor = this.#cursor?.branch === branch && this.#cursor.index === index;
      element.id = `row-${row}`;
      element.style.top = `${row * ROW_HEIGHT + shift}px`;
      element.classList.toggle("cursor", isAtCursor);
      element.ariaSelected = String(child?.path === this.#chosen);
      if (isGroup(child)) element.ariaExpanded = String(branch.open.has(index));
      if (isAtCursor) this.#view.setAttribute("aria-activedescendant", element.id);
    }
    // A row that stays is not touched, or a click on it would be lost.
    for (const [key, element] of old) if (!this.#elements.has(key)) element.remove();
    [...this.#elements.values()].forEach((element, place) => {
      if (this.#sheet.children[place] !== element)
        this.#sheet.insertBefore(element, this.#sheet.children[place]);
    });
    if (places.some(({ branch, index }) => !branch.members.has(index))) this.#loadInSight();
  }

  /** @param {Place} place @param {Child | undefined} child */
  #rowFor(place, child) {
    const { branch, index } = place;
    const twisty = make("span", "twisty");
    const row = Object.assign(make("div", "row", twisty), {
      role: "treeitem",
      ariaLevel: String(branch.depth + 1),
    });
    Object.assign(row, { ariaPosInSet: String(index + 1), ariaSetSize: String(branch.count) });
    row.style.setProperty("--depth", String(branch.depth));
    if (!child) return row;
    const summary = summaryOf(child);
    const name = make("span", "name", lastName(child.path) || this.#name);
    row.append(make("span", `icon ${iconOf(child)}`), name, make("span", "summary", summary));
    row.title = [child.path, child.target && `→ ${child.target}`, child.error ?? summary]
      .flatMap((it) => (it ? plain(it) : []))
      .join("\n");
    row.onclick = ({ target }) => {
      this.#cursor = place;
      if (target === twisty && isGroup(child)) this.#toggle(place);
      else this.#choose(place);
    };
    return row;
  }

  /** A group also opens, or closes if it is chosen already. @param {Place} place */
  #choose(place) {
    const child = place.branch.members.get(place.index);
    if (!child) return;
    if (!place.branch.open.has(place.index) || child.path === this.#chosen) this.#toggle(place);
    if (child.path === this.#chosen) return;
    this.onchoose((this.#chosen = child.path), !isGroup(child));
    this.#draw();
  }

  /** @param {Place} place */
  #toggle({ branch, index }) {
    if (branch.open.delete(index)) this.#draw();
    else run(() => branch.expand(index).then(() => this.#draw()));
  }

  /** @param {Place} place @param {number} context The rows to bring into sight around it. */
  #moveTo(place, context = 0) {
    this.#cursor = place;
    this.#resize();
    const [offset, room] = [this.#offsetOf(place), context * ROW_HEIGHT];
    const wanted = clamp(offset, room, this.#view.clientHeight - ROW_HEIGHT - room);
    this.#view.scrollTop += (offset - wanted) / this.#speed;
    this.#draw();
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const [top, cursor] = [this.#top, this.#cursor];
    if (!top || !cursor) return;
    const [row, page] = [rowOf(cursor), Math.floor(this.#view.clientHeight / ROW_HEIGHT)];
    const isOpen = cursor.branch.open.has(cursor.index);
    const go = (/** @type {number} */ to) => this.#moveTo(top.placeAt(clamp(to, 0, top.rows() - 1)));
    /** @type {Record<string, (() => void) | undefined>} */
    const keys = {
      ArrowDown: () => go(row + 1),
      ArrowUp: () => go(row - 1),
      PageDown: () => go(row + page),
      PageUp: () => go(row - page),
      Home: () => go(0),
      End: () => go(Infinity),
      ArrowRight: () => (isOpen ? go(row + 1) : this.#toggle(cursor)),
      ArrowLeft: () => (isOpen ? this.#toggle(cursor) : this.#moveTo(cursor.branch.place ?? cursor)),
      Enter: () => this.#choose(cursor),
      " ": () => this.#choose(cursor),
    };
    if (event.ctrlKey || event.metaKey || event.altKey || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]?.();
  }
}
