// An app on the installed package, under each bundler with no setting: bundlers.test.js TARBALL [BUNDLER...]

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { promisify, stripVTControlCharacters } from "node:util";
import { launch, says, shows } from "../browser.js";
import { fixture, previewed, root, run } from "../common.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const [tarball, ...wanted] = process.argv.slice(2);
const bundlers = wanted.length ? wanted : ["vite6", "vite7", "vite8", "webpack"];
const expected = previewed(fixture("pictures.h5"));
const names = Object.keys(await import(`${root}/web/dist/node.js`)).sort();

const work = mkdtempSync(`${tmpdir()}/h5img-bundlers-`);
const browser = await launch();
after(async () => {
  await browser.close();
  rmSync(work, { recursive: true });
});

function install(name, ...packages) {
  const folder = `${work}/${name}`;
  cpSync(here("app"), folder, { recursive: true });
  writeFileSync(`${folder}/package.json`, '{"type": "module"}');
  run("npm", ["install", "--prefix", folder, "--offline", "--no-audit", "--no-fund", ...packages]);
  return folder;
}

/** A library that depends on the package, and stands in its place in the app. */
function behindLibrary(folder) {
  cpSync(here("library"), `${folder}/node_modules/library`, { recursive: true });
  const main = readFileSync(`${folder}/main.js`, "utf8");
  writeFileSync(`${folder}/main.js`, main.replace('from "h5img"', 'from "library"'));
  return folder;
}

const apps = {
  packed: install("packed", tarball),
  "linked to web/dist": install("linked", "--install-links=false", `${root}/web/dist`),
  "behind a library": behindLibrary(install("indirect", tarball)),
};

async function assertWorks(url) {
  const [page, faults] = [await browser.newPage(), []];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  try {
    await page.goto(url);
    await says(page, "#status", /ready/);
    await page.setInputFiles("#input", fixture("pictures.h5"));
    await says(page, "#status", /shown|failed/);
    assert.equal(await page.innerText("#status"), `shown by ${names}`);
    await shows(page, expected);
    assert.deepEqual(faults, []);
  } finally {
    await page.close();
  }
}

async function assertWorksAsStaticFiles(folder) {
  const TYPES = { ".html": "text/html", ".js": "text/javascript", ".wasm": "application/wasm" };
  const server = createServer(({ url }, response) => {
    try {
      const body = readFileSync(folder + new URL(url, "http://127.0.0.1").pathname);
      response.writeHead(200, { "content-type": TYPES[extname(url)] }).end(body);
    } catch {
      response.writeHead(404).end();
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  await assertWorks(`http://127.0.0.1:${server.address().port}/index.html`).finally(() => server.close());
}

/** The address that a dev server prints. */
const addressOf = (server) =>
  new Promise((resolve, reject) => {
    let printed = "";
    server.stdout.on("data", (text) => {
      const found = /http:\/\/127\.0\.0\.1:\d+\//.exec(stripVTControlCharacters((printed += text)));
      if (found) resolve(found[0]);
    });
    server.on("exit", () => reject(new Error(`the dev server has ended: ${printed}`)));
  });

function testVite(name, form, cwd) {
  const vite = here(`node_modules/${name}/bin/vite.js`);
  test(`${name}'s dev server, ${form}`, async () => {
    rmSync(`${cwd}/node_modules/.vite`, { recursive: true, force: true });
    const options = { cwd, stdio: ["ignore", "pipe", "inherit"] };
    const server = spawn(process.execPath, [vite, "--host", "127.0.0.1"], options);
    const ended = once(server, "exit");
    await addressOf(server)
      .then(assertWorks)
      .finally(() => (server.kill(), ended));
  });
  test(`${name}'s build, ${form}`, async () => {
    const { stderr } = await promisify(execFile)(process.execPath, [vite, "build"], { cwd });
    assert.equal(stderr, "");
    await assertWorksAsStaticFiles(`${cwd}/dist`);
  });
}

function testWebpack(form, context) {
  for (const mode of ["development", "production"]) {
    test(`webpack for ${mode}, ${form}`, async () => {
      const { default: webpack } = await import("webpack");
      const path = `${context}/${mode}`;
      const stats = await promisify(webpack)({ mode, context, entry: "./main.js", output: { path } });
      const { errors, warnings } = stats.toJson({ all: false, errors: true, warnings: true });
      // It remarks on any file over 244 KiB, as the module is.
      const remarks = [...errors, ...warnings].filter(({ message }) => !/size limit|recommendations/.test(message));
      assert.deepEqual(remarks, []);
      // Its bundle is a classic script.
      const html = readFileSync(`${context}/index.html`, "utf8");
      writeFileSync(`${path}/index.html`, html.replace(' type="module"', ""));
      await assertWorksAsStaticFiles(path);
    });
  }
}

for (const [form, folder] of Object.entries(apps)) {
  for (const name of bundlers) {
    if (name === "webpack") testWebpack(form, folder);
    else testVite(name, form, folder);
  }
}
