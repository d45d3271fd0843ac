// The viewer as people use it: node viewer.test.js [SUBJECT...]. The subjects share one browser.
// Expected pixels come from the fixtures' formulas, or from the command.

import { after } from "node:test";
import { start, stop } from "./browser.js";

const SUBJECTS = "opening stage tree axes colors saving link text access stepping pixels".split(" ");

await start().catch(async (error) => (await stop(), Promise.reject(error)));
after(stop);

const asked = process.argv.slice(2);
await Promise.all((asked.length ? asked : SUBJECTS).map((subject) => import(`./viewer/${subject}.js`)));
