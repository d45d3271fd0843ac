// The list of a file's pictures.

/** @import { Entry, H5File, PictureEntry } from "../dist/index.js" */
import { byId, canvasOf, choice, lastName, make, plain } from "./dom.js";

const THUMBNAIL_SIDE = 104;
const MOST_THUMBNAIL_SIDE = 1024;
/** A thumbnail of a larger picture would hold up the one that was asked for. */
const MOST_THUMBNAIL_PIXELS = 1 << 23;

/** @typedef {PictureEntry | Entry} Listed */

/**
 * The library's ranking; and then what is marked as an image or is unreadable, so that choosing it says why it
 * does not show.
 * @param {H5File} file
 * @returns {Promise<Listed[]>}
 */
export async function picturesOf(file) {
  const [ranked, marked] = [await file.pictures(), await file.list()];
  const paths = new Set(ranked.map(({ path }) => path));
  return [...ranked, ...marked.filter(({ path, kind }) => kind !== "palette" && !paths.has(path))];
}

/** @param {PictureEntry} picture */
const sizeOf = ({ width, height, frames }) => `${width} × ${height}${frames > 1 ? ` × ${frames}` : ""}`;

/** @param {PictureEntry} picture */
const typeOf = ({ components, dtype }) => (components > 1 ? `${components} × ${dtype}` : dtype);

/** @type {IntersectionObserver | undefined} */
let watcher;

/** @param {H5File} file @param {Listed[]} entries @param {(entry: Listed) => void} choose */
export function showPictures(file, entries, choose) {
  /** @type {Map<Element, () => Promise<void>>} What fills each row in, once it is in sight. */
  const unfilled = new Map();
  const rows = document.createDocumentFragment();
  for (const [index, entry] of entries.entries()) {
    const thumbnail = Object.assign(make("canvas"), { ariaHidden: "true" });
    const [name, facts] = [lastName(entry.path), make("span", "quiet")];
    const folder = make("span", "quiet folder", make("bdi", "", entry.path.slice(1, -name.length - 1)));
    const words = make("span", "", folder, make("span", "name", name || "/"), facts);
    const row = choice("image", index === 0, () => choose(entry), thumbnail, words);
    row.title = plain(entry.path);
    rows.append(row);
    unfilled.set(row, async () => {
      try {
        const picture = await file.picture(entry.path);
        const { width, height } = picture;
        facts.replaceChildren(make("span", "", sizeOf(picture)), make("span", "", typeOf(picture)));
        if (width * height > MOST_THUMBNAIL_PIXELS) return;
        const covering = Math.ceil((THUMBNAIL_SIDE * Math.max(width, height)) / Math.min(width, height));
        canvasOf(await picture.preview({ size: Math.min(covering, MOST_THUMBNAIL_SIDE) }), thumbnail);
      } catch {
        // Choosing it shows why.
        facts.textContent = "cannot be shown";
      }
    });
  }
  byId("images").replaceChildren(rows);

  watcher?.disconnect();
  let turn = Promise.resolve();
  watcher = new IntersectionObserver((changes, observer) => {
    for (const { target } of changes.filter((change) => change.isIntersecting)) {
      observer.unobserve(target);
      turn = turn.then(unfilled.get(target));
    }
  });
  for (const row of unfilled.keys()) watcher.observe(row);
}
