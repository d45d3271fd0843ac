// The package on a page, with no viewer around it.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { after } from "node:test";
import { start, stop, viewerTest } from "./browser.js";
import { fixture, golden } from "./common.js";

await start().catch(async (error) => (await stop(), Promise.reject(error)));
after(stop);

/** A handle to the `FileList` of these paths. */
async function filesIn(page, paths) {
  const input = await page.evaluateHandle(() =>
    document.body.appendChild(Object.assign(document.createElement("input"), { type: "file", multiple: true })),
  );
  await input.setInputFiles(paths);
  return input.evaluateHandle((input) => input.files);
}

viewerTest("files that are picked together resolve each other, and a missing one is named", async (page) => {
  const names = readdirSync(fixture("links")).filter((name) => !name.startsWith("many"));
  const files = await filesIn(page, names.map((name) => fixture(`links/${name}`)));
  const found = await files.evaluate(async (files) => {
    const { open } = await import("/dist/index.js");
    const named = (name) => [...files].find((file) => file.name === name);
    const read = async (input, options, path) =>
      (await open(input, options)).read(path).then(
        ({ data }) => [...new Uint8Array(data.buffer)],
        (error) => error.message,
      );
    const [master, mixed] = [named("run_master.h5"), named("mixed.h5")];
    return {
      run_master: await read(master, { files }, "/entry/data"),
      "mixed-virtual": await read(mixed, { files }, "/virtual"),
      "mixed-raw": await read(await mixed.arrayBuffer(), { files }, "/raw"),
      missing: await read(mixed, { files: [named("run_data_000003.h5")] }, "/virtual"),
    };
  });
  const { missing, ...samples } = found;
  assert.match(missing, /run_data_000002\.h5 is not among/);
  for (const [name, bytes] of Object.entries(samples)) {
    assert.deepEqual(bytes, [...readFileSync(fixture(`${name}.samples`))], name);
  }
});

viewerTest("the module that writes is fetched by the first call that needs it", async (page) => {
  const files = await filesIn(page, [golden("gray.h5"), golden("truecolor.ppm")]);
  const found = await files.evaluate(async ([hdf5, pnm]) => {
    const { open } = await import("/dist/index.js");
    const [plainFetch, log] = [window.fetch, []];
    let isOffline = true;
    window.fetch = async (url) => {
      log.push(String(url).split("/").pop());
      if (isOffline && String(url).includes("writer")) throw new Error("offline");
      return plainFetch(url);
    };
    const file = await open(await hdf5.arrayBuffer());
    const image = await file.image("/image");
    log.push(`width ${(await file.preview()).width > 0}`);
    log.push(await image.toHdf5().catch((error) => `${error.kind}: ${error.message}`));
    isOffline = false;
    log.push((await open(await pnm.arrayBuffer())).format, (await open(await image.toHdf5())).format);
    return log;
  });
  assert.deepEqual(found, [
    ...["h5img_bg.wasm", "width true"],
    ...["writer_bg.wasm", "io: the module that writes cannot be loaded: offline"],
    ...["writer_bg.wasm", "pnm", "hdf5"],
  ]);
});
