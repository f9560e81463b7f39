// The script of the worker that unpacks meshes. Like the other, it is built into the package as text.
import { type MeshOrder, openBackstage } from "./backstage";

const carryOut = openBackstage((report, transfer) => postMessage(report, { transfer }));
addEventListener("message", ({ data }: MessageEvent<MeshOrder>) => carryOut(data));
postMessage(null); // It has started.
