// Shows the object that is chosen: as a picture, as a line, or as values.

/** @import { H5File, H5Picture, Info, ObjectInfo } from "../dist/index.js" */
/** @import { Coloring } from "./colors.js" */
/** @import { View } from "./link.js" */
import { colorsFor, offered, showColors } from "./colors.js";
import { byId, enable, plain, reveal, showNotice, showReadout } from "./dom.js";
import { showMetadata, showWarnings } from "./facts.js";
import { Figure } from "./figure.js";
import { moved, showAxes } from "./frames.js";
import { listen } from "./gestures.js";
import { LineView } from "./line.js";
import { Plot } from "./plot.js";
import { RangeControl } from "./range.js";
import { MOST_VALUES, countOf, isListable, membersOf, valuesOf } from "./sheet.js";
import { Showing } from "./showing.js";
import { Stage } from "./stage.js";
import { messageOf } from "./tasks.js";
import { shapeText } from "./words.js";

/** An unmarked dataset of no more elements than this opens as its values. */
const FEW_VALUES = 9;

/**
 * A file that is open twice, so that what is slow never holds up what is looked at.
 * @typedef {object} Opened
 * @property {H5File} file For the tree and the stage.
 * @property {H5File} background For the search for pictures, thumbnails, the check, paths and means.
 */

export class Inspector {
  /** Called when `view` has changed. */
  onchange = () => {};
  /** @type {(view: View) => void} Called for another view that the user asks for here. */
  onchoose = () => {};
  /** @type {Showing | undefined} */
  showing;
  /** @type {string | undefined} The colour map that the user chose last. */
  usualColormap;
  #stage = new Stage();
  #parts = {
    stage: this.#stage,
    figure: new Figure(this.#stage),
    plot: new Plot("spectrum"),
    rangeControl: new RangeControl(),
  };
  #lineView = new LineView();
  /** @type {View} What was asked for last. Slower answers about earlier choices are dropped. */
  #asked = {};

  constructor() {
    const { stage, plot, rangeControl } = this.#parts;
    const drawRegions = (/** @type {boolean} */ isOn) =>
      (byId("region-draw").ariaPressed = String((stage.drawsRegion = isOn)));
    byId("region-draw").onclick = () => drawRegions(!stage.drawsRegion);
    byId("region-all").onclick = () =>
      this.showing?.pick({ x: 0, y: 0, width: stage.width, height: stage.height });
    byId("region-clear").onclick = () => this.showing?.pick(undefined);
    for (const as of /** @type {const} */ (["plot", "values"])) {
      byId(`mode-${as}`).onclick = () => this.onchoose({ path: this.#asked.path, as });
    }
    const part = byId("part", HTMLSelectElement);
    part.onchange = () =>
      this.showing?.change({
        part: /** @type {View["part"]} */ (part.value),
        range: undefined,
        scale: undefined,
      });
    rangeControl.onchange = (contrast) => this.showing?.change(contrast);
    plot.element.onclick = (event) => plot.curve && this.showing?.turnAlongPlot(plot.nearest(event));
    stage.onmove = () => {
      this.showing?.settleSoon();
      this.onchange();
    };
    this.#lineView.onchange = () => this.onchange();
    listen(stage, {
      point: () => this.showing?.readPixel(),
      pick: (region) => {
        drawRegions(false);
        this.showing?.pick(region);
      },
      play: () => this.showing?.controls.playOrPause(),
      turn: (steps) => this.showing?.controls.turn(steps),
    });
  }

  /** @returns {View} */
  get view() {
    const { path, as, axes } = this.#asked;
    if (this.showing) return { path, as, axes, ...this.showing.view };
    return this.#lineView.plot.curve ? { path, as, log: this.#lineView.log } : this.#asked;
  }

  /** What is plotted, once it is whole. */
  get curve() {
    return this.#lineView.plot.curve ?? this.showing?.means?.curve;
  }

  /** Empties the stage and the panels. @param {View} asked */
  clear(asked = {}) {
    this.showing?.end();
    this.showing = undefined;
    this.#asked = asked;
    this.#parts.figure.label(undefined);
    this.#stage.reset();
    this.#lineView.show(undefined);
    enable("save-csv", false);
    showNotice("");
    showReadout([]);
    byId("sheet").replaceChildren();
    byId("path").textContent = byId("path").title = plain(asked.path ?? "");
    byId("shape").textContent = "";
    if (!asked.path) this.#arrange("none", undefined);
    this.onchange();
  }

  /**
   * Shows the panels that suit what is on the stage.
   * @param {"picture" | "line" | "sheet" | "none"} content
   * @param {Info | undefined} info
   * @param {boolean} hasModes Whether it can be both plotted and listed.
   */
  #arrange(content, info, hasModes = false) {
    showMetadata(info);
    showWarnings([]);
    const dataset = info && "shape" in info ? info : undefined;
    byId("shape").textContent = dataset ? shapeText(dataset) : "";
    reveal("figure", content === "picture");
    reveal("zoom-tools", content === "picture");
    reveal("line", content === "line");
    reveal("line-tools", content === "line");
    reveal("sheet", content === "sheet");
    reveal("status", content === "picture" || content === "line");
    for (const id of ["stack", "palette-section", "part-section", "range-section"]) reveal(id, false);
    // The choice of axes keeps the focus while it is used.
    if (content !== "picture") reveal("axes", false);
    reveal("modes", hasModes);
    byId("mode-plot").ariaPressed = String(content !== "sheet");
    byId("mode-values").ariaPressed = String(content === "sheet");
  }

  /** @param {Opened} opened @param {View & { path: string }} view */
  async show(opened, view) {
    this.clear(view);
    /** @type {Info | undefined} */
    let info;
    try {
      // A picture may show although it cannot be described.
      const described = await opened.file.info(view.path).catch(messageOf);
      if (typeof described !== "string") info = described;
      if (this.#asked === view) await this.#present(opened, view, info);
    } catch (error) {
      if (this.#asked !== view) return;
      this.#arrange("none", info);
      showNotice(messageOf(error));
    }
  }

  /** @param {Opened} opened @param {View & { path: string }} view @param {Info | undefined} info */
  async #present(opened, view, info) {
    const [{ file }, { path }] = [opened, view];
    const object = info && "kind" in info ? info : undefined;
    const line = await file.line(path);
    // Axes from a link may not fit.
    const open = () =>
      file
        .picture(path, { axes: view.axes })
        .catch(() => file.picture(path, { axes: (view.axes = undefined) }));
    const picture = line ? undefined : await open().catch(messageOf);
    if (this.#asked !== view) return;
    const canPlot = typeof picture !== "string";
    const isFew =
      object?.kind === "palette" || (object?.kind === "dataset" && countOf(object.shape) <= FEW_VALUES);
    if (object && object.kind !== "image" && !canPlot)
      return this.#showSheet(file, view, object, false, picture);
    const canList = isListable(object) && !(canPlot && picture?.encoding);
    const wantsValues = view.as ? view.as === "values" : isFew;
    if (object && canPlot && canList && wantsValues) return this.#showSheet(file, view, object, true);
    if (typeof picture === "string") throw picture;
    if (picture) return this.#showPicture(opened, view, picture, info, canList);
    this.#arrange("line", info, canList);
    this.#lineView.show(line, view.log);
    enable("save-csv", true);
  }

  /**
   * @param {H5File} file
   * @param {View} view
   * @param {ObjectInfo} info
   * @param {boolean} canPlot
   * @param {string} [refusal] Why it is no picture.
   */
  async #showSheet(file, view, info, canPlot, refusal) {
    const isUnlisted = info.value === undefined && countOf(info.shape) > MOST_VALUES;
    if (refusal && isUnlisted) throw refusal;
    const choose = (/** @type {string} */ path) => this.onchoose({ path });
    const content = await (info.kind === "group" ? membersOf(file, info.path, choose) : valuesOf(file, info));
    if (this.#asked !== view) return;
    this.#arrange("sheet", info, canPlot);
    byId("sheet").replaceChildren(...content);
  }

  /**
   * @param {Opened} opened
   * @param {View & { path: string }} view
   * @param {H5Picture} picture
   * @param {Info | undefined} info
   * @param {boolean} canList
   */
  async #showPicture({ file, background }, view, picture, info, canList) {
    const [{ path }, { axes }] = [view, picture];
    const [image, calibration, canTurn] = await Promise.all([
      file.image(path).catch(() => undefined),
      picture.calibration(),
      file.picture(path, { axes: moved(axes, "x", axes.indexOf("y")) }).then(Boolean, () => false),
    ]);
    const colors = picture.components === 1 ? await colorsFor(image, info) : undefined;
    if (this.#asked !== view) return;
    this.#arrange("picture", info, canList);
    const turn = (/** @type {string} */ letters) =>
      this.onchoose({ ...showing.look, path, as: view.as, axes: letters });
    showAxes(calibration.dimensions, axes, canTurn ? turn : undefined);
    const twin = () => background.picture(path, { axes });
    const showing = (this.showing = new Showing(
      { picture, image, twin, calibration, warnings: file.warnings },
      this.#parts,
    ));
    showing.onchange = () => this.onchange();
    const colormap = view.colormap ?? (image?.paletteCount ? undefined : view.usualColormap);
    const coloring = {
      palette: undefined,
      colormap: undefined,
      ...offered(colors ?? [], { ...view, colormap }),
    };
    /** @param {Coloring} chosen */
    const recolor = (chosen) => {
      if (chosen.palette === "none") this.usualColormap = chosen.colormap;
      showing.change(chosen);
    };
    if (colors) showColors(colors, coloring, recolor);
    await showing.start({ ...view, ...coloring });
  }
}
