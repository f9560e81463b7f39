// Sessions that outlive their servers.
import { expect, test } from "vitest";
import { type Character, CloseCode, EventKind, type Sighting } from "../../src/client";
import { eventually } from "../support/eventually";
import { DEMO, makeKey, serve } from "../support/kinemesh";
import { buildPyramid } from "../support/pyramid";
import { join } from "../support/session";

const VERTICES = { view: { stream: "vertex" } } as const;
const motionOf = ({ description, pose }: Character) => description.motions[pose?.motion ?? -1]?.name;

/** A session on one server, whose next connection goes to a second with the same key. */
async function pair(flags: string[] = [], options = {}) {
  const operands = [DEMO, ...makeKey().open, ...flags];
  const [first, second] = await Promise.all([serve(operands), serve(operands)]);
  const servers = [first];
  const client = await join(servers, options);
  servers.push(second);
  return { first, second, ...client };
}

test("after SIGKILL a character finishes its path on another server, with the same handle and view", async () => {
  const { first, session, playUntil, gather } = await pair();
  const walker = await session.spawn("demo", { view: { stream: "vertex", level: 1 } });
  const [respawns, errors] = [gather("respawn"), gather("error")];
  const { identity, description } = walker;
  await walker.follow([0, 4].map((x) => ({ x, z: 4 })));
  await playUntil(walker, ({ z }) => expect(z).toBeGreaterThan(1));
  expect(walker.resumed).toBe(false);
  const posesAway: unknown[] = [];
  session.on("state", () => {
    session.update();
    posesAway.push(walker.pose);
  });

  await first.stop("SIGKILL");
  const { x, z } = await playUntil(walker, () =>
    expect(walker.events.map(({ kind }) => kind)).toContain(EventKind.PATH_FINISHED),
  );
  expect(Math.hypot(x - 4, z - 4)).toBeLessThan(0.3);
  expect(respawns).toEqual([walker]);
  expect(walker).toMatchObject({ resumed: true, freshStart: "", identity, viewInForce: { level: 1 } });
  expect(walker.description).toBe(description);
  expect(posesAway).toEqual([expect.anything(), expect.anything()]);
  expect(errors).toEqual([]);
});

test("each frame is told with its place and its tick's time", async () => {
  const { session } = await join([await serve([DEMO])]);
  const seen: Sighting[] = [];
  session.on("frame", ({ latest: { time, x, z, heading } }) => seen.push({ time, x, z, heading }));
  await (await session.spawn("demo", { x: 2 })).head(0, 1.5);
  await eventually(() => expect(seen.at(-1)?.time).toBeGreaterThan(4));
  const [from, to] = [2, 4].map((time) => seen.find((each) => each.time >= time) as Sighting);
  expect((to.z - from.z) / (to.time - from.time)).toBeCloseTo(1.5, 0.7);
  expect(seen[0]).toMatchObject({ time: 0, x: expect.closeTo(2, 1) });
});

test("a server with another key gives a fresh start at the last place, and says why", async () => {
  const servers = [await serve([DEMO, ...makeKey().open])];
  const { session, playUntil, gather } = await join(servers);
  const respawns = gather("respawn");
  const walker = await session.spawn("demo", { x: 3, ...VERTICES });
  const { identity } = walker;
  servers.push(await serve([DEMO, ...makeKey().open]));
  await walker.head(0, 1.5);
  await playUntil(walker, ({ z }) => expect(z).toBeGreaterThan(1));
  await servers[0].stop("SIGKILL");
  await eventually(() => expect(respawns).toEqual([walker]));
  expect(walker).toMatchObject({ resumed: false, freshStart: expect.stringContaining("key") });
  expect(walker.identity).not.toBe(identity);
  const { x, z } = await playUntil(walker, () => expect(motionOf(walker)).toBe("idle"));
  expect(x).toBeCloseTo(3, 0);
  expect(z).toBeGreaterThan(0.9);
});

test("another build of the character gives a fresh start with its own description", async () => {
  const { open } = makeKey();
  const servers = [await serve([DEMO, ...open])];
  const { session, playUntil } = await join(servers);
  const character = await session.spawn("demo", { view: { stream: "vertex", level: 2 } });
  const before = character.description;
  servers.push(await serve([await buildPyramid("demo", "bob"), ...open]));
  await servers[0].stop("SIGKILL");
  await eventually(() => expect(character.freshStart).toContain("build"));
  const { points } = await playUntil(character);
  expect(character.description.pointCount).toBeLessThan(before.pointCount);
  expect(points).toHaveLength(3 * character.description.pointCount);
});

test("SIGTERM moves the session, and every command that is given meanwhile is answered", async () => {
  const { first, session, playUntil } = await pair(["--notice-seconds", "0"]);
  const walker = await session.spawn("demo", VERTICES);
  const codes: unknown[] = [];
  session.on("state", () => codes.push(session.reason?.code));
  const outcomes: Promise<unknown>[] = [];
  const steering = setInterval(() => outcomes.push(walker.head(90, 1.5)), 1);
  await playUntil(walker, ({ x }) => expect(x).toBeGreaterThan(0.5));
  await first.stop("SIGTERM");
  await eventually(() => expect(codes).toEqual([CloseCode.MOVED, undefined])).finally(() =>
    clearInterval(steering),
  );
  await Promise.all(outcomes);
  expect(walker.resumed).toBe(true);
});

test("a silent server is given up, and the command and the spawn that it never answered go to the next", async () => {
  const { first, session, playUntil } = await pair([], { silenceMs: 2000 });
  const walker = await session.spawn("demo", VERTICES);
  const reasons: unknown[] = [];
  session.on("state", () => reasons.push(session.reason?.message));
  first.signal("SIGSTOP");
  const [, second] = await Promise.all([walker.goTo(2, 0), session.spawn("demo", VERTICES)]);
  expect(reasons).toEqual(["The server does not answer.", undefined]);
  expect(session.characters).toEqual([walker, second]);
  expect(walker.resumed).toBe(true);
  await playUntil(walker, ({ x }) => expect(x).toBeCloseTo(2, 0));
});

test("a stop that was answered, but is in no snapshot yet, is not lost", async () => {
  const { first, session, playUntil, gather } = await pair();
  const walker = await session.spawn("demo", VERTICES);
  const respawns = gather("respawn");
  // The first comes with a snapshot, so the second is too soon for one.
  await Promise.all([walker.play("move", { speed: 1.5 }), walker.head(0, 0)]);
  await first.stop("SIGKILL");
  await eventually(() => expect(respawns).toHaveLength(1));
  await playUntil(walker, () => {
    expect(session.tick).toBeGreaterThan(2 * session.fps);
    expect(motionOf(walker)).toBe("idle");
  });
});

test("a crowd comes back whole, within the limits on open requests and on rate", async () => {
  const { first, session, gather } = await pair(["--max-command-rate", "100"]);
  const crowd = await Promise.all(
    Array.from({ length: 300 }, () => session.spawn("demo", { view: { stream: "vertex", hidden: true } })),
  );
  const states = gather("state");
  await first.stop("SIGKILL");
  await Promise.all(session.batch(() => crowd.map((each) => each.goTo(1, 1))));
  expect(crowd.every(({ resumed }) => resumed)).toBe(true);
  expect(states).toEqual(["reconnecting", "open"]);
});

test("a server that has no room for a character is not the end of it", async () => {
  const operands = [DEMO, ...makeKey().open];
  const [first, full, spare] = await Promise.all(
    [[], ["--max-characters", "1"], []].map((flags) => serve([...operands, ...flags])),
  );
  await (await join([full])).session.spawn();
  const servers = [first];
  const { session, gather } = await join(servers);
  const walker = await session.spawn("demo", VERTICES);
  const respawns = gather("respawn");
  servers.push(full);
  session.on("state", () => session.reason?.code === CloseCode.FULL && servers.push(spare));
  await first.stop("SIGKILL");
  await eventually(() => expect(respawns).toEqual([walker]));
  expect([walker.resumed, servers.at(-1)]).toEqual([true, spare]);
});
