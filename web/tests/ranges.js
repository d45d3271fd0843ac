// A server of one file on loopback, which can be made to misbehave.

import { once } from "node:events";
import { createServer } from "node:http";

/**
 * Runs `body` with a server of `bytes`. Before each reply, `server.tamper(reply, request)` may change its
 * `status`, `headers` or `body`, or set `hangs` or `breaks`.
 */
export async function serving(bytes, body) {
  const server = { bytes, log: [], tamper() {}, dropped: 0 };
  const http = createServer(async (request, response) => {
    const size = server.bytes.length;
    const [start, last] = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range).slice(1);
    const range = { method: request.method, start: Number(start), end: Math.min(Number(last || size) + 1, size) };
    server.log.push(range);
    const reply = {
      status: range.start < size ? 206 : 416,
      headers: {
        etag: '"first"',
        "content-range": `bytes ${range.start < size ? `${range.start}-${range.end - 1}` : "*"}/${size}`,
        "access-control-allow-origin": "*",
        "access-control-expose-headers": "content-range, etag",
      },
      body: server.bytes.subarray(range.start, range.end),
    };
    await server.tamper(reply, range);
    if (reply.hangs) return response.on("close", () => server.dropped++);
    response.writeHead(reply.status, { "content-length": reply.body.length, ...reply.headers });
    if (reply.breaks) response.write(reply.body.subarray(0, 10), () => response.destroy());
    else response.end(reply.body);
  });
  await once(http.listen(0, "127.0.0.1"), "listening");
  server.url = new URL(`http://127.0.0.1:${http.address().port}/far.h5`);
  try {
    await body(server);
  } finally {
    http.closeAllConnections();
    http.close();
  }
}
