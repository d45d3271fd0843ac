// Opens files, and ties the controls to the image that is showing.

/** @import { Entry, H5File, Part } from "../dist/index.js" */
import { H5imgError, open } from "../dist/index.js";
import { byId, lastName, plain } from "./dom.js";
import { bytesText, showMetadata, showReport, showWarnings } from "./facts.js";
import { listen } from "./gestures.js";
import { paletteChoices, picturesAmong, showImages } from "./lists.js";
import { Plot } from "./plot.js";
import { RangeControl } from "./range.js";
import { download, pngOf } from "./save.js";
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
/** @type {Entry | undefined} What was chosen last. Slower answers about earlier choices are dropped. */
let chosen;
/** @type {File | undefined} The same for files. */
let wanted;

/** Opens `input` in place of the file that is open, which stays if this one is bad. @param {File} input */
async function openFile(input) {
  wanted = input;
  alertWith("");
  /** @type {H5File | undefined} */
  let opened;
  let pictures;
  try {
    opened = await open(input);
    pictures = picturesAmong(await opened.list({ all: true }));
  } catch (error) {
    opened?.close();
    const hint =
      error instanceof H5imgError && error.kind === "wrong-format"
        ? " This page opens HDF5, PBM, PGM and PPM."
        : "";
    return wanted === input && alertWith(`Cannot open ${messageOf(error)}.${hint}`);
  }
  if (wanted !== input) return opened.close();
  clear();
  file?.close();
  const current = (file = opened);
  document.title = `${plain(input.name)} – h5img viewer`;
  byId("file-name").textContent = plain(input.name);
  byId("file-size").textContent = bytesText(input.size);
  const hadFocus = byId("welcome").contains(document.activeElement);
  byId("welcome").hidden = true;
  byId("workspace").hidden = false;
  showImages(current, pictures, (entry) => run(() => choose(current, entry)));
  if (hadFocus) byId("images").querySelector("input")?.focus();
  showReport(current.format === "pnm" ? "Only HDF5 files are checked." : "Checking…");
  if (pictures.length) await choose(current, pictures[0]);
  else showNotice("This file has no images, and no arrays of numbers in two or more dimensions.");
  const report = current.format === "pnm" ? undefined : await current.check().catch(messageOf);
  if (report && file === current) showReport(report);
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

/** @param {H5File} from @param {Entry} entry */
async function choose(from, entry) {
  clear();
  chosen = entry;
  const [info, image] = await Promise.all([
    from.info(entry.path).catch(messageOf),
    from.image(entry.path).catch(messageOf),
  ]);
  if (chosen !== entry) return;
  const known = typeof info === "string" ? undefined : info;
  showMetadata(known);
  if (typeof image === "string") return showNotice(image);
  const current = (showing = new Showing(image, [...from.warnings, ...image.warnings], {
    stage,
    plot,
    rangeControl,
  }));
  current.start();
  for (const button of saveButtons) button.disabled = false;
  const palettes = await paletteChoices(image, known, ({ palette, tint }) =>
    Object.assign(current, { palette, tint }).render(),
  );
  if (showing !== current) return;
  byId("palettes").replaceChildren(...palettes);
  byId("palette-section").hidden = palettes.length === 0;
}

/** @param {string} extension @param {(showing: Showing) => Promise<Blob>} encode */
async function save(extension, encode) {
  if (!file || !showing) return;
  const { image, frame } = showing;
  const stem = [
    file.name.replace(/\.[^.]*$/, ""),
    lastName(image.path),
    ...(image.frames > 1 ? [frame] : []),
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

byId("save-png").onclick = () => run(() => save("png", async (current) => pngOf(await current.picture())));
byId("save-hdf5").onclick = () =>
  run(() =>
    save(
      "h5",
      async ({ image, frame, part }) =>
        new Blob([await image.toHdf5({ frame, part, deflate: 4, shuffle: true })]),
    ),
  );

byId("frame").oninput = () => showing?.turnTo(byId("frame", HTMLInputElement).valueAsNumber);
byId("part").onchange = () => {
  if (!showing) return;
  Object.assign(showing, {
    part: /** @type {Part} */ (byId("part", HTMLSelectElement).value),
    range: undefined,
  });
  showing.render();
  showing.plotSpectrum();
};
rangeControl.onchange = (range) => showing && Object.assign(showing, { range }).render();
plot.onpick = (frame) => showing?.turnTo(frame);
stage.onmove = () => showing?.viewMoved();
listen(stage, {
  point: () => showing?.readPixel(),
  pick: (pixel) => showing?.pick(pixel),
  turn: (frames) => showing?.turnTo(showing.frame + frames),
});
