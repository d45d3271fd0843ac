/**
 * Opens an HDF5 file, or a PBM, PGM, PPM or PAM file as if it had been imported into one.
 *
 *     const file = await open(input);
 *     const { width, height, data } = await file.preview({ size: 512 });
 *
 * A `File`, `Blob` or `URL` that a page opens is decoded in a worker of its own; all else in the calling thread.
 */
export function open(input: Input, options?: OpenOptions): Promise<H5File>;

/** The bytes of an HDF5 file that holds one image. */
export function writeImage(pixels: Pixels, options?: WriteOptions): Promise<Uint8Array<ArrayBuffer>>;

/** The colour maps that a preview knows by name. */
export function colormaps(): Promise<Colormap[]>;

/** What every call rejects with if the file or the request is at fault. */
export class H5imgError extends Error {
  kind: ErrorKind;
  /** The path of the object that was being read or written. */
  object?: string;
  /** Where the fault is, in bytes from the start of the file. */
  offset?: number;
}

export type ErrorKind =
  | "io"
  | "wrong-format"
  | "truncated"
  | "checksum"
  | "damaged"
  | "unsupported"
  | "limit"
  | "not-found"
  | "already-exists"
  | "invalid-request";

/**
 * An `https:` or `http:` `URL` is read by range requests. A string or a `file:` `URL` is a path, which only Node
 * opens. Bytes are not copied, so leave them as they are.
 */
export type Input = Blob | ArrayBuffer | ArrayBufferView | Source | string | URL;

/** Bytes from anywhere else. Only those that are needed are asked for. */
export interface Source {
  readonly size: number;
  /**
   * Fills all of `target` from `offset`, or throws. It may instead return a promise to do so, if it always does;
   * up to eight such reads then run at once. It must not keep `target` after that.
   */
  read(offset: number, target: Uint8Array): void;
  /** Called when the file is closed, or fails to open. */
  close?(): void;
}

/** A string or a `file:` `URL` is a path, which only Node opens. */
export type OtherFile = Blob | ArrayBuffer | ArrayBufferView | string | URL;

export interface OpenOptions {
  /** What errors call the file: by default its path, the `File`'s name, or the URL's host and path. */
  name?: string;
  /**
   * The other files that its external links, virtual datasets and external storage may lead to. Without them,
   * no second file is opened. Each is read only where it is needed, and may be the first file itself.
   *
   * In a list, a `File` goes by its name and a path by its last part. A name in the HDF5 file means the file that
   * is called exactly so, or else by its last part.
   */
  files?: Iterable<File | string | URL> | FileList | Record<string, OtherFile> | Map<string, OtherFile>;
  /** The most memory that reading the file may allocate, in bytes: by default 512 MiB. */
  maxMemory?: number;
  /** The pixels that one frame may have: by default 2³². */
  maxPixels?: number;
  /** The bytes that one call may read and decode beyond what the file's size explains: by default 2 GiB. */
  maxWork?: number;
  /** The milliseconds that a URL's server may stay silent, in each of three tries: by default 30,000. */
  timeout?: number;
  /** Closes a URL or a source that returns promises, even while it opens. Calls under way then reject. */
  signal?: AbortSignal;
}

export interface H5File {
  readonly name: string;
  /** The pictures of a PNM file are `/image`, `/image_0001` and so on. */
  readonly format: "hdf5" | "pnm";
  /** What was odd in a PNM file, or that an HDF5 file is still marked as open for writing. */
  readonly warnings: string[];
  /** Its images, palettes and exchange group, as `h5img ls --json` has them. `all` adds every other dataset. */
  list(options?: { all?: boolean; links?: false }): Promise<Entry[]>;
  /** The same, with every soft and external link. None is followed. */
  list(options: { all?: boolean; links?: boolean }): Promise<(Entry | LinkEntry)[]>;
  /** One object, as `h5img info --json` has it. */
  info(path: "/image_exchange"): Promise<ExchangeInfo>;
  info(path: string): Promise<Info>;
  /** Holds it to the specifications, as `h5img check --json` does. */
  check(): Promise<Report>;
  /** What could be shown, the likeliest first, as `h5img ls --pictures --json` has it. */
  pictures(options?: { limit?: number }): Promise<PictureEntry[]>;
  /** The first of its pictures, as `h5img preview` shows it. */
  preview(options?: PreviewOptions): Promise<Preview>;
  /** A picture with the axes and the no-data that its file's conventions give it. It reads no pixels. */
  picture(path: string, options?: { axes?: string }): Promise<H5Picture>;
  /**
   * Numbers along one dimension, with their axis; nothing if the object is no such thing. Without a path, the line
   * that the file says to plot.
   */
  line(path?: string): Promise<Line | undefined>;
  /** Up to `limit` of a group's members, by default 1,000: from the place `start`, or from the one named `from`. */
  children(path: string, options?: { start?: number; from?: string; limit?: number }): Promise<Children>;
  /** The first `limit` paths, by default 1,000, that hold each of the words. The first search walks the file. */
  search(words: string, options?: { limit?: number }): Promise<Matches>;
  /** An image, the exchange group, or any numeric dataset of two or more dimensions. It reads no pixels. */
  image(path: string): Promise<H5Image>;
  /** A whole numeric dataset, as it is stored. */
  read(path: string): Promise<Dataset>;
  /** Frees its memory and its worker. Calls that are still waiting reject. */
  close(): void;
}

export interface ImageFacts {
  readonly path: string;
  readonly width: number;
  readonly height: number;
  /** Samples in a pixel. */
  readonly components: number;
  /** 1, unless it is a stack. */
  readonly frames: number;
  readonly dtype: SampleType;
  /** The corner of the upright picture where the first stored pixel shows. */
  readonly origin: Origin;
  readonly paletteCount: number;
  /** Whether its samples are complex, so that `part` chooses among them. */
  readonly complex: boolean;
  /** If its frames are stored as such files. Each then has its own size and type, and these are the first's. */
  readonly encoding?: Encoding;
  /** An exchange group's axes but the complex one, fastest first: x, y, then those that count frames. */
  readonly axes: Axis[];
  /** The attributes or items that were ignored, and why. */
  readonly warnings: string[];
}

export interface H5Image extends ImageFacts {
  /** The upright picture as RGBA. `region` is a part of that picture. */
  render(options?: RenderOptions): Promise<Picture>;
  /** The samples in their stored order, but with each pixel's components together. */
  read(options?: ReadOptions): Promise<Samples>;
  /** The samples of the stored pixel at `x`, `y`, in one frame after another. */
  spectrum(x: number, y: number, options?: { part?: Part }): Promise<Float64Array>;
  /** The red, green and blue of each entry; nothing if the reference leads to no palette. */
  palette(index?: number): Promise<Uint8Array | undefined>;
  /** The bytes of an HDF5 file that holds one frame as a conforming image, with its palettes and attributes. */
  toHdf5(options?: StorageOptions & { frame?: number; part?: Part }): Promise<Uint8Array<ArrayBuffer>>;
}

/** An optional key is absent if the file does not state it. */
export interface PictureEntry {
  readonly path: string;
  readonly width: number;
  readonly height: number;
  /** 1, or 3 for colour, or 4 for colour and alpha. */
  readonly components: number;
  readonly frames: number;
  readonly dtype: SampleType;
  /** A letter for each stored dimension: `y`, `x`, `c` for colour, and `.` for one that counts frames. */
  readonly axes: string;
  /** Such as `nexus`, `odim` or `image`; null if there is only its shape to go by. */
  readonly convention: string | null;
  /** If its frames are stored as such files. Each then has its own size and type, and these are the first's. */
  readonly encoding?: Encoding;
  /** The part that shows by default, if its samples are complex. */
  readonly part?: Part;
  /** The samples that are not data, besides NaN and the infinities. */
  readonly nodata?: number[];
  readonly valid_min?: InfoNumber;
  readonly valid_max?: InfoNumber;
  /** The sample that means "measured, and nothing there". It shows, but stays out of the range. */
  readonly undetected?: InfoNumber;
  /** A value in `units` is the sample times `scale_factor`, plus `offset`. */
  readonly scale_factor?: InfoNumber;
  readonly offset?: InfoNumber;
  readonly units?: string;
  /** The attributes that were ignored, and why. */
  readonly warnings?: string[];
  /** Why it cannot be read. */
  readonly error?: string;
}

export interface PictureFacts extends PictureEntry {
  /** The corner of the upright picture where the first stored pixel shows. */
  readonly origin: Origin;
}

export type Encoding = "png" | "jpeg";

export type FrameFacts = Pick<PictureEntry, "width" | "height" | "components" | "dtype">;

export interface H5Picture extends PictureFacts {
  /** As `h5img preview` shows it. */
  preview(options?: PreviewOptions & { part?: Part }): Promise<Preview>;
  /** Its samples, row by row from the first stored one, with each pixel's components together. */
  read(options?: ReadOptions): Promise<Samples>;
  /** The same as floats, with NaN for each that is not data. */
  values(options?: ReadOptions): Promise<Float64Array>;
  /** The values of the stored pixel at `x`, `y`, in one frame after another. A pixel of colour has none. */
  spectrum(x: number, y: number, options?: { part?: Part }): Promise<Float64Array>;
  /** The size and the type of one frame, which are the picture's own unless it has an `encoding`. */
  frame(index?: number): Promise<FrameFacts>;
  /** The names, units and positions that the file states. */
  calibration(): Promise<Calibration>;
  /** The mean of a region of stored pixels in each of some frames, in `units`; NaN where it holds no data. */
  means(options: MeansOptions): Promise<Float64Array>;
  /** The bytes of a NumPy file of one frame's samples, as `read` gives them. */
  toNpy(options?: { frame?: number; part?: Part }): Promise<Uint8Array<ArrayBuffer>>;
}

export interface MeansOptions {
  /** By default the whole frame. */
  region?: Region;
  /** The first frame: by default 0. */
  frame?: number;
  /** The stored dimension along which the others follow it. */
  along: number;
  count: number;
  part?: Part;
}

export interface Calibration {
  /** The name of what the values measure. */
  quantity?: string;
  /** One for each letter of the picture's `axes`. */
  dimensions: Dimension[];
}

export interface Dimension {
  size: number;
  /** What a step along it adds to a frame's number, if it counts frames. */
  frameStride?: number;
  name?: string;
  units?: string;
  /** Of each point, in stored order. */
  positions?: Float64Array;
}

export interface Line {
  path: string;
  /** In `units`, with NaN for each that is not data. */
  data: Float64Array;
  quantity?: string;
  units?: string;
  dimension: Dimension;
}

export interface Children {
  /** How many members the group has. */
  count: number;
  /** The place of the first of `rows`, in order of name. It is `count` if no member has the name `from`. */
  start: number;
  rows: Child[];
}

/** A link that can be followed is described as what it leads to. */
export interface Child {
  path: string;
  kind: Kind | "group" | "link";
  shape?: number[] | null;
  dtype?: string;
  /** Of a dataset of one number or one text, of which it has the first 200 characters. */
  value?: InfoNumber | boolean;
  /** Of a soft link, `/path`; of an external one, `file:/path`. */
  target?: string;
  error?: string;
}

export interface Matches {
  /** How many there are in all. */
  count: number;
  paths: string[];
}

/** What a preview's colours mean. */
export interface Legend {
  /** Red, green and blue along the colour bar, from the low end of the range. Null if there is no bar. */
  colors: Uint8Array | null;
  /** Round values in the picture's `units`, each at its place on the bar, from 0 to 1. */
  ticks: { place: number; value: number }[];
  /** A colour that no sample has, to put behind no-data. Null if there is none, or the pixels have their own alpha. */
  nodata: [red: number, green: number, blue: number] | null;
}

/** What is left out is chosen from the file and its samples. */
export interface PreviewOptions {
  /** A picture whose longer side exceeds this is averaged down to it: by default 1024. */
  size?: number | "full";
  /** By default the middle one, unless that is flat. `"all"` makes a contact sheet. */
  frame?: number | "all";
  /** A part of the upright picture. A range that comes from the samples then comes from this part. */
  region?: Region;
  /** `"auto"` leaves out hot pixels and an empty background; `"full"` is from the least sample to the greatest. */
  range?: Range | "auto" | "full";
  scale?: Scale;
  /** The name of one of `colormaps()`, which `_r` after it reverses. */
  colormap?: string;
  /** Which of its own palettes to use: by default the first. */
  palette?: number | "none";
  /** In place of the picture's own `axes`. */
  axes?: string;
  /** One more sample that is not data, or `"none"` to ignore those of the file. */
  nodata?: number | "none";
  /** Whether to give the `legend` too. */
  legend?: boolean;
}

/** The pixels, with what `h5img preview --json` prints. */
export interface Preview {
  width: number;
  height: number;
  /** Red, green, blue and alpha, not premultiplied. No-data is transparent. */
  data: Uint8ClampedArray<ArrayBuffer>;
  path: string;
  frames: number;
  /** Null for a contact sheet. */
  frame: number | null;
  /** Null if the samples are no intensities: they pick a palette's entries, say. */
  range: Range | null;
  scale: Scale;
  convention: string | null;
  warnings: string[];
  legend?: Legend;
}

export interface Colormap {
  name: string;
  /** The red, green and blue of each entry. */
  colors: Uint8Array;
}

export interface ReadOptions {
  /** Counted from 0. */
  frame?: number;
  region?: Region;
  /** Keeps only the first of every so many rows and columns. */
  step?: number;
  /** Of complex data: by default its magnitude. */
  part?: Part;
}

export interface RenderOptions extends ReadOptions {
  /** Which of its palettes to use: by default the first. */
  palette?: number | "none";
  /** The samples that show as the two ends of the scale. */
  range?: Range;
}

export interface StorageOptions {
  /** By default `/image`. */
  path?: string;
  /** A level from 0 to 9. */
  deflate?: number;
  shuffle?: boolean;
  fletcher32?: boolean;
  chunk?: [width: number, height: number];
  interlace?: "pixel" | "plane";
  /** Declares the corner where the first pixel shows. The samples stay in their order. */
  origin?: Origin;
}

export interface WriteOptions extends StorageOptions {
  /** The red, green and blue of each entry, from 0 to 255. It makes the image indexed. */
  palette?: ArrayLike<number>;
  /** The sample that means full intensity, for `uint8` and `uint16`. */
  maxval?: number;
}

/** Rows from the top, of gray, RGB or RGBA as the length of `data` shows. An `ImageData` is one. */
export interface Pixels {
  width: number;
  height: number;
  data: ArrayBufferView & { length: number };
}

export interface Picture {
  width: number;
  height: number;
  /** Red, green, blue and alpha, not premultiplied: `new ImageData(data, width)` takes it. */
  data: Uint8ClampedArray<ArrayBuffer>;
  /** The range that was used; nothing if the samples pick a palette's entries themselves. */
  range?: Range;
  warnings: string[];
}

export interface Samples {
  width: number;
  height: number;
  components: number;
  dtype: SampleType;
  data: SampleArray;
}

export interface Dataset {
  shape: number[];
  dtype: string;
  /** A complex element is two samples, and a boolean is an `int8`. */
  data: SampleArray;
}

export interface Axis {
  size: number;
  name?: string;
  unit?: string;
  /** The centre of each point. */
  positions?: number[];
}

export interface Region {
  x: number;
  y: number;
  width: number;
  height: number;
}

export type Range = [min: number, max: number];
export type Scale = "linear" | "log" | "sqrt";
export type Origin = "UL" | "LL" | "UR" | "LR";
export type Part = "real" | "imag" | "magnitude" | "phase";
export type Kind = "image" | "palette" | "exchange" | "dataset" | "other";
export type SampleType = `${"uint" | "int"}${8 | 16 | 32 | 64}` | `float${16 | 32 | 64}`;

/** `float16` comes as a `Float32Array`. */
export type SampleArray =
  | Uint8Array
  | Uint16Array
  | Uint32Array
  | BigUint64Array
  | Int8Array
  | Int16Array
  | Int32Array
  | BigInt64Array
  | Float32Array
  | Float64Array;

export interface Entry {
  /** `\xNN` stands for a byte that is not UTF-8. Every call takes the path so spelled. */
  path: string;
  kind: Kind;
  /** As it is stored, slowest first. */
  shape: number[] | null;
  /** NumPy's name for the type, if it has one. */
  dtype: string | null;
  /** Why it cannot be read. */
  error?: string;
}

export interface LinkEntry {
  path: string;
  kind: "link";
  shape: null;
  dtype: null;
  /** A soft link has a `path`, an external one also a `file`, and a user-defined one only its `type`. */
  target: { file?: string; path?: string; type?: number };
}

export interface Report {
  /** Whether there is no error. There may be warnings. */
  conforms: boolean;
  objects_checked: number;
  findings: Finding[];
}

export interface Finding {
  severity: "error" | "warning";
  rule: string;
  object: string;
  attribute: string | null;
  found: string;
  required: string;
}

export type Info = ObjectInfo | ExchangeInfo;

/** JSON has no NaN or infinity, so those are the text `NaN`, `inf` and `-inf`. */
export type InfoNumber = number | string;
export type InfoValue = InfoNumber | boolean | null | InfoValue[];

/** A key is absent if it does not apply. */
export interface ObjectInfo extends Omit<PaletteInfo, "path"> {
  path: string;
  kind: Exclude<Kind, "exchange"> | "group";
  width?: number;
  height?: number;
  components?: number;
  frames?: number;
  version?: string;
  subclass?: string;
  interlace?: string;
  white_is_zero?: boolean;
  maxval?: number;
  background?: number;
  transparent?: number;
  aspect_ratio?: number;
  gamma?: InfoNumber;
  origin?: Origin;
  palettes?: PaletteInfo[];
  warnings?: string[];
  table?: InfoNumber[][];
  members?: string[];
  /** Of a dataset that holds one element, or strings. */
  value?: InfoValue | { error: string };
  shape?: number[] | null;
  storage?: string;
  chunk_shape?: number[];
  filters?: { id: number; name: string; parameters: number[] }[];
  stored_bytes?: number;
  attributes?: Record<string, InfoValue | { error: string }>;
}

export interface PaletteInfo {
  path?: string;
  entries?: number;
  color_model?: string;
  dtype?: string;
  range?: [InfoNumber, InfoNumber];
  range_index?: InfoNumber[];
  error?: string;
}

/** The items of the exchange group, under the format's own names. */
export interface ExchangeInfo {
  n_dimensions: number;
  /** Fastest first. */
  dimensions: number[];
  complex_index?: number;
  image_exchange_version?: string;
  image_type?: string;
  position_names?: string[];
  position_units?: string[];
  positions?: (number | null)[];
  specimen_names?: string[];
  instrument_names?: string[];
  experimenter_names?: string[];
  original_filenames?: string[];
  comment_strings?: string[];
  processing_strings?: string[];
  collection_systime?: string;
}
