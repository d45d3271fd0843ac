// The two lists of choices: the file's pictures, and the paths that a search finds.

/** @import { H5File, PictureEntry } from "../dist/index.js" */
import { byId, canvasOf, choice, folderOf, lastName, make, plain, reveal } from "./dom.js";
import { coalesced } from "./tasks.js";
import { counted } from "./words.js";

/** The tree has the rest. */
export const MOST_PICTURES = 200;
const MOST_MATCHES = 200;
const THUMBNAIL_SIDE = 88;
const MOST_THUMBNAIL_SIDE = 1024;
/** A thumbnail of a larger picture is not worth its reading. */
const MOST_THUMBNAIL_PIXELS = 1 << 23;

/** @param {PictureEntry} picture */
function factsOf({ width, height, frames, components, dtype }) {
  return `${width} × ${height}${frames > 1 ? ` × ${frames}` : ""}  ${components > 1 ? `${components} × ` : ""}${dtype}`;
}

/** @param {string} group @param {string} path @param {(path: string) => void} choose @param {Node[]} facts */
function rowFor(group, path, choose, ...facts) {
  const folder = make("span", "quiet folder", make("bdi", "", folderOf(path).slice(1)));
  const words = make("span", "", folder, make("span", "name", lastName(path) || "/"), ...facts);
  const row = choice(group, false, () => choose(path), words);
  row.title = plain(path);
  row.dataset.path = path;
  return row;
}

/** Checks the rows that stand for `path`, and no others. @param {string} path */
export function markInLists(path) {
  for (const row of document.querySelectorAll("label")) {
    if (row.dataset.path !== undefined)
      Object.assign(row.control ?? {}, { checked: row.dataset.path === path });
  }
}

/** @type {IntersectionObserver | undefined} */
let watcher;

/**
 * @param {H5File} file
 * @param {PictureEntry[] | undefined} entries Nothing, while they are sought.
 * @param {(path: string) => void} choose
 */
export function showPictures(file, entries, choose) {
  /** @type {Map<Element, () => Promise<unknown>>} What draws each row's thumbnail, once it is in sight. */
  const unfilled = new Map();
  for (const entry of entries?.slice(0, MOST_PICTURES) ?? []) {
    const { path, width, height } = entry;
    const thumbnail = Object.assign(make("canvas"), { ariaHidden: "true" });
    const row = rowFor("image", path, choose, make("span", "quiet facts", factsOf(entry)));
    row.lastChild?.before(thumbnail);
    unfilled.set(row, async () => {
      if (width * height > MOST_THUMBNAIL_PIXELS) return;
      const covering = Math.ceil((THUMBNAIL_SIDE * Math.max(width, height)) / Math.min(width, height));
      const picture = await file.picture(path);
      canvasOf(await picture.preview({ size: Math.min(covering, MOST_THUMBNAIL_SIDE) }), thumbnail);
    });
  }
  byId("images").replaceChildren(...unfilled.keys());
  const count = entries?.length ?? 0;
  byId("images-count").textContent = !entries
    ? "…"
    : count > MOST_PICTURES
      ? `first ${MOST_PICTURES}`
      : `${count || "none"}`;

  watcher?.disconnect();
  /** @type {Promise<unknown>} */
  let turn = Promise.resolve();
  watcher = new IntersectionObserver((changes, observer) => {
    for (const { target } of changes.filter((change) => change.isIntersecting)) {
      observer.unobserve(target);
      // Choosing a picture that cannot be shown says why.
      turn = turn.then(unfilled.get(target)).catch(() => {});
    }
  });
  for (const row of unfilled.keys()) watcher.observe(row);
}

/**
 * Has the search box look in `file`. Its matches take the tree's place.
 * @param {H5File} file
 * @param {(path: string) => void} choose
 */
export function offerSearch(file, choose) {
  const [box, status] = [byId("search", HTMLInputElement), byId("found-count")];
  const search = coalesced(
    async () => {
      const words = box.value.trim();
      const { count, paths } = words
        ? await file.search(words, { limit: MOST_MATCHES })
        : { count: 0, paths: [] };
      if (words !== box.value.trim()) return;
      const more = count > paths.length ? `; the first ${paths.length}:` : "";
      status.textContent = words && `${counted(count, "path")}${more}`;
      byId("matches").replaceChildren(...paths.map((path) => rowFor("match", path, choose)));
    },
    (message) => (status.textContent = message),
  );
  box.oninput = () => {
    const isSearching = Boolean(box.value.trim());
    reveal("found", isSearching);
    reveal("tree", !isSearching);
    status.textContent ||= "Searching…";
    search();
  };
  box.onkeydown = ({ key }) => {
    const first = byId("matches").querySelector("input");
    if (key === "Escape") Object.assign(box, { value: "" }).dispatchEvent(new Event("input"));
    if (key !== "Enter") return;
    first?.focus();
    first?.click();
  };
  Object.assign(box, { value: "" }).dispatchEvent(new Event("input"));
}
