// The client alone, in Node.js, against a real server.
import { describe, expect, onTestFinished, test } from "vitest";
import WebSocket from "ws";
import { type Character, EventKind, type Pose, RefusedError, Session } from "../../src/client";
import { CloseCode } from "../../src/generated/kinemesh_pb";
import { eventually } from "../support/eventually";
import { DEMO, serve } from "../support/kinemesh";

async function connect() {
  const server = await serve([DEMO]);
  const session = await Session.open(new WebSocket(server.stream));
  onTestFinished(() => session.close());
  /** Plays on until `check` holds. */
  const playUntil = (character: Character, check: (pose: Pose) => void) =>
    eventually(() => {
      session.update(performance.now());
      if (!character.pose) throw new Error("There is no pose yet.");
      check(character.pose);
      return character.pose;
    });
  return { server, session, playUntil };
}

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

  test("is told when the server stops", async () => {
    const { server, session } = await connect();
    await session.spawn();
    await server.stop();
    expect(await session.closed).toMatchObject({ code: CloseCode.GOING_AWAY, worthRetrying: true });
  });
});
