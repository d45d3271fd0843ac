// The option `files`, in Node, on masters that libhdf5 wrote and read back.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { open } from "h5img";
import { commandJson, fixture, hex, previewed, rejects } from "./common.js";

const at = (name) => fixture(`links/${name}`);
const names = readdirSync(at(""));
const expected = (name) => hex(readFileSync(fixture(`${name}.samples`)));
const openDescriptors = () => readdirSync("/proc/self/fd").length;

const FORMS = {
  paths: () => names.map(at),
  "file URLs": () => new Set(names.map((name) => pathToFileURL(at(name)))),
  Files: () => names.map((name) => new File([readFileSync(at(name))], name)),
  "buffers by name": () => Object.fromEntries(names.map((name) => [name, readFileSync(at(name))])),
  "Blobs in a Map": () =>
    new Map(names.map((name) => [name, new Blob([readFileSync(at(name))])])),
};

for (const [form, given] of Object.entries(FORMS)) {
  test(`links, virtual datasets, raw files and a master's parts are read from ${form}`, async () => {
    const files = given();
    const mixed = await open(readFileSync(at("mixed.h5")), { files });
    for (const path of ["linked", "virtual", "raw"]) {
      assert.equal(hex((await mixed.read(path)).data), expected(`mixed-${path}`), path);
    }
    const master = await open(at("run_master.h5"), { files });
    const { shape, data } = await master.read("/entry/data");
    assert.deepEqual([shape, hex(data)], [[6, 12, 16], expected("run_master")]);
    const last = await (await master.image("/entry/data")).read({ frame: 5 });
    assert.deepEqual(last.data, data.slice(5 * 12 * 16));
    for (const file of [mixed, master]) file.close();
  });
}

test("a master is listed, described and previewed as by the command with --follow-links", async () => {
  const name = at("run_master.h5");
  const file = await open(name, { files: names.map(at) });
  const command = (...args) => commandJson(...args, "--follow-links");
  assert.deepEqual(await file.pictures(), command("ls", name, "--pictures"));
  assert.deepEqual(await file.list({ all: true }), command("ls", name, "--all"));
  assert.deepEqual(await file.info("/entry/data"), command("info", `${name}:/entry/data`));
  const { warnings, ...preview } = await file.preview();
  assert.deepEqual(preview, previewed(name, "--follow-links"));
  file.close();
});

test("a virtual dataset in one file needs no option", async () => {
  const file = await open(at("own.h5"));
  assert.equal(hex((await file.read("/virtual")).data), expected("own-virtual"));
  file.close();
});

test("without the option, a file that lies beside the first is named and not opened", async () => {
  const file = await open(at("mixed.h5"));
  await rejects(file.read("/linked"), "unsupported", /run_data_000001\.h5.*together with/);
  await rejects(file.read("/virtual"), "unsupported", /run_data_000002\.h5.*together with/);
  await rejects(file.read("/raw"), "unsupported", /first\.raw second\.raw.*together with/);
  file.close();
});

test("a source that was not given, or cannot be opened, is refused by name", async () => {
  const files = names.filter((name) => !/000002|second/.test(name)).map(at);
  const [mixed, master] = [await open(at("mixed.h5"), { files }), await open(at("run_master.h5"), { files })];
  await rejects(mixed.read("/virtual"), "not-found", /run_data_000002\.h5 is not among/);
  await rejects(mixed.read("/raw"), "not-found", /second\.raw is not among/);
  await rejects(master.read("/entry/data"), "not-found", /run_data_000002\.h5 is not among/);
  assert.equal(hex((await mixed.read("/linked")).data), expected("mixed-linked"));
  const gone = await open(at("mixed.h5"), { files: [fixture("gone/run_data_000001.h5")] });
  await rejects(gone.read("/linked"), "io", /run_data_000001\.h5.*ENOENT/);
  for (const file of [mixed, master, gone]) file.close();
});

test("paths are opened when they are needed, few at a time, and closed with the file", async () => {
  const before = openDescriptors();
  const file = await open(at("many.h5"), { files: names.map(at) });
  assert.equal(openDescriptors(), before + 1);
  assert.equal(hex((await file.read("/rows")).data), expected("many-rows"));
  assert.ok(openDescriptors() <= before + 20, `${openDescriptors() - before} are open`);
  file.close();
  assert.equal(openDescriptors(), before);
});

test("a mistaken option is refused", async () => {
  const refuses = (files, message) => rejects(open(at("mixed.h5"), { files }), "invalid-request", message);
  await refuses(at("first.raw"), /must be a list/);
  await refuses(new File([], "a.h5"), /must be a list/);
  await refuses([new Uint8Array(8)], /has no name/);
  await refuses([new URL("http://127.0.0.1/a.h5")], /each of files must be/);
  await refuses({ "a.h5": 7 }, /each of files must be/);
  await refuses(["one/a.h5", "two/a.h5"], /two of files are called a\.h5/);
});
