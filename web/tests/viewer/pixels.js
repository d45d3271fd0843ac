// Pixels of other types, and PNG and JPEG in datasets.

import { drawn, eventually, pick, says, viewerTest } from "../browser.js";
import { assertSamePicture, previewed, root } from "../common.js";
import { openPath, pointAt } from "./page.js";

const FORMS = `${root}/tests/images/data/forms.h5`;
const wanted = (name, ...args) => previewed(`${FORMS}:/forms/${name}`, ...args);

/** A frame of another size is fitted anew, so each try asks for the actual size. */
const showsActually = (page, picture) =>
  eventually(async () => {
    await page.click("#zoom-actual");
    assertSamePicture(await drawn(page), picture);
  });

viewerTest("each form shows with the command's pixels", async (page) => {
  await pick(page, FORMS);
  await says(page, "#verdict", /marked/);
  for (const name of ["records", "bits", "arrays", "complex", "png_row", "strings", "jpeg_opaque"]) {
    await openPath(page, `/forms/${name}`);
    await showsActually(page, wanted(name));
  }
  await openPath(page, "/forms/integer_complex");
  await page.selectOption("#part", "imag");
  await showsActually(page, wanted("integer_complex", "--part", "imag"));
});

viewerTest("encoded frames show at their own sizes, and an empty one says so", async (page) => {
  await pick(page, FORMS);
  await says(page, "#verdict", /marked/);
  await openPath(page, "/forms/mixed");
  await showsActually(page, wanted("mixed"));
  await page.locator("#frame-0").fill("2");
  await says(page, "#notice", /frame 2 is empty/);
  await page.locator("#frame-0").fill("3");
  const tall = wanted("mixed", "--frame", 3);
  await showsActually(page, tall);
  await pointAt(page, 2, 16);
  await says(
    page,
    "#readout",
    new RegExp(
      `${tall.data
        .subarray(4 * (16 * 8 + 2))
        .subarray(0, 3)
        .join(", ")}$`,
    ),
  );
  await page.locator("#frame-0").fill("4");
  await showsActually(page, wanted("mixed", "--frame", 4));
});
