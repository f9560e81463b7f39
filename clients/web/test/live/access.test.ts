// Tokens, TLS and limits, against a real server.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join as joinPath } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import WebSocket from "ws";
import { CloseCode, connect, RefusedError, Session } from "../../src/client";
import { eventually } from "../support/eventually";
import { DEMO, makeKey, scratchFolder, serve } from "../support/kinemesh";
import { join } from "../support/session";

async function guarded() {
  const { flags, mint } = makeKey();
  return { servers: [await serve([DEMO, ...flags])], mint };
}

test("a missing token, another key's and one for another room are refused for good", async () => {
  const { servers, mint } = await guarded();
  for (const [token, code] of [
    [undefined, CloseCode.UNAUTHORIZED],
    [await makeKey().mint("--rooms", "a"), CloseCode.UNAUTHORIZED],
    [await mint("--rooms", "b"), CloseCode.FORBIDDEN],
  ] as const) {
    const session = new Session(servers[0].url, { WebSocket, room: "a", token });
    await expect(session.ready).rejects.toMatchObject({ code });
    expect([session.state, session.url]).toEqual(["refused", `${servers[0].stream}?room=a`]);
  }
});

test("when its token expires, a session gets another and takes its character back, unseen by the room", async () => {
  const { servers, mint } = await guarded();
  const watcher = await join(servers, { room: "a", token: await mint("--rooms", "a") });
  let asked = 0;
  const token = () => mint("--rooms", "a", "--seconds", asked++ === 0 ? "4" : "600");
  const { session, gather, playUntil } = await join(servers, { room: "a", token });
  const news = [gather("arrive"), gather("error"), watcher.gather("leave")];
  const walker = await session.spawn();
  await eventually(() => expect(walker.resumed).toBe(true));
  await walker.goTo(2, 0);
  await playUntil(walker, ({ x }) => expect(x).toBeCloseTo(2, 0));
  expect([asked, watcher.session.others.length, ...news]).toEqual([2, 1, [], [], []]);
});

test.each(["a string", "a provider"])("an expired token is not tried again, from %s", async (kind) => {
  const { servers, mint } = await guarded();
  const token = await mint("--seconds", "3");
  const session = new Session(servers[0].url, {
    WebSocket,
    token: kind === "a string" ? token : () => token,
  });
  onTestFinished(() => session.close());
  await eventually(() =>
    expect(session).toMatchObject({ state: "refused", reason: { code: CloseCode.EXPIRED } }),
  );
  const metrics = await (await fetch(new URL("metrics", servers[0].url))).text();
  expect(metrics).toContain('kinemesh_closes_total{code="4005"} 1\n');
});

test("a provider that fails is asked again", async () => {
  const { servers, mint } = await guarded();
  const answers = [() => Promise.reject(new Error("No back end.")), mint];
  const session = new Session(servers[0].url, { WebSocket, token: () => (answers.shift() ?? mint)() });
  onTestFinished(() => session.close());
  const reasons: unknown[] = [];
  session.on("state", () => reasons.push(session.reason?.message));
  await session.ready;
  expect(reasons).toEqual(["There is no token: No back end.", undefined]);
});

test("wss works with a certificate that is trusted, and only then", async () => {
  const [chain, key] = ["chain.pem", "key.pem"].map((name) => joinPath(scratchFolder(), name));
  const request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", [...request.split(" "), "-out", chain, "-keyout", key], { stdio: "ignore" });
  const server = await serve([DEMO, "--tls-certificate", chain, "--tls-key", key]);
  await expect(connect(server.url, { WebSocket })).rejects.toThrow("cannot be reached");
  class Trusting extends WebSocket {
    constructor(url: string) {
      super(url, { ca: readFileSync(chain) });
    }
  }
  const { session, playUntil } = await join([server], { WebSocket: Trusting });
  expect(session.url).toMatch(/^wss:/);
  await playUntil(await session.spawn("demo", { view: { stream: "vertex" } }));
});

test("what would close the connection is refused before it is sent", async () => {
  const { servers, mint } = await guarded();
  const { session, gather } = await join(servers, { token: await mint("--count", "2") });
  const states = gather("state");
  const spawns = await Promise.allSettled([0, 1, 2].map(() => session.spawn()));
  expect(spawns.map(({ status }) => status)).toEqual(["fulfilled", "fulfilled", "rejected"]);
  const [walker, leaver] = session.characters;
  await Promise.all([leaver.remove(), session.spawn()]);

  const path = (length: number) => Array.from({ length }, (_, z) => ({ x: 0, z: z + 1 }));
  const commands = () => [walker.follow(path(65)), walker.play("x".repeat(20_000)), walker.follow(path(64))];
  for (const given of [commands, () => session.batch(commands)]) {
    const refused = { reason: expect.any(RefusedError) };
    expect(await Promise.allSettled(given())).toMatchObject([refused, refused, { status: "fulfilled" }]);
  }
  expect(states).toEqual([]);
});
