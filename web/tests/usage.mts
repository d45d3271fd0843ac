// Compiled against the installed package, to show that its types are found and hold.

import { H5imgError, open, writeImage } from "h5img";

const file = await open(new File([], "scan.h5"));
const image = await file.image((await file.list())[0].path);
const { data, width } = await image.render({ palette: "none", range: [0, 4095] });
new Blob([await writeImage(new ImageData(data, width), { deflate: 6 })]);
(await file.info("/image_exchange")).dimensions satisfies number[];
await file.check().catch((error: unknown) => error instanceof H5imgError && error.kind === "limit");
// @ts-expect-error: there is no such option.
await image.render({ colour: true });
