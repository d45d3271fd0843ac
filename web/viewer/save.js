// Hands the user a file.

/** @import { Preview } from "../dist/index.js" */
/** @import { Curve } from "./plot.js" */
/** @import { Showing } from "./showing.js" */
import { writeImage } from "../dist/index.js";
import { make, plain } from "./dom.js";
import { titleOf } from "./words.js";

const PNG_SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
/** 8 bits of red, green, blue and alpha; deflate; filtered by rows; not interlaced. */
const PNG_FORMAT = [8, 6, 0, 0, 0];
const FILTER_UP = 2;
const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

/** @param {number} value */
const bigEndian = (value) => Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);

/** @param {string} type @param {Uint8Array<ArrayBuffer>} body */
function chunk(type, body = new Uint8Array()) {
  const name = new TextEncoder().encode(type);
  let crc = -1;
  for (const bytes of [name, body])
    for (const byte of bytes) crc = CRC_TABLE[(crc ^ byte) & 255] ^ (crc >>> 8);
  return [bigEndian(body.length), name, body, bigEndian(~crc)];
}

/**
 * A canvas would round the colours of translucent pixels, and has a greatest size.
 * @param {Preview} picture
 */
export async function pngOf({ width, height, data }) {
  const [rowBytes, rows] = [4 * width, new Uint8Array(data.length + height)];
  for (let from = 0, to = 0; from < data.length;) {
    rows[to++] = FILTER_UP;
    for (const end = from + rowBytes; from < end; from++) {
      rows[to++] = data[from] - (from < rowBytes ? 0 : data[from - rowBytes]);
    }
  }
  const deflated = await new Response(
    new Blob([rows]).stream().pipeThrough(new CompressionStream("deflate")),
  ).arrayBuffer();
  const header = Uint8Array.of(...bigEndian(width), ...bigEndian(height), ...PNG_FORMAT);
  return new Blob([
    PNG_SIGNATURE,
    ...chunk("IHDR", header),
    ...chunk("IDAT", new Uint8Array(deflated)),
    ...chunk("IEND"),
  ]);
}

/** The samples of the frame that shows, as a conforming image. @param {Showing} showing */
export async function hdf5Of({ picture, image, frame, look: { part } }) {
  const storage = { deflate: 4, shuffle: true };
  // Only where the image specification reads the samples as the picture does can its attributes be kept.
  const keys = /** @type {const} */ (["width", "height", "components", "frames", "dtype", "origin"]);
  const isAlike = /^\.*(yxc?|cyx)$/.test(picture.axes) && keys.every((key) => picture[key] === image?.[key]);
  const bytes =
    image && isAlike
      ? await image.toHdf5({ frame, part, ...storage })
      : await writeImage(await picture.read({ frame, part }), { origin: picture.origin, ...storage });
  return new Blob([bytes]);
}

/** Text in a cell. A spreadsheet would run one that starts like a formula. @param {string} text */
const cell = (text) =>
  `"${plain(text)
    .replace(/^\s*[=+@-]/, "'$&")
    .replaceAll('"', '""')}"`;

/**
 * A row for each point: its index, its position if it has one, and its value. No-data is empty.
 * @param {Curve} curve
 */
export function csvOf({ data, title, dimension: { name, units, positions } }) {
  const number = (/** @type {number} */ value) => (Number.isFinite(value) ? String(value) : "");
  const heads = ["index", ...(positions ? [titleOf(name ?? "position", units)] : []), title];
  const rows = Array.from(data, (value, index) =>
    positions ? `${index},${number(positions[index])},${number(value)}\n` : `${index},${number(value)}\n`,
  );
  return new Blob([`${heads.map(cell).join()}\n`, rows.join("")], { type: "text/csv" });
}

/**
 * @param {Blob} blob
 * @param {string} stem Any text; only what is safe in a file's name is kept.
 * @param {string} extension
 */
export function download(blob, stem, extension) {
  const name = `${stem
    .replace(/[^\p{L}\p{N}_-]+/gu, "_")
    .replace(/^-/, "_")
    .slice(0, 80)}.${extension}`;
  const href = URL.createObjectURL(blob);
  Object.assign(make("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
