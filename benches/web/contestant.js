// The npm package or h5wasm in Node, answering the requests of driver/contestants.py: contestant.js NAME
//
// Beyond `read-frames`, the package has `preview-frames FILE SIZE`, whose CRC is of the last picture's RGBA.

import { createInterface } from "node:readline";
import { gzipSync } from "node:zlib";

/** @typedef {Record<string, (...words: string[]) => Promise<ArrayBufferView>>} Requests */

/** @returns {Promise<Requests>} */
async function ours() {
  const { open } = await import("../../web/dist/node.js");
  /** @param {string} path @param {(picture: any, frame: number) => Promise<{ data: ArrayBufferView }>} take */
  async function step(path, take) {
    const file = await open(path);
    const picture = await file.picture("/image");
    let last;
    for (let frame = 0; frame < picture.frames; frame++) last = await take(picture, frame);
    file.close();
    return last.data;
  }
  return {
    "read-frames": (path) => step(path, (picture, frame) => picture.read({ frame })),
    "preview-frames": (path, size) =>
      step(path, (picture, frame) => picture.preview({ frame, size: Number(size), legend: true })),
  };
}

/** @returns {Promise<Requests>} */
async function peer() {
  const { default: h5wasm } = await import("h5wasm/node");
  const { install_local_plugins } = await import("h5wasm-plugins");
  install_local_plugins(await h5wasm.ready);
  return {
    async "read-frames"(path) {
      const file = new h5wasm.File(path, "r");
      const dataset = file.get("image");
      const [frames] = dataset.shape;
      let last;
      for (let frame = 0; frame < frames; frame++) last = dataset.slice([[frame, frame + 1]]);
      file.close();
      return last;
    },
  };
}

/** A gzip stream ends with the CRC-32 and the length. @param {ArrayBufferView} data */
const crcOf = (data) => gzipSync(data, { level: 0 }).subarray(-8).readUInt32LE();

const requests = await (process.argv[2] === "h5wasm" ? peer() : ours());
for await (const line of createInterface({ input: process.stdin })) {
  const [request, ...words] = line.split("\t");
  const start = performance.now();
  const data = await requests[request](...words);
  console.log((performance.now() - start) / 1000, crcOf(data));
}
