// The client alone, in Node.js, against a real server.
import { describe, expect, test } from "vitest";
import WebSocket from "ws";
import {
  CloseCode,
  connect as connectTo,
  DisconnectedError,
  EventKind,
  RefusedError,
  type SessionState,
} from "../../src/client";
import { eventually } from "../support/eventually";
import { DEMO, serve } from "../support/kinemesh";
import { buildPyramid } from "../support/pyramid";
import { openSession as connect } from "../support/session";

describe("a session", () => {
  test("gives poses in metres, standing on the floor", async () => {
    const { session, playUntil } = await connect();
    const character = await session.spawn();
    const { points } = await playUntil(character, () => {});
    const heights = points.filter((_, index) => index % 3 === 1);
    expect(Math.min(...heights)).toBeCloseTo(0, 1);
    expect(Math.max(...heights)).toBeCloseTo(character.description.height, 1);
  });

  test("follows a path, and plays its last event on arrival", async () => {
    const { session, playUntil } = await connect();
    const character = await session.spawn("demo");
    await character.follow([
      { x: 0, z: 1.5 },
      { x: 2, z: 3 },
    ]);
    const { x, z } = await playUntil(character, () =>
      expect(character.events.map(({ kind }) => kind)).toContain(EventKind.PATH_FINISHED),
    );
    expect(Math.hypot(x - 2, z - 3)).toBeLessThan(0.3);
  });

  test("reports refusals and clamping, and goes on", async () => {
    const { session } = await connect();
    await expect(session.spawn("nobody")).rejects.toThrow(/nobody/);
    const character = await session.spawn();
    const { motions } = character.description;
    await expect(character.play("fly")).rejects.toThrow(/fly/);
    await expect(character.head(Number.NaN)).rejects.toBeInstanceOf(RefusedError);

    const tooFast = await character.play("move", { speed: 100, turn: 0 });
    expect(tooFast.clamped).toBe(true);
    expect(tooFast.parameters[0]).toBeLessThanOrEqual(motions[tooFast.motion].parameters[0].maximum + 0.001);
    expect(await character.set({ speed: 1.5 })).toMatchObject({ clamped: false, motion: tooFast.motion });
    expect(motions[(await character.reach(0, 1.3, 0.5)).motion].name).toBe("reach");
  });

  test("takes more commands at once than the server lets stand open", async () => {
    const character = await (await connect()).session.spawn();
    const outcomes = await Promise.all(
      Array.from({ length: 600 }, (_, turn) => character.head(turn % 180, 1)),
    );
    const motions = outcomes.map(({ motion }) => character.description.motions[motion].name);
    expect(motions).toEqual(Array(600).fill("move"));
  });

  test("offers the motion graph, the layers being blended, and the ticks of a spawn and a command", async () => {
    const { session, playUntil } = await connect();
    await playUntil(await session.spawn());
    const character = await session.spawn("demo", { view: { inspected: true } });
    const { motions, transitions } = character.description;
    const outcome = await character.head(0, 1.5);
    expect(transitions).toContainEqual(expect.objectContaining({ target: outcome.motion }));
    expect(motions[outcome.motion].clips.length).toBeGreaterThan(1);
    expect(character.spawnTick).toBeGreaterThan(0);
    expect(Number(outcome.tick)).toBeGreaterThanOrEqual(character.spawnTick);
    const { layers } = await playUntil(character, (pose) => {
      expect(pose.layers).toMatchObject([{ motion: outcome.motion, weight: 1, via: "" }]);
      expect(pose.layers[0].parameters[0]).toBeCloseTo(1.5, 1);
    });
    expect(layers[0].parameters).toHaveLength(motions[outcome.motion].parameters.length);
    expect(session.tick).toBeGreaterThan(Number(outcome.tick));
    expect(session.statistics.bitsPerSecond).toBeGreaterThan(1000);
  });

  test("without reconnection is told when the server stops, and cannot then be opened", async () => {
    const { server, session } = await connect([DEMO], { reconnect: false });
    await session.spawn();
    await server.stop();
    await eventually(() => expect(session.state).toBe("closed"));
    expect(session.reason).toMatchObject({ code: CloseCode.GOING_AWAY, worthRetrying: true });
    await expect(session.spawn()).rejects.toBeInstanceOf(DisconnectedError);
    await expect(connectTo(server.stream, { WebSocket })).rejects.toThrow("cannot be reached");
  });

  test("outlives its server, and has its characters go on where they stood", async () => {
    const { server, session, playUntil } = await connect([DEMO, await buildPyramid("pyramid", "bob")]);
    const states = new Set<SessionState>();
    const errors: string[] = [];
    session.on("state", (state) => states.add(state));
    session.on("error", ({ message }) => errors.push(message));
    const [leaver, pyramid, walker] = await Promise.all([
      session.spawn(),
      session.spawn("pyramid"),
      session.spawn("demo", { x: 7 }),
    ]);
    const { description } = walker;
    await walker.head(0, 1.5);
    const { z } = await playUntil(walker, (pose) => expect(pose.z).toBeGreaterThan(1));

    await server.stop();
    await eventually(() => expect(session.state).toBe("reconnecting"));
    await leaver.remove();
    await walker.setView({ interval: 2 });
    await serve([DEMO], server.url.port);
    session.retry();
    await eventually(() => expect(session.state).toBe("open"));

    const pose = await playUntil(walker, () =>
      expect(walker.viewInForce).toMatchObject({ stream: "basis", interval: 2 }),
    );
    expect(pose.x).toBeCloseTo(7, 0);
    expect(pose.z).toBeGreaterThan(z - 0.1);
    await walker.head(90, 1.5);
    await playUntil(walker, ({ x }) => expect(x).toBeGreaterThan(8));
    expect(walker.description).toBe(description);
    expect(session.characters).toEqual([walker]);
    expect(pyramid.removed).toBe(true);
    expect(errors).toEqual([expect.stringContaining('"pyramid" cannot be spawned again')]);
    expect([...states]).toEqual(["reconnecting", "open"]);
  });
});
