// The model of the tree: the groups that are open, and the pages of their members that have been read.

/** @import { Child, H5File } from "../dist/index.js" */

const PAGE = 100;

/** @typedef {{ branch: Branch, index: number }} Place A member of an open group. */

/** @param {Child | undefined} child */
export const isGroup = (child) => child?.kind === "group" || child?.kind === "exchange";

export class Branch {
  /** How many members it has. */
  count = 0;
  depth = 0;
  /** @type {Map<number, Branch>} Those of them that are open. */
  open = new Map();
  /** @type {Map<number, Child>} */
  members = new Map();
  /** @type {Map<number, Promise<void>>} */
  #pages = new Map();

  /** @param {H5File} file @param {string} path @param {Place} [place] */
  constructor(file, path, place) {
    this.file = file;
    this.path = path;
    this.place = place;
    this.depth = place ? place.branch.depth + 1 : 0;
  }

  /** What stands above the root group, and has it as its one member. @param {H5File} file */
  static top(file) {
    const top = Object.assign(new Branch(file, ""), { count: 1 });
    top.members.set(0, { path: "/", kind: "group" });
    top.#pages.set(0, Promise.resolve());
    return top;
  }

  /** Reads the page that has the member `index`, once. @param {number} index */
  load(index) {
    const start = index - (index % PAGE);
    const read = async () => {
      const { count, rows } = await this.file.children(this.path, { start, limit: PAGE });
      this.count = count;
      rows.forEach((child, offset) => this.members.set(start + offset, child));
    };
    const page = this.#pages.get(start) ?? read();
    this.#pages.set(start, page);
    return page;
  }

  /** Opens the member `index`, if it is a group. @param {number} index */
  async expand(index) {
    await this.load(index);
    const child = this.members.get(index);
    if (child && isGroup(child) && !this.open.has(index)) {
      const branch = new Branch(this.file, child.path, { branch: this, index });
      await branch.load(0);
      if (!this.open.has(index)) this.open.set(index, branch);
    }
    return this.open.get(index);
  }

  /** The rows of the members before `end`, with all that is open below them. @returns {number} */
  rows(end = this.count) {
    return [...this.open].reduce((rows, [index, branch]) => rows + (index < end ? branch.rows() : 0), end);
  }

  /** @param {number} row Counted from its first member. @returns {Place} */
  placeAt(row) {
    let passed = 0;
    for (const [index, branch] of [...this.open].sort(([a], [b]) => a - b)) {
      if (row - passed <= index) break;
      const [within, rows] = [row - passed - index - 1, branch.rows()];
      if (within < rows) return branch.placeAt(within);
      passed += rows;
    }
    return { branch: this, index: row - passed };
  }
}

/** @param {Place} place @returns {number} */
export const rowOf = ({ branch, index }) => branch.rows(index) + (branch.place ? rowOf(branch.place) + 1 : 0);
