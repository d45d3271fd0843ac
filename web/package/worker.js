// The far end of `linkToWorker`. It holds one file.

/** @import { Link, Reply } from "./link.js" */
import { load } from "./engine.js";
import { H5imgError, messageOf } from "./error.js";
import { linkTo } from "./remote.js";

/** @type {Link} */
let link;
let turn = Promise.resolve();

/** @param {{ method: any, args: any[] }} request @returns {Promise<Reply>} */
async function answer({ method, args }) {
  try {
    if (method !== "open") return { value: await link.call(method, ...args) };
    await load();
    link = await linkTo(typeof args[0] === "string" ? new URL(args[0]) : args[0], args[1]);
    return {};
  } catch (error) {
    if (!(error instanceof H5imgError)) return { crash: messageOf(error) };
    const { kind, message, object, offset } = error;
    return { fault: { kind, message, object, offset } };
  }
}

self.onmessage = ({ data: request }) => {
  turn = turn.then(async () => {
    const reply = await answer(request);
    const bulk = Object(reply.value).data ?? reply.value;
    self.postMessage(reply, { transfer: ArrayBuffer.isView(bulk) ? [bulk.buffer] : [] });
  });
};
