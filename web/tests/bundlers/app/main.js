// Uses the package in both threads: a `File` is read in its worker, and bytes on the page.

import * as h5img from "h5img";

const [input, canvas, status] = ["input", "picture", "status"].map((id) => document.getElementById(id));

input.onchange = async () => {
  try {
    const file = await h5img.open(input.files[0]);
    const copy = await h5img.open(await h5img.writeImage(await file.preview()));
    const { data, width, height } = await (await copy.image("/image")).render();
    Object.assign(canvas, { width, height });
    canvas.getContext("2d").putImageData(new ImageData(data, width), 0, 0);
    status.value = `shown by ${Object.keys(h5img).sort()}`;
  } catch (error) {
    status.value = `failed: ${error.message}`;
  }
};
status.value = "ready";
