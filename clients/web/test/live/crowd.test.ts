// Many characters in one session, from a real server.
import { describe, expect, test } from "vitest";
import { RefusedError } from "../../src/client";
import { DEMO } from "../support/kinemesh";
import { buildPyramid } from "../support/pyramid";
import { openSession as connect } from "../support/session";

function rootMeanSquare(a: Float32Array, b: Float32Array): number {
  return Math.sqrt((3 * a.reduce((sum, value, at) => sum + (value - b[at]) ** 2, 0)) / a.length);
}

describe("a session", () => {
  test("spawns at a place, steers each alone, and does not mistake a removed one for its successor", async () => {
    const { session, playUntil } = await connect();
    const stays = await session.spawn("demo", { x: 5, z: -3, heading: 90 });
    const leaves = await session.spawn("demo", { x: -5 });
    await leaves.head(0, 1.5);
    await playUntil(leaves, ({ z }) => expect(z).toBeGreaterThan(0.5));
    const { x, z, heading } = await playUntil(stays);
    expect(Math.hypot(x - 5, z + 3)).toBeLessThan(0.1);
    expect(Math.abs(heading - 90)).toBeLessThan(10);

    await leaves.remove();
    const successor = await session.spawn("demo", { x: 20 });
    await expect(leaves.head(0, 1)).rejects.toBeInstanceOf(RefusedError);
    await leaves.remove();
    expect((await playUntil(successor)).x).toBeCloseTo(20, 0);
    expect(leaves.pose).toBeUndefined();
    expect(session.characters).toHaveLength(2);
  });

  test("splits a batch to fit the server's limits, and answers each command", async () => {
    const { session } = await connect();
    const character = await session.spawn();
    const path = Array.from({ length: 60 }, (_, at) => ({ x: 0.1, z: at + 1 }));
    const results = await Promise.allSettled(
      session.batch(() => [
        ...Array.from({ length: 300 }, (_, at) => character.play(at === 280 ? "fly" : "idle")),
        ...Array.from({ length: 40 }, () => character.follow(path)),
      ]),
    );
    expect(results.flatMap(({ status }, at) => (status === "rejected" ? [at] : []))).toEqual([280]);
  });

  test("gives the same shape on either stream and at a coarse level", async () => {
    const { session, playUntil } = await connect();
    const [whole, coarse, expanded] = await Promise.all(
      [{ stream: "vertex" as const }, { stream: "vertex" as const, level: 2 }, {}].map((view) =>
        session.spawn("demo", { view }),
      ),
    );
    const { coefficients, points } = await playUntil(expanded, (pose) =>
      expect(pose.coefficients).toBeDefined(),
    );
    expect(coefficients).toHaveLength(expanded.basis?.componentCount ?? 0);
    if (!whole.pose || !coarse.pose) throw new Error("There is no pose.");
    expect(whole.pose.coefficients).toBeUndefined();
    expect(rootMeanSquare(points, whole.pose.points)).toBeLessThan(0.005);
    expect(coarse.pose.level).toBe(2);
    // The points left out lie on near neighbours.
    expect(rootMeanSquare(coarse.pose.points, whole.pose.points)).toBeGreaterThan(0.005);
    expect(rootMeanSquare(coarse.pose.points, whole.pose.points)).toBeLessThan(0.05);
  });

  test("changes a view, keeps it after a refusal, and hides and shows", async () => {
    const { session, playUntil } = await connect();
    const character = await session.spawn();
    const view = {
      stream: "vertex",
      level: 1,
      precision: 64,
      interval: 3,
      hidden: false,
      inspected: false,
    } as const;
    await character.setView(view);
    await expect(character.setView({ interval: 256 })).rejects.toBeInstanceOf(RefusedError);
    await expect(character.setView({ interval: -1 })).rejects.toBeInstanceOf(RangeError);
    expect(character.view).toEqual(view);
    await playUntil(character, () => expect(character.viewInForce).toEqual(view));

    await character.setView({ hidden: true });
    session.update(performance.now());
    expect(character.pose).toBeUndefined();
    await character.setView({ hidden: false });
    expect((await playUntil(character)).level).toBe(1);
  });

  test("plays on when a budget lowers its views", async () => {
    const { session, playUntil } = await connect();
    const character = await session.spawn("demo", { view: { stream: "vertex" } });
    await character.head(0, 2);
    session.setBudget(2000);
    const { points } = await playUntil(character, ({ level }) => expect(level).toBeGreaterThan(0));
    expect(character.view.level).toBe(0);
    expect(Math.max(...points.filter((_, at) => at % 3 === 1))).toBeGreaterThan(
      0.8 * character.description.height,
    );
  });

  test("plays on when a faster character raises the clock's rate", async () => {
    const { session, playUntil } = await connect([DEMO, await buildPyramid("quick", "bob", 60)]);
    const walker = await session.spawn("demo");
    await walker.head(0, 1.5);
    const { z } = await playUntil(walker, (pose) => expect(pose.z).toBeGreaterThan(1));
    await playUntil(await session.spawn("quick"));
    await playUntil(walker, (pose) => expect(pose.z).toBeGreaterThan(z + 1));
  });
});
