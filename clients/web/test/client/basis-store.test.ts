import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { create } from "@bufbuild/protobuf";
import { describe, expect, onTestFinished, test } from "vitest";
import { loadBasis } from "../../src/client/basis-store";
import { BasisSummarySchema } from "../../src/generated/kinemesh_pb";
import { TWO_POINTS, writeBasis } from "../support/basis";

/** Serves a basis with that scale, after the given wrong answers: a status, or other bytes. */
async function offer(scale: number, wrong: (number | string)[] = []) {
  const bytes = writeBasis({ ...TWO_POINTS, scales: Array(8).fill(scale) });
  const hash = createHash("sha256").update(bytes).digest("hex");
  const paths: (string | undefined)[] = [];
  const server = createServer((request, response) => {
    const answer = wrong[paths.push(request.url) - 1] ?? bytes;
    if (typeof answer === "number") response.writeHead(answer).end();
    else response.end(answer);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const url = `ws://127.0.0.1:${(server.address() as AddressInfo).port}/behind/stream`;
  const load = (stated = hash) => loadBasis(url, create(BasisSummarySchema, { hash: stated }), 2);
  return { hash, paths, load };
}

describe("a basis", () => {
  test("is fetched once, from beside the stream", async () => {
    const { hash, paths, load } = await offer(1);
    const [first, second] = await Promise.all([load(), load()]);
    expect(second).toBe(first);
    expect(await load()).toBe(first);
    expect(paths).toEqual([`/behind/basis/${hash}`]);
  });

  test("that does not match its hash is fetched again, and then given up", async () => {
    expect((await (await offer(2, ["stale"])).load()).scales[0]).toBe(2);
    await expect((await offer(3, ["stale", "wrong"])).load()).rejects.toThrow("does not match its hash");
  });

  test("that was missing is tried again later", async () => {
    const { load } = await offer(4, [404]);
    await expect(load()).rejects.toThrow("the server answers 404");
    expect((await load()).scales[0]).toBe(4);
  });

  test("is not looked for under a name that is no hash", async () => {
    const { paths, load } = await offer(5);
    await expect(load("../index.html")).rejects.toThrow("no SHA-256 hash");
    expect(paths).toEqual([]);
  });
});
