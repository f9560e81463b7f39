// Fetches bases over HTTP, checks them against their hash, and keeps the last few for later sessions. Across
// visits the browser's own cache keeps them, since an address never changes its content.
import { Basis } from "../codec/basis";
import type { BasisSummary } from "../generated/kinemesh_pb";
import type { Download, Verdict } from "./basis-check";
import { messageOf } from "./errors";
import { Stagehand } from "./stagehand";

/** Each can take megabytes. A session holds on to those that it uses, whatever is kept here. */
const MAX_KEPT = 4;

/** The one used last is last. */
const kept = new Map<string, Promise<Basis>>();

/** `streamUrl` is the WebSocket's: the basis lies beside it. A failure is not remembered. */
export function loadBasis(
  streamUrl: string,
  { hash }: BasisSummary,
  pointCount: number,
  useWorker = true,
): Promise<Basis> {
  const key = `${hash} ${pointCount}`;
  const loading = kept.get(key) ?? download(streamUrl, hash, pointCount, useWorker);
  kept.delete(key);
  kept.set(key, loading);
  loading.catch(() => kept.delete(key));
  for (const old of [...kept.keys()].slice(0, -MAX_KEPT)) kept.delete(old);
  return loading;
}

async function download(
  streamUrl: string,
  hash: string,
  pointCount: number,
  useWorker: boolean,
): Promise<Basis> {
  if (!/^[0-9a-f]{64}$/.test(hash)) throw new Error("The basis has no SHA-256 hash.");
  const address = new URL(`basis/${hash}`, streamUrl.replace(/^ws/, "http"));
  try {
    let fault = "";
    // The second try replaces a damaged copy in a cache.
    for (const cache of ["default", "reload"] as const) {
      const response = await fetch(address, { cache });
      const bytes = new Uint8Array(await response.arrayBuffer());
      if (!response.ok) throw new Error(`the server answers ${response.status}`);
      const verdict = await checkAside({ bytes, hash, pointCount }, useWorker);
      if ("content" in verdict) return new Basis(verdict.content);
      fault = verdict.fault;
    }
    throw new Error(fault);
  } catch (error) {
    throw new Error(`The basis at ${address} cannot be loaded: ${messageOf(error)}.`);
  }
}

/** In a worker of its own, so that neither the pictures nor the ticks wait for it. */
function checkAside(download: Download, useWorker: boolean): Promise<Verdict> {
  return new Promise((resolve) => {
    const offload = new Stagehand(useWorker, (report) => {
      offload.close();
      if ("verdict" in report) resolve(report.verdict);
      else if ("failure" in report) resolve({ fault: report.failure });
    });
    offload.give(["check", download]);
  });
}
