// Plain JavaScript: `development.js` explains the name.

export * from "./index.js";

// A linked package lies outside the app's folder, from where Vite serves only what some module imports.
// This names those files as imports, and loads none.
if (import.meta.env?.DEV) import.meta.glob(["./worker.js", "./wasm/*.wasm"], { query: "?url" });
