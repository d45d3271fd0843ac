// Compiled against the installed package, to show that its types are found and hold.

import { H5imgError, colormaps, open, writeImage } from "h5img";

const file = await open(new File([], "scan.h5"));
const image = await file.image((await file.list())[0].path);
const { data, width } = await image.render({ palette: "none", range: [0, 4095] });
new Blob([await writeImage(new ImageData(data, width), { deflate: 6 })]);
(await file.info("/image_exchange")).dimensions satisfies number[];
await file.check().catch((error: unknown) => error instanceof H5imgError && error.kind === "limit");
const preview = await file.preview({ size: 256, range: "auto", colormap: (await colormaps())[0].name });
new ImageData(preview.data, preview.width);
await (await file.picture((await file.pictures())[0].path)).preview({ frame: "all", scale: "log" });
for (const entry of await file.list({ links: true })) if (entry.kind === "link") entry.target.file;
// @ts-expect-error: there is no such option.
await image.render({ colour: true });
