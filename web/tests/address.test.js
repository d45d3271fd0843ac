// URLs in Chromium: the viewer's, and another origin's on loopback.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { choose, isFirefox, origin, says, shows, start, stop, viewerTest } from "./browser.js";
import { fixture, previewed } from "./common.js";
import { serving } from "./ranges.js";

const browser = await start().catch(async (error) => (await stop(), Promise.reject(error)));
after(stop);

/** A test on a fresh page, with a second server that has nexus.h5. */
const farTest = (name, body) =>
  test(name, () =>
    serving(readFileSync(fixture("nexus.h5")), async (server) => {
      const [page, faults] = [await browser.newPage({ viewport: { width: 1200, height: 800 } }), []];
      page.on("pageerror", (error) => faults.push(error.stack));
      await body(page, server).finally(() => page.close());
      assert.deepEqual(faults, []);
    }),
  );

async function type(page, url) {
  await page.click("#open-address");
  await page.fill("#address-field", String(url));
  await page.keyboard.press("Enter");
}

async function showsTheFrame(page) {
  await says(page, "#file-name", /^far\.h5$/);
  await choose(page, /^entry\/data/);
  await shows(page, previewed(fixture("nexus.h5")));
}

viewerTest("a link to the page's own origin opens at once", async (page) => {
  await page.goto(`${origin}/viewer/?url=sample.h5`);
  await says(page, "#verdict", /^Conforms/);
});

farTest("a link to another origin contacts it only once the user agrees", async (page, server) => {
  await page.goto(`${origin}/viewer/?url=${encodeURIComponent(server.url)}`);
  await says(page, "#address-note", new RegExp(`another site, ${server.url.origin},`));
  await page.click("#address-cancel");
  await page.click("#sample");
  await says(page, "#verdict", /^Conforms/);
  assert.deepEqual(server.log, []);
  await page.click("#open-address");
  await page.click("#address-open");
  await showsTheFrame(page);
  assert.ok(server.log.reduce((sum, { start, end }) => sum + end - start, 0) < server.bytes.length / 4);
});

farTest("a typed URL opens, though its server hides Content-Range", async (page, server) => {
  server.tamper = (reply) => delete reply.headers["access-control-expose-headers"];
  await page.goto(origin);
  await type(page, server.url);
  await showsTheFrame(page);
  assert.equal(server.log[1].method, "HEAD");
});

farTest("a server that fails is named, and one that hangs does not hold up the next file", async (page, server) => {
  await page.goto(origin);
  server.tamper = (reply) => (reply.status = 404);
  await type(page, server.url);
  await says(page, "#alert-text", /far\.h5: .*404/);
  server.tamper = (reply) => delete reply.headers["access-control-allow-origin"];
  await type(page, server.url);
  await says(page, "#alert-text", /CORS/);
  server.tamper = (reply) => (reply.hangs = true);
  await type(page, server.url);
  await page.click("#sample");
  await says(page, "#verdict", /^Conforms/);
  assert.ok(await page.locator("#alert").isHidden());
  if (!isFirefox) assert.equal(page.workers().length, 2);
});
