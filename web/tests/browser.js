// A headless browser on the viewer's own server, and what a user does and sees there.
// It is Chromium, or Firefox if BROWSER_UNDER_TEST says `firefox`.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { chromium, firefox } from "playwright-core";
import { assertSamePicture, fixture, root, run } from "./common.js";

/** In milliseconds. Two browsers and a compiler may share the machine. */
const PATIENCE = 90_000;

let server, browser;
export let origin;

export const isFirefox = process.env.BROWSER_UNDER_TEST === "firefox";

const onPath = (program) => String(run("sh", ["-c", `command -v ${program}`])).trim();

/** Neither browser can look up a host, so their own background requests go nowhere. */
export function launch() {
  if (isFirefox) {
    // This channel drives an ordinary Firefox, through WebDriver BiDi.
    return firefox.launch({
      channel: "moz-firefox",
      executablePath: process.env.FIREFOX ?? onPath("firefox-esr"),
      firefoxUserPrefs: { "network.dns.disabled": true },
    });
  }
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? onPath("chromium"),
    args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
}

export async function start() {
  server = spawn(process.execPath, [`${root}/web/server.js`, "0"], { stdio: ["ignore", "pipe", "inherit"] });
  origin = /http:\/\/127\.0\.0\.1:\d+/.exec(await once(server.stdout, "data"))[0];
  browser = await launch();
  return browser;
}

export async function stop() {
  await browser?.close();
  server?.kill();
}

/**
 * A test on a fresh page. It also fails on any error in the page, and on any request but a GET from the server.
 * `chromiumOnly` is for what WebDriver BiDi cannot do, such as touch. The other options are the context's.
 */
export function viewerTest(name, body, { chromiumOnly = false, ...options } = {}) {
  if (chromiumOnly && isFirefox) return;
  test(name, async () => {
    const context = await browser.newContext({ viewport: { width: 1200, height: 800 }, ...options });
    context.setDefaultTimeout(PATIENCE);
    const faults = [];
    context.on("request", (request) => {
      if (!request.url().startsWith(`${origin}/`) || request.method() !== "GET") faults.push(request.url());
    });
    try {
      const page = await context.newPage();
      page.on("pageerror", (error) => faults.push(error.stack));
      page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
      if (isFirefox) pointAtWholePixels(page.mouse);
      // Choosers are caught only some time after the first listener is added, which a key press could beat.
      else page.on("filechooser", () => {});
      await page.goto(origin);
      await body(page);
    } finally {
      await context.close();
      assert.deepEqual(faults, []);
    }
  });
}

/** In Firefox a position is rounded, which would move the middle of a pixel into the next. */
function pointAtWholePixels(mouse) {
  for (const name of ["move", "click", "dblclick"]) {
    const act = mouse[name].bind(mouse);
    mouse[name] = (x, y, options) => act(Math.floor(x), Math.floor(y), options);
  }
}

/** Retries `check` until it holds, since the page works in the background. */
export async function eventually(check) {
  for (const deadline = Date.now() + PATIENCE; ; await new Promise((resume) => setTimeout(resume, 50))) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

export const says = (page, selector, pattern) =>
  eventually(async () => assert.match(await page.locator(selector).innerText(), pattern));

export async function pick(page, file, openChooser = () => page.click("#open")) {
  // Firefox does not report every chooser that opens.
  if (isFirefox) return page.setInputFiles("input[type=file]", file);
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), openChooser()]);
  await chooser.setFiles(file);
}

/** Chooses an image, and shows it pixel for pixel. */
export async function choose(page, name) {
  await page.locator("#images label", { hasText: name }).click();
  await page.locator("#save-png:enabled").waitFor();
  await page.click("#zoom-actual");
}

/** The smallest rectangle of a canvas that holds all that is drawn on it, with its place in the page. */
export async function drawn(page, selector = "#picture") {
  const { data, ...place } = await page.locator(selector).evaluate((canvas) => {
    const context = canvas.getContext("2d");
    const all = new Uint32Array(context.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
    const [first, last] = [all.findIndex(Boolean), all.findLastIndex(Boolean)];
    const [left, top] = [first % canvas.width, Math.floor(first / canvas.width)];
    const [width, height] = [(last % canvas.width) + 1 - left, Math.floor(last / canvas.width) + 1 - top];
    const { x, y } = canvas.getBoundingClientRect();
    const data = first < 0 ? [] : context.getImageData(left, top, width, height).data;
    const text = Array.from(data, (level) => String.fromCharCode(level)).join("");
    return { x: x + left / devicePixelRatio, y: y + top / devicePixelRatio, width, height, data: btoa(text) };
  });
  return { ...place, data: Buffer.from(data, "base64") };
}

/** Waits until the canvas holds exactly `picture`, and says where. */
export const shows = (page, picture) =>
  eventually(async () => {
    const found = await drawn(page);
    assertSamePicture(found, picture, "the canvas");
    return found;
  });

/** The file that the page saves on a click on `button`, or on what that function does. */
export async function saved(page, button) {
  const act = () => (typeof button === "function" ? button() : page.click(button));
  if (isFirefox) return offered(page, act);
  const [download] = await Promise.all([page.waitForEvent("download"), act()]);
  return { name: download.suggestedFilename(), path: await download.path() };
}

/** Playwright reports no download of a `Blob` in Firefox, so this takes it from the link that the page clicks. */
async function offered(page, act) {
  await page.evaluate(() => {
    const { createObjectURL } = URL;
    const blobs = new Map();
    delete window.offer;
    URL.createObjectURL = (blob) => {
      const url = createObjectURL(blob);
      blobs.set(url, blob);
      return url;
    };
    HTMLAnchorElement.prototype.click = function () {
      const reader = new FileReader();
      reader.onload = () => (window.offer = { name: this.download, base64: reader.result.split(",").pop() });
      reader.readAsDataURL(blobs.get(this.href));
    };
  });
  await act();
  const { name, base64 } = await eventually(
    async () => (await page.evaluate(() => window.offer)) ?? assert.fail("nothing is saved"),
  );
  const path = `${mkdtempSync(fixture("saved-"))}/file`;
  writeFileSync(path, base64, "base64");
  return { name, path };
}
