// Serves web/viewer/ and web/dist/ on 127.0.0.1: node server.js PORT. Port 0 takes any that is free.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";

/** @type {Record<string, string | undefined>} */
const TYPES = {
  css: "text/css",
  h5: "application/x-hdf5",
  html: "text/html",
  js: "text/javascript",
  svg: "image/svg+xml",
  wasm: "application/wasm",
};
const SERVED = /^\/(?:viewer|dist|dist\/wasm)\/\w+\.(\w+)$/;

const server = createServer(async ({ url = "" }, response) => {
  const path = url.replace(/\?.*/, "").replace(/^\/viewer\/$/, "$&index.html");
  if (path === "/" || path === "/viewer") return response.writeHead(302, { location: "/viewer/" }).end();
  const type = TYPES[SERVED.exec(path)?.[1] ?? ""];
  const body = type && (await readFile(new URL(`.${path}`, import.meta.url)).catch(() => undefined));
  if (!type || !body) return response.writeHead(404).end("Not found\n");
  return response.writeHead(200, { "content-type": type, "cache-control": "no-cache" }).end(body);
});

const port = Number(process.argv[2]);
if (!Number.isInteger(port) || port < 0 || port > 65535) fail("a port is a number from 0 to 65535");
server.on("error", (error) => fail(`${error.message}; give another port, as in: web/serve 8001`));
server.listen(port, "127.0.0.1", () => {
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`The viewer is at http://127.0.0.1:${address.port}/viewer/`);
});

/** @param {string} message */
function fail(message) {
  console.error(message);
  process.exit(1);
}
