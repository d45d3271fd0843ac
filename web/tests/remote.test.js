// URLs and sources that return promises, in Node. The files are those of tests/remote/make.py, and its formula.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { open } from "h5img";
import { fixture, golden } from "./common.js";
import { serving } from "./ranges.js";

const [nexus, plain, many] = ["nexus.h5", "plain.h5", "many.h5"].map((name) => readFileSync(fixture(name)));
const sample = (rank) => ((rank * rank) % 65521) % 4096;
const rejects = (promise, message, kind = "io") => assert.rejects(promise, { name: "H5imgError", kind, message });

async function assertFrame(file, frame = 70) {
  const { data } = await (await file.image("/entry/instrument/detector/data")).read({ frame });
  assert.ok(data.length === 65536 && data.every((value, at) => value === sample(65536 * frame + at)));
}

/** The bytes that were asked for, none of them twice. */
function fetched({ log }) {
  const ranges = [...log].sort((a, b) => a.start - b.start);
  assert.ok(ranges.every(({ start }, at) => at === 0 || start >= ranges[at - 1].end));
  return ranges.reduce((sum, { start, end }) => sum + end - start, 0);
}

async function until(holds) {
  for (let tries = 0; !holds(); await sleep(20)) assert.ok(++tries < 1500, `never: ${holds}`);
}

/** A test on nexus.h5, which has been opened before the server starts to `tamper`. */
const onceOpen = (name, tamper, body, options) =>
  test(name, () =>
    serving(nexus, async (server) => {
      const file = await open(server.url, options);
      await file.image("/entry/instrument/detector/data");
      Object.assign(server, { log: [], tamper: (reply, range) => tamper(reply, range, server) });
      await body(file, server).finally(file.close);
    }),
  );

const region = { x: 700, y: 300, width: 64, height: 64 };
const inRegion = (value, at) => value === sample(2048 * (300 + (at >> 6)) + 700 + (at % 64));
for (const [name, bytes, most, mostBytes, work] of [
  ["a compressed frame", nexus, 5, 1 << 20, assertFrame],
  ["a rendering", plain, 2, Infinity, async (file) => (await file.image("/image")).render()],
  [
    "a region",
    plain,
    2,
    1 << 20,
    async (file) => assert.ok((await (await file.image("/image")).read({ region })).data.every(inRegion)),
  ],
  ["a walk", many, 40, Infinity, async (file) => assert.equal((await file.list({ all: true })).length, 5000)],
]) {
  test(`${name} takes at most ${most} requests, even if it is asked for twice at once`, (context) =>
    serving(bytes, async (server) => {
      const file = await open(server.url);
      await Promise.all([work(file), work(file)]);
      context.diagnostic(`${server.log.length} requests, ${fetched(server)} bytes`);
      assert.ok(server.log.length <= most && fetched(server) < mostBytes);
    }));
}

test("a source that returns promises gives what the same bytes in memory do", async () => {
  const names = ["pictures.h5", "exchange.h5", "detector.h5", "filters.h5", "nexus.h5"].map(fixture);
  const pgm = Buffer.concat([Buffer.from("P5 1000 900 255\n"), plain.subarray(0, 900_000)]);
  for (const bytes of [...names, golden("gray.h5")].map((name) => readFileSync(name)).concat([pgm])) {
    let closings = 0;
    const read = async (offset, target) => (await sleep(1), bytes.copy(target, 0, offset));
    const [near, far] = [await open(bytes), await open({ size: bytes.length, read, close: () => closings++ })];
    for (const call of ["preview", "pictures", "list", "check"]) {
      assert.deepEqual(await far[call](), await near[call](), call);
    }
    for (const { path } of await near.list()) {
      assert.deepEqual(await far.info(path).catch(String), await near.info(path).catch(String));
    }
    far.close();
    far.close();
    assert.equal(closings, 1);
  }
  await rejects(open({ size: 9, read: async () => assert.fail("unplugged") }, { name: "a" }), /^a: .*unplugged/);
});

test("a spectrum's requests run eight at a time", async () => {
  let [running, most] = [0, 0];
  async function read(offset, target) {
    most = Math.max(most, ++running);
    await sleep(5);
    running--;
    target.set(stack.subarray(offset, offset + target.length));
  }
  const stack = readFileSync(fixture("stack.h5"));
  const image = await (await open({ size: stack.length, read })).image("/stack");
  const expected = Float64Array.from({ length: 20 }, (_, frame) => sample(65536 * frame + 256 * 200 + 7));
  assert.deepEqual([await image.spectrum(7, 200), most], [expected, 8]);
});

test("a source is not read once it is closed", async () => {
  const stack = readFileSync(fixture("stack.h5"));
  let [isClosed, lateReads] = [false, 0];
  const read = async (offset, target) => ((lateReads += isClosed), await sleep(5), stack.copy(target, 0, offset));
  const file = await open({ size: stack.length, read, close: () => (isClosed = true) });
  const reading = (await file.image("/stack")).spectrum(7, 200);
  await sleep(1);
  file.close();
  await rejects(reading, /closed/, "invalid-request");
  await sleep(50);
  assert.equal(lateReads, 0);
});

test("a call that needs more of the file than the memory limit is refused", () =>
  serving(plain, async (server) => {
    const image = await (await open(server.url, { maxMemory: 2 << 20 })).image("/image");
    await rejects(image.render({ step: 8 }), /one call needs more .* memory limit/, "limit");
    assert.ok((await image.read({ region })).data.every(inRegion));
  }));

test("from a server that ignores Range, a small file is taken whole and a large one refused", () =>
  serving(nexus, async (server) => {
    server.tamper = (reply) => Object.assign(reply, { status: 200, headers: {}, body: server.bytes });
    await assertFrame(await open(server.url));
    assert.equal(server.log.length, 1);
    server.bytes = Buffer.alloc(65 << 20);
    await rejects(open(server.url), /ignores Range/);
  }));

test("without Content-Range, the size comes from HEAD, and each reply must have its full length", () =>
  serving(nexus, async (server) => {
    server.tamper = (reply) => delete reply.headers["content-range"];
    const file = await open(server.url);
    await assertFrame(file);
    assert.equal(server.log[1].method, "HEAD");
    server.tamper = (reply) => Object.assign(reply, { headers: {}, body: reply.body.subarray(1) });
    await rejects(assertFrame(file, 30), /cut short, after 3 tries/);
  }));

const shorten = (most) => (reply, { start, end }) => {
  reply.body = reply.body.subarray(0, most);
  reply.headers["content-range"] = `bytes ${start}-${Math.min(end, start + most) - 1}/${nexus.length}`;
};
onceOpen("the rest of a short range is asked for", shorten(20_001), (file) => assertFrame(file));

for (const [name, fault] of Object.entries({ "a broken reply": { breaks: true }, "a 503": { status: 503 } })) {
  const twice = (reply, _, { log }) => log.length < 3 && Object.assign(reply, fault);
  onceOpen(`${name} is tried again`, twice, (file) => assertFrame(file));
}

const setting = (headers) => (reply) => Object.assign(reply.headers, headers);
const becoming = (fault) => (reply) => Object.assign(reply, fault);
for (const [name, tamper, message, requests, options] of [
  ["a 404", becoming({ status: 404 }), /^127\.0\.0\.1:\d+\/far\.h5: .*answers 404$/, 1],
  ["a lasting 503", becoming({ status: 503 }), /503, after 3 tries/, 3],
  ["a long Retry-After", becoming({ status: 503, headers: { "retry-after": 3600 } }), /long wait/, 1],
  ["a reply that always breaks", becoming({ breaks: true }), /connection fails/, 3],
  ["silence", becoming({ hangs: true }), /silent for 2000 ms, after 3 tries/, 3, { timeout: 2000 }],
  ["a new ETag", setting({ etag: '"second"' }), /has changed/, 1],
  ["a file that has shrunk", becoming({ status: 416 }), /has changed/, 1],
  ["a whole file of another size", becoming({ status: 200, body: plain }), /has changed/, 1],
  ["a new size", (reply) => (reply.headers["content-range"] += "0"), /has changed/, 1],
  ["another range", setting({ "content-range": `bytes 0-99/${nexus.length}` }), /another range/, 1],
  ["a garbled range", setting({ "content-range": "lines 1-2" }), /another range/, 1],
  ["a long reply", becoming({ body: plain }), /more than the range/, 1],
  ["a compressed range", setting({ "content-encoding": "compress" }), /compressed form/, 1],
  ["a trickle", shorten(1), /far shorter/, 64],
]) {
  async function fails(file, server) {
    await rejects(assertFrame(file), message);
    assert.equal(server.log.length, requests);
    server.tamper = () => {};
    await assertFrame(file);
  }
  onceOpen(`${name} is an error, which leaves nothing wrong behind`, tamper, fails, options);
}

test("without an ETag, a change shows in Last-Modified", () =>
  serving(nexus, async (server) => {
    const stamp = (day) => (reply) => {
      delete reply.headers.etag;
      reply.headers["last-modified"] = new Date(2020, 0, day).toUTCString();
    };
    server.tamper = stamp(1);
    const file = await open(server.url);
    server.tamper = stamp(2);
    await rejects(assertFrame(file), /has changed/);
  }));

onceOpen("closing a file cancels its requests", becoming({ hangs: true }), async (file, server) => {
  const reading = assertFrame(file);
  await until(() => server.log.length);
  file.close();
  await rejects(reading, /closed/, "invalid-request");
  await until(() => server.dropped);
});

test("a signal cancels the opening", () =>
  serving(nexus, async (server) => {
    await rejects(open(server.url, { signal: AbortSignal.abort() }), /cancelled/);
    assert.equal(server.log.length, 0);
    const controller = new AbortController();
    server.tamper = (reply) => ((reply.hangs = true), setTimeout(() => controller.abort()));
    await rejects(open(server.url, { signal: controller.signal }), /cancelled/);
    await until(() => server.dropped);
  }));

test("an empty file and a mistaken URL are clear errors, which do not show the query", () =>
  serving(Buffer.alloc(0), async ({ url }) => {
    await rejects(open(new URL("?token=secret", url)), /far\.h5: [^?]*empty[^?]*$/, "wrong-format");
    await rejects(open(new URL("data:,x")), /data:/, "invalid-request");
    await rejects(open(Object.assign(new URL(url), { username: "me" })), /password/, "invalid-request");
    await rejects(open(url, { timeout: 0 }), /timeout/, "invalid-request");
  }));
