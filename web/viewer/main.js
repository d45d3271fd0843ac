// Opens files, and ties the tree, the lists, the address and the buttons to the object that is showing.

/** @import { Opened } from "./inspector.js" */
/** @import { View } from "./link.js" */
/** @import { Showing } from "./showing.js" */
import { H5imgError, open } from "../dist/index.js";
import { linkedUrl, listenForAddresses } from "./address.js";
import { byId, enable, lastName, make, plain, reveal, showNotice } from "./dom.js";
import { showReport } from "./facts.js";
import { Inspector } from "./inspector.js";
import { addressOf, keepAddress, viewInAddress } from "./link.js";
import { MOST_PICTURES, markInLists, offerSearch, showPictures } from "./lists.js";
import { csvOf, download, hdf5Of, pngOf } from "./save.js";
import { alertWith, messageOf, run } from "./tasks.js";
import { Tree } from "./tree.js";
import { bytesText } from "./words.js";

const SAMPLE = new URL("sample.h5", location.href);
/** The button says for this many milliseconds that it has copied the link. */
const COPIED_TIME = 1500;

const [inspector, tree] = [new Inspector(), new Tree()];
const picker = byId("picker", HTMLInputElement);

/** @type {(Opened & { url: URL | undefined }) | undefined} */
let current;
/** @type {AbortController | undefined} Of the file that is being opened. It stops the requests for a URL. */
let opening;
/** @type {View | undefined} What the link that led here asks for, until its file is open. */
let linked = viewInAddress();

/**
 * Opens `input` in place of the file that is open, which stays if this one is bad.
 * @param {File | URL} input
 * @param {{ files?: File[], url?: URL }} more The files that came with it, and where a link can find it.
 */
async function openFile(input, { files = [], url = input instanceof URL ? input : undefined } = {}) {
  opening?.abort();
  const { signal } = (opening = new AbortController());
  alertWith("");
  const options = { signal, ...(files.length > 1 && { files }) };
  let file, background;
  try {
    file = await open(input, options);
    // A second worker would fetch a URL's bytes again, and hold a PNM file twice.
    background = input instanceof URL || file.format === "pnm" ? file : await open(input, options);
    signal.throwIfAborted();
  } catch (error) {
    file?.close();
    background?.close();
    const isForeign = error instanceof H5imgError && error.kind === "wrong-format";
    const hint = isForeign ? " This page opens HDF5, PBM, PGM and PPM." : "";
    return signal.aborted || alertWith(`Cannot open ${messageOf(error)}.${hint}`);
  }
  opening = undefined;
  inspector.clear();
  current?.file.close();
  current?.background.close();
  const opened = (current = { file, background, url });
  const isLinked = url ? url.href === linkedUrl?.href : linked?.file === file.name;
  const view = isLinked ? linked : undefined;
  linked = undefined;
  showTitle(input, lastName(file.name), files);
  await survey(opened, view).catch((error) => current === opened && alertWith(messageOf(error)));
}

/** @param {File | URL} input @param {string} name @param {File[]} files */
function showTitle(input, name, files) {
  document.title = `${plain(name)} – h5img viewer`;
  byId("file-name").textContent = plain(name);
  byId("file-size").textContent = input instanceof URL ? input.host : bytesText(input.size);
  const select = byId("files", HTMLSelectElement);
  select.replaceChildren(...files.map((file) => make("option", "", file.name)));
  select.selectedIndex = files.findIndex((file) => file === input);
  select.onchange = () => run(() => openFile(files[select.selectedIndex], { files }));
  reveal("files", files.length > 1);
  reveal("file-name", files.length < 2);
  enable("copy-link", true);
}

/**
 * Fills the tree, the list of pictures and the check, each as soon as it can.
 * @param {Opened} opened
 * @param {View} [view]
 */
async function survey(opened, view) {
  const { file, background } = opened;
  const hadFocus = byId("welcome").contains(document.activeElement);
  reveal("welcome", false);
  reveal("workspace", true);
  showPictures(background, undefined, choosePath);
  offerSearch(background, choosePath);
  showReport(file.format === "pnm" ? "Only HDF5 files are checked." : "Checking…");
  await tree.show(file, lastName(file.name));
  if (view?.path) await choose(view);
  else showNotice("Looking for pictures…");

  const pictures = await background.pictures({ limit: MOST_PICTURES + 1 }).catch((error) => {
    if (current === opened) alertWith(messageOf(error));
    return [];
  });
  if (current !== opened) return;
  showPictures(background, pictures, choosePath);
  const first = pictures[0] ?? (await file.line().catch(() => undefined));
  if (hadFocus) (byId("images").querySelector("input") ?? byId("tree")).focus({ preventScroll: true });
  if (inspector.view.path) markInLists(inspector.view.path);
  else if (first) await choose({ ...view, path: first.path });
  else await explainEmpty(opened);
  const report = file.format === "pnm" ? undefined : await background.check().catch(messageOf);
  if (report && current === opened) showReport(report);
}

/**
 * Shows the root group of a file without pictures, and says so if they may be in another file.
 * @param {Opened} opened
 */
async function explainEmpty(opened) {
  await choose({ path: "/" });
  const error = await opened.background.preview().catch((/** @type {H5imgError} */ error) => error);
  if (current === opened && error instanceof H5imgError && error.object && error.object !== "/")
    alertWith(messageOf(error));
}

/** @param {View} view */
async function choose({ path = "/", ...rest }) {
  const opened = current;
  if (!opened) return;
  markInLists(path);
  // The stage says what is wrong with a path.
  await run(() => Promise.all([inspector.show(opened, { ...rest, path }), tree.mark(path).catch(() => {})]));
}

/** The colour map stays as the user goes from picture to picture. @param {string} path */
const choosePath = (path) => choose({ path, usualColormap: inspector.usualColormap });

function address() {
  return addressOf(current?.url, { ...inspector.view, file: current?.url ? undefined : current?.file.name });
}

/** @param {string} extension @param {(showing: Showing) => Promise<Blob>} encode */
async function saveFrame(extension, encode) {
  const { showing } = inspector;
  if (!showing) return;
  showing.controls.pause();
  const stem = stemOf(...(showing.picture.frames > 1 ? [showing.frame] : []));
  await showing.render();
  download(await encode(showing), stem, extension);
}

/** @param {(string | number)[]} endings */
const stemOf = (...endings) =>
  [
    lastName(current?.file.name ?? "").replace(/\.[^.]*$/, ""),
    lastName(inspector.view.path ?? ""),
    ...endings,
  ].join("-");

async function openSample() {
  const response = await fetch(SAMPLE);
  if (!response.ok) throw new Error(`The sample cannot be loaded: the server answers ${response.status}.`);
  await openFile(new File([await response.blob()], "sample.h5"), { url: SAMPLE });
}

/**
 * Of several, the file that links to the others is likely the smallest. The title offers the rest.
 * @param {FileList | null | undefined} list
 */
function openTogether(list) {
  const files = [...(list ?? [])];
  const named =
    files.find(({ name }) => name === linked?.file) ?? files.find(({ name }) => /master/i.test(name));
  const first = named ?? [...files].sort((a, b) => a.size - b.size)[0];
  if (first) run(() => openFile(first, { files }));
}

byId("open").onclick = byId("choose").onclick = () => picker.click();
byId("sample").onclick = () => run(openSample);
byId("dismiss").onclick = () => alertWith("");
picker.onchange = () => {
  openTogether(picker.files);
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
  openTogether(event.dataTransfer?.files);
};

byId("save-png").onclick = () =>
  run(() => saveFrame("png", async (showing) => pngOf(await showing.fullPreview())));
byId("save-hdf5").onclick = () => run(() => saveFrame("h5", hdf5Of));
byId("save-npy").onclick = () =>
  run(() =>
    saveFrame(
      "npy",
      async ({ picture, frame, look }) => new Blob([await picture.toNpy({ frame, part: look.part })]),
    ),
  );
byId("save-csv").onclick = () =>
  inspector.curve && download(csvOf(inspector.curve), stemOf(...(inspector.showing ? ["mean"] : [])), "csv");

// A page that is not served securely has no clipboard, and its address bar has the link.
reveal("copy-link", "clipboard" in navigator);
byId("copy-link").onclick = () =>
  run(async () => {
    await navigator.clipboard.writeText(address());
    byId("copy-link").textContent = "Copied";
    setTimeout(() => (byId("copy-link").textContent = "Copy link"), COPIED_TIME);
  });

tree.onchoose = (path, isLeaf) => {
  // On a narrow screen, the stage is above the tree.
  if (isLeaf) byId("heading").scrollIntoView({ block: "nearest" });
  choosePath(path);
};
inspector.onchoose = (view) => choose({ ...view, usualColormap: inspector.usualColormap });
inspector.onchange = () => current && keepAddress(address);
window.onhashchange = () => (current ? choose(viewInAddress()) : awaitLinkedFile());

/** A link to a file on someone's disk can only name it. */
function awaitLinkedFile() {
  linked = viewInAddress();
  reveal("awaited", Boolean(linked.file));
  byId("awaited").replaceChildren(
    "This link shows a view of ",
    make("b", "", linked.file ?? ""),
    ". Open your copy of it.",
  );
}

awaitLinkedFile();
listenForAddresses((url) => run(() => openFile(url)));
