// The entry for Vite's dev server.
//
// Up to version 7, it bundles each dependency into a cache folder, where `import.meta.url` leads to neither the
// worker nor the modules. It leaves a `.jsx` file that has a query where it is, and all that this imports.

export { H5imgError, colormaps, open, writeImage } from "./unbundled.jsx?h5img";
