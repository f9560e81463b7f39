// The worker's script. It is built into the package as text, so that it starts under any bundler and from a CDN.
import { type Order, openBackstage } from "./backstage";

const carryOut = openBackstage((report, transfer) => postMessage(report, { transfer }));
addEventListener("message", ({ data }: MessageEvent<Order>) => carryOut(data));
postMessage(null); // It has started.
