// The view in the address.

import assert from "node:assert/strict";
import { choose, eventually, origin, says, shows, viewerTest } from "../browser.js";
import { fixture, previewed, root } from "../common.js";
import { open, setRange } from "./page.js";

const addressHas = (page, pattern) =>
  eventually(async () => {
    const address = await page.evaluate(() => location.href);
    assert.match(address, pattern);
    return address;
  });

/** As a colleague would: in a page that knows nothing. */
async function follow(page, address) {
  await page.goto(`${origin}/viewer/index.html`);
  await page.goto(address);
}

viewerTest("a link holds the URL, the path, the frame, the range and the map", async (page) => {
  await page.goto(`${origin}/viewer/?url=sample.h5`);
  await choose(page, "julia");
  await addressHas(page, /#path=\/pictures\/julia$/);
  await choose(page, "image_exchange");
  await page.locator("#frame-0").fill("13");
  await page.getByLabel("magma").check();
  await page.getByLabel("Reversed").check();
  await setRange(page, 10.5, 900);
  await page.selectOption("#scale", "sqrt");
  const address = await addressHas(
    page,
    /sample\.h5#path=\/image_exchange&frame=13&range=10.5,900&scale=sqrt&map=magma_r$/,
  );

  await follow(page, address);
  await page.click("#zoom-actual");
  const look = ["--frame", 13, "--range", "10.5,900", "--scale", "sqrt", "--colormap", "magma_r"];
  await shows(page, previewed(`${root}/web/viewer/sample.h5`, ...look));
  assert.ok((await page.getByLabel("magma").isChecked()) && (await page.getByLabel("Reversed").isChecked()));
  await page.evaluate(() => (location.hash = "path=/pictures/lake"));
  await says(page, "#attributes", /A lake at dusk/);
});

viewerTest("a link to a file on a disk waits for a copy of it, and then shows the same", async (page) => {
  await open(page, "scan.nxs");
  await page.selectOption("#x-axis", "energy (5)");
  await page.getByLabel("Stage x", { exact: true }).fill("9");
  await page.click("#region-all");
  await follow(
    page,
    await addressHas(page, /\/#file=scan.nxs&.*axes=\.xy\.&frame=73&region=0,0,5,48&along=3/),
  );
  await says(page, "#awaited", /scan\.nxs/);
  await open(page, "scan.nxs");
  await says(page, "#means-heading", /^Mean of 5 × 48 pixels/);
  await page.click("#region-clear");
  await page.click("#zoom-actual");
  await shows(page, previewed(fixture("scan.nxs"), "--frame", 73, "--axes", ".xy."));
});

viewerTest("what makes no sense in a link is left out", async (page) => {
  const nonsense =
    "axes=q&frame=999&range=9,1&scale=cubic&map=__proto__&palette=7&part=imag&region=60,0,9,9&along=-1";
  await follow(page, `${origin}/viewer/#file=scan.nxs&path=/entry/map/counts&${nonsense}`);
  await open(page, "scan.nxs");
  await page.click("#zoom-actual");
  await shows(page, previewed(fixture("scan.nxs")));
  await addressHas(page, /#file=scan.nxs&path=\/entry\/map\/counts&frame=7$/);
  await page.evaluate(() => (location.hash = "path=/entry/gone"));
  await says(page, "#notice", /\/entry\/gone: no such object/);
});

viewerTest(
  "Copy link copies the address",
  async (page) => {
    await page.click("#sample");
    await page.locator("#frame-0").fill("3");
    await page.click("#copy-link");
    await says(page, "#copy-link", /Copied/);
    const expected = `${origin}/viewer/?url=${origin}/viewer/sample.h5#path=/image_exchange&frame=3`;
    assert.equal(await page.evaluate(() => navigator.clipboard.readText()), expected);
  },
  { chromiumOnly: true, permissions: ["clipboard-read", "clipboard-write"] },
);
