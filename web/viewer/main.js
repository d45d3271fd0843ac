// Opens files, and ties the controls to the image that is showing.

/** @import { H5File, Part } from "../dist/index.js" */
/** @import { Listed } from "./lists.js" */
import { H5imgError, open } from "../dist/index.js";
import { listenForAddresses } from "./address.js";
import { colorsFor, showColors } from "./colors.js";
import { byId, lastName, plain } from "./dom.js";
import { bytesText, showMetadata, showReport, showWarnings } from "./facts.js";
import { listen } from "./gestures.js";
import { picturesOf, showPictures } from "./lists.js";
import { Plot } from "./plot.js";
import { RangeControl } from "./range.js";
import { download, hdf5Of, pngOf } from "./save.js";
import { Showing, showNotice } from "./showing.js";
import { Stage } from "./stage.js";
import { alertWith, messageOf, run } from "./tasks.js";

const [stage, plot, rangeControl] = [new Stage(), new Plot(), new RangeControl()];
const picker = byId("picker", HTMLInputElement);
const saveButtons = [byId("save-png", HTMLButtonElement), byId("save-hdf5", HTMLButtonElement)];

/** @type {H5File | undefined} */
let file;
/** @type {Showing | undefined} */
let showing;
/** @type {Listed | undefined} What was chosen last. Slower answers about earlier choices are dropped. */
let chosen;
/** @type {File | URL | undefined} The same for files. */
let wanted;
/** @type {AbortController | undefined} Stops the requests for a URL that is no longer wanted. */
let opening;

/** Opens `input` in place of the file that is open, which stays if this one is bad. @param {File | URL} input */
async function openFile(input) {
  wanted = input;
  opening?.abort();
  const { signal } = (opening = new AbortController());
  alertWith("");
  /** @type {H5File | undefined} */
  let opened;
  let pictures;
  try {
    opened = await open(input, { signal });
    pictures = await picturesOf(opened);
  } catch (error) {
    opened?.close();
    const hint =
      error instanceof H5imgError && error.kind === "wrong-format"
        ? " This page opens HDF5, PBM, PGM and PPM."
        : "";
    return wanted === input && alertWith(`Cannot open ${messageOf(error)}.${hint}`);
  }
  if (wanted !== input) return opened.close();
  opening = undefined;
  clear();
  file?.close();
  const current = (file = opened);
  const name = lastName(current.name);
  document.title = `${plain(name)} – h5img viewer`;
  byId("file-name").textContent = plain(name);
  byId("file-size").textContent = input instanceof URL ? input.host : bytesText(input.size);
  const hadFocus = byId("welcome").contains(document.activeElement);
  byId("welcome").hidden = true;
  byId("workspace").hidden = false;
  showPictures(current, pictures, (entry) => run(() => choose(current, entry)));
  if (hadFocus) byId("images").querySelector("input")?.focus();
  showReport(current.format === "pnm" ? "Only HDF5 files are checked." : "Checking…");
  if (pictures.length) await choose(current, pictures[0]);
  else await explainEmpty(current);
  const report = current.format === "pnm" ? undefined : await current.check().catch(messageOf);
  if (report && file === current) showReport(report);
}

/** Says why `from` has no picture: its data may be in another file. @param {H5File} from */
async function explainEmpty(from) {
  const reason = await from.preview().then(() => "", messageOf);
  if (file === from) showNotice(reason);
}

function clear() {
  showing?.end();
  showing = chosen = undefined;
  stage.reset();
  showNotice("");
  showMetadata(undefined);
  showWarnings([]);
  byId("readout").replaceChildren();
  for (const id of ["stack", "palette-section", "part-section", "range-section"]) byId(id).hidden = true;
  for (const button of saveButtons) button.disabled = true;
}

/** @param {H5File} from @param {Listed} entry */
async function choose(from, entry) {
  clear();
  chosen = entry;
  const { path } = entry;
  const [info, opened] = await Promise.all([
    from.info(path).catch(messageOf),
    Promise.all([from.picture(path), from.image(path)]).catch(messageOf),
  ]);
  if (chosen !== entry) return;
  const known = typeof info === "string" ? undefined : info;
  showMetadata(known);
  if (typeof opened === "string") return showNotice(opened);
  const [picture, image] = opened;
  const current = (showing = new Showing(picture, image, from.warnings, { stage, plot, rangeControl }));
  const [colors] = await Promise.all([picture.components === 1 && colorsFor(image, known), current.start()]);
  if (showing !== current) return;
  if (colors) showColors(colors, (coloring) => current.change(coloring));
  for (const button of saveButtons) button.disabled = false;
}

/** @param {string} extension @param {(showing: Showing) => Promise<Blob>} encode */
async function save(extension, encode) {
  if (!file || !showing) return;
  const { picture, frame } = showing;
  const stem = [
    lastName(file.name).replace(/\.[^.]*$/, ""),
    lastName(picture.path),
    ...(picture.frames > 1 ? [frame] : []),
  ];
  download(await encode(showing), stem.join("-"), extension);
}

async function openSample() {
  const response = await fetch("sample.h5");
  if (!response.ok) throw new Error(`The sample cannot be loaded: the server answers ${response.status}.`);
  await openFile(new File([await response.blob()], "sample.h5"));
}

/** @param {FileList | null | undefined} files */
function openFirst(files) {
  const first = files?.[0];
  if (first) run(() => openFile(first));
}

byId("open").onclick = byId("choose").onclick = () => picker.click();
byId("sample").onclick = () => run(openSample);
byId("dismiss").onclick = () => alertWith("");
picker.onchange = () => {
  openFirst(picker.files);
  // Otherwise the same file could not be chosen twice in a row.
  picker.value = "";
};

listenForAddresses((url) => run(() => openFile(url)));

window.ondragover = (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dragging");
};
window.ondragleave = (event) => event.relatedTarget || document.body.classList.remove("dragging");
window.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  openFirst(event.dataTransfer?.files);
};

byId("save-png").onclick = () =>
  run(() => save("png", async (current) => pngOf(await current.preview({ size: "full" }))));
byId("save-hdf5").onclick = () => run(() => save("h5", hdf5Of));

byId("frame").oninput = () => showing?.turnTo(byId("frame", HTMLInputElement).valueAsNumber);
byId("part").onchange = () => {
  const part = /** @type {Part} */ (byId("part", HTMLSelectElement).value);
  showing?.change({ part, range: undefined, scale: undefined });
  showing?.plotSpectrum();
};
rangeControl.onchange = (contrast) => showing?.change(contrast);
plot.onpick = (frame) => showing?.turnTo(frame);
stage.onmove = () => showing?.viewMoved();
listen(stage, {
  point: () => showing?.readPixel(),
  pick: (pixel) => showing?.pick(pixel),
  turn: (frames) => showing?.turnTo(showing.frame + frames),
});
