// `kinemesh/drive` against a real server.
import { Box3, Vector3 } from "three";
import { expect, test } from "vitest";
import WebSocket from "ws";
import { type Character, DisconnectedError, RefusedError, type Session } from "../../src/client";
import { type Drive, followingOf, followJoints, JOINTS, playTake } from "../../src/drive";
import { CharacterMesh } from "../../src/three";
import { eventually } from "../support/eventually";
import { DEMO, makeKey, serve } from "../support/kinemesh";
import { jointsAt, renameLeftLeg, SPEED, writeBvh } from "../support/performer";
import { join, openSession } from "../support/session";

/** Updates at each frame that comes, until the drive is over. Resolves to its events. */
function watch(session: Session, drive: Drive, look = () => {}): Promise<string[]> {
  const heard: string[] = [];
  drive.on("started", () => heard.push("started"));
  drive.on("unlike", () => heard.push("unlike"));
  const off = session.on("frame", () => {
    session.update();
    drive.update();
    look();
  });
  return new Promise((resolve) =>
    drive.on("finished", (how) => {
      off();
      resolve([...heard, how]);
    }),
  );
}

/** Of a joint of the skeleton, from the nearest point of the mesh. */
function gapAt(character: Character, joints: readonly number[], name: (typeof JOINTS)[number]): number {
  const points = character.pose?.points ?? [];
  const joint = new Vector3().fromArray(joints, 3 * JOINTS.indexOf(name));
  const gaps = Array.from({ length: points.length / 3 }, (_, at) =>
    new Vector3().fromArray(points, 3 * at).distanceTo(joint),
  );
  return Math.min(...gaps);
}

test("a take is sent in parts, and shown in step with its skeleton between two spells on the basis", async () => {
  const server = await serve([DEMO]);
  const [{ session, playUntil, gather }, guest] = [
    await join([server], { room: "a" }),
    await join([server], { room: "a" }),
  ];
  const errors = [gather("error"), guest.gather("error")];
  const character = await session.spawn("demo", { view: { inspected: true } });
  const onBasis = ({ coefficients }: { coefficients: unknown }) => expect(coefficients).toBeDefined();
  await playUntil(character, onBasis);
  await eventually(() => expect(guest.session.others).toHaveLength(1));
  const [other] = guest.session.others;
  await guest.playUntil(other, onBasis);
  expect(followingOf(character)).toBeUndefined();

  const file = writeBvh(2, { fps: 1200 });
  const sent: number[] = [];
  const drive = await playTake(character, file, { onProgress: (bytes) => sent.push(bytes) });
  expect(drive).toMatchObject({ frames: 61, warnings: [], stage: "waiting" });
  expect(sent.length).toBeGreaterThan(16);
  expect(sent.at(-1)).toBe(file.length);

  const [mesh, gaps, heights, streams] = [
    new CharacterMesh(other),
    [] as number[],
    [] as number[],
    new Set<string>(),
  ];
  const heard = await watch(session, drive, () => {
    guest.session.update();
    mesh.update();
    heights.push(new Box3().setFromObject(mesh).getSize(new Vector3()).y);
    streams.add(other.viewInForce.stream);
    const following = followingOf(character);
    if (following && following.seconds > 0.5 && following.seconds < 1.9 && following.retrieved.clip) {
      gaps.push(
        gapAt(character, following.joints, "LeftFoot"),
        gapAt(character, following.joints, "RightHand"),
      );
    }
  });
  expect(heard.filter((event) => event !== "unlike")).toEqual(["started", "finished"]);
  expect(gaps.length).toBeGreaterThan(0);
  expect(Math.max(...gaps)).toBeLessThan(0.06);
  expect(streams).toContain("vertex");
  for (const height of heights) expect(Math.abs(height - 1.68)).toBeLessThan(0.12);
  expect(Math.abs((await playUntil(character, onBasis)).z - 2 * SPEED)).toBeLessThan(0.4);
  await guest.playUntil(other, onBasis);
  expect(followingOf(character)).toBeUndefined();
  await expect(playTake(other, file)).rejects.toThrow("belongs to another");
  expect(errors.flat()).toEqual([]);
});

test("refusals say why, joints can be named, and takes that are sent together do not mix", async () => {
  const { session } = await openSession();
  const [first, second] = [await session.spawn(), await session.spawn()];
  const odd = renameLeftLeg(writeBvh(1, { fps: 600, lostFrames: 3 }));
  const names = { left_foot: "<b>4</b>" };
  await expect(playTake(first, odd)).rejects.toThrow("left_foot");
  await expect(playTake(first, "")).rejects.toThrow("empty");
  await expect(playTake(first, new Uint8Array(17 << 20))).rejects.toThrow("A take may have");
  await expect(playTake(first, "Not a take")).rejects.toThrow(RefusedError);
  const [rough, mended] = await Promise.all([
    playTake(first, odd, { names }),
    playTake(second, new Blob([writeBvh(2, { fps: 600, lostFrames: 3 })]), { mend: true }),
  ]);
  expect(rough).toMatchObject({ frames: 31, warnings: [expect.stringContaining("jumps at frame")] });
  expect(mended).toMatchObject({ frames: 61, warnings: [] });
});

test("an aborted take never starts, and a drive ends with a command or the next drive", async () => {
  const { session } = await openSession();
  const character = await session.spawn();
  const earlier = await playTake(character, writeBvh(60, { fps: 10 }));
  const abort = new AbortController();
  const options = { signal: abort.signal, onProgress: () => abort.abort(new Error("Enough")) };
  await expect(playTake(character, writeBvh(2, { fps: 1200 }), options)).rejects.toThrow("Enough");
  earlier.update();
  expect(earlier.isOver).toBe(false);
  const later = await playTake(character, writeBvh(60, { fps: 10 }));
  await earlier.stop();
  for (const drive of [earlier, later]) drive.update();
  expect([earlier.stage, later.stage]).toEqual(["ended", "waiting"]);
  await later.stop();
  expect(await watch(session, later)).toEqual(["ended"]);
});

test("live joints are followed past a refusal, and a cartwheel is unlike", async () => {
  const { session } = await openSession();
  const character = await session.spawn();
  const samples = Array.from({ length: 200 }, (_, at) => jointsAt(at / 200));
  await expect(followJoints(character, [])).rejects.toThrow("at least one sample");
  await expect(followJoints(character, [[1, 2, 3]])).rejects.toThrow("3 numbers");
  const drive = await followJoints(character, samples, { lookaheadMs: 100 });
  const heard = watch(session, drive);
  await drive.send(
    ...Array.from({ length: 121 }, (_, at) => ({ time: at / 120, joints: jointsAt(at / 120, 1.5 * at) })),
  );
  await expect(drive.send({ time: 0, joints: samples[0] })).rejects.toThrow("must rise");
  await drive.end();
  expect([...new Set(await heard)]).toEqual(["started", "unlike", "finished"]);
  await expect(drive.send({ time: 2, joints: samples[0] })).rejects.toThrow("is over");
});

test("a lost connection ends a drive and an upload, and the character can be driven again", async () => {
  const { open } = makeKey();
  const servers = [await serve([DEMO, ...open])];
  const { session, playUntil } = await join(servers);
  const character = await session.spawn("demo", { view: { inspected: true } });
  const drive = await playTake(character, writeBvh(60, { fps: 10 }));
  await playUntil(character, () => expect(followingOf(character)).toBeDefined());
  servers.push(await serve([DEMO, ...open]));
  const onProgress = () => servers[0].signal("SIGKILL");
  await expect(playTake(character, writeBvh(10, { fps: 1200 }), { onProgress })).rejects.toThrow(
    DisconnectedError,
  );
  expect(await watch(session, drive)).toEqual(["ended"]);
  await playUntil(character, () => expect(followingOf(character)).toBeUndefined());
  expect((await playTake(character, writeBvh(1))).frames).toBe(31);
});

test("a room that keeps the character through a lost connection does not play its take on", async () => {
  const sockets: WebSocket[] = [];
  class Listed extends WebSocket {
    constructor(url: string) {
      super(url);
      sockets.push(this);
    }
  }
  const server = await serve([DEMO, ...makeKey().open]);
  const { session, playUntil } = await join([server], { room: "a", WebSocket: Listed });
  const character = await session.spawn("demo", { view: { inspected: true } });
  const drive = await playTake(character, writeBvh(600, { fps: 8 }));
  await playUntil(character, () => expect(followingOf(character)).toBeDefined());
  sockets[0].terminate();
  expect((await watch(session, drive)).at(-1)).toBe("ended");
  await playUntil(character, () => expect(followingOf(character)).toBeUndefined());
  expect(character.resumed).toBe(true);
});
