// `kinemesh/plan` against a real server, with `kinemesh synth` as the reference.
import { readFileSync } from "node:fs";
import { join as joinPath } from "node:path";
import { expect, test } from "vitest";
import { type Character, DisconnectedError, EventKind, RefusedError, type Session } from "../../src/client";
import { Planner, type Progress } from "../../src/plan";
import { eventually } from "../support/eventually";
import { buildFlipbook, trianglesOfPage } from "../support/flipbook";
import { DEMO, provenBySynth, run, scratchFolder, serve } from "../support/kinemesh";
import { framesOf } from "../support/outputs";
import { join, openSession } from "../support/session";

const keys = [
  { clip: "walk", frame: 20 },
  { clip: "jog", frame: 30 },
];
const FROM_TO = ["--from", "walk:20", "--to", "jog:30"];

async function openPlanner(operands = [DEMO], inspected = false) {
  const opened = await openSession(operands);
  const character = await opened.session.spawn("demo", { view: { inspected } });
  return { ...opened, character, planner: new Planner(character) };
}

/** Updates at each frame that comes, until the plan is over. */
function watch(session: Session, progress: Progress, look: (character: Character) => void): Promise<void> {
  return new Promise((resolve) => {
    const off = session.on("frame", (character) => {
      session.update();
      progress.update();
      look(character);
      if (!progress.isOver) return;
      off();
      resolve();
    });
  });
}

test("the graph is the one that `kinemesh info` lists", async () => {
  const { planner, character } = await openPlanner();
  const [{ takes, bridges }, info] = await Promise.all([planner.graph(), run(["info", DEMO])]);
  expect(character.description.canPlan).toBe(true);
  expect(info).toContain(`surface motion graph: ${bridges.length} transitions`);
  const rows = info.matchAll(/(\S+) +frames +(\d+) to +(\d+) +connected from +(\d+) to +(\d+)/g);
  expect(
    takes.map(({ name, firstFrame, frameCount, firstConnected, connectedCount }) =>
      [
        name,
        firstFrame,
        firstFrame + frameCount - 1,
        firstConnected,
        firstConnected + connectedCount - 1,
      ].join(),
    ),
  ).toEqual(Array.from(rows, (row) => row.slice(1).join()));
});

test("a plan is the one that `kinemesh synth` finds, and a pose is its first frame", async () => {
  const { planner, character } = await openPlanner();
  const file = joinPath(scratchFolder(), "plan.pc2");
  const expected = await provenBySynth([DEMO, ...FROM_TO, "--deadline", "0.5", "-o", file]);
  const plan = await eventually(async () => {
    const found = await planner.find({ keys, deadlineMs: 500 });
    expect(found.optimal).toBe(true);
    return found;
  });
  expect(plan).toMatchObject({ frames: expected.frames, keyStarts: expected.key_frames });
  expect(plan.distance).toBeCloseTo(expected.distance, 4);
  expect(plan.segments.map(({ clip }) => clip)).toEqual(expected.segments.map(({ clip }: never) => clip));

  const points = await planner.pose(keys[0]);
  const [first] = framesOf(readFileSync(file));
  const gaps = character.description.vertexPoints.flatMap((point, vertex) =>
    [0, 1, 2].map((axis) => points[3 * point + axis] - first[3 * vertex + axis]),
  );
  expect(Math.max(...gaps.map(Math.abs))).toBeLessThan(0.002);
});

test("an unaligned character's frames come as meshes, and asking for the wrong kind is refused", async () => {
  const { session, planner: aligned } = await openPlanner([DEMO, await buildFlipbook("images")]);
  const planner = new Planner(await session.spawn("images"));
  for (const frame of [3, 8]) {
    const mesh = await planner.mesh({ clip: "flip", frame });
    expect(mesh.triangles).toHaveLength(3 * trianglesOfPage(frame));
    expect(mesh.parts[0].image?.data.length).toBeGreaterThan(0);
    mesh.release();
  }
  await expect(planner.pose({ clip: "flip", frame: 3 })).rejects.toThrow("Ask for the mesh");
  await expect(aligned.mesh(keys[0])).rejects.toThrow("Ask for the pose");
  expect(session.state).toBe("open");
});

test("targets are met, and 0 asks for the least", async () => {
  const { planner } = await openPlanner();
  // A busy machine may cut a search short before it has got that far.
  await eventually(async () => {
    const aimed = await planner.find({ keys, distance: 12, time: 9, deadlineMs: 500 });
    expect(Math.abs(aimed.distance - 12)).toBeLessThan(0.5);
    expect(Math.abs(aimed.time - 9)).toBeLessThan(0.5);
  });
  const around = [keys[0], { clip: "jump_high", frame: 30 }, keys[1]];
  await eventually(async () => {
    const free = await planner.find({ keys: around, deadlineMs: 500 });
    const least = await planner.find({ keys: around, time: 0, deadlineMs: 500 });
    expect(least.time).toBeLessThan(free.time);
  });
});

test("progress counts the frames of a take that closes on itself exactly", async () => {
  const { planner, session } = await openPlanner([DEMO], true);
  const closing = (await planner.graph()).takes.filter(({ closes }) => closes);
  expect(closing.map(({ name }) => name)).not.toContain("walk");
  const [{ name: clip, frameCount }] = closing;
  const progress = await planner.perform({ keys: [5, frameCount - 3].map((frame) => ({ clip, frame })) });
  const errors = [0];
  await watch(session, progress, ({ pose }) => {
    const layer = pose?.layers.at(-1);
    if (progress.stage !== "playing" || layer?.via !== clip) return;
    errors.push(Math.abs(layer.phase * frameCount - (5 + progress.frame)));
  });
  expect(Math.max(...errors)).toBeLessThan(0.01);
});

test.each([true, false])("a character plays a plan to its end (inspected: %s)", async (inspected) => {
  const { planner, session } = await openPlanner([DEMO], inspected);
  const progress = await planner.perform({ keys, distance: 6 });
  const { plan } = progress;
  expect(progress.stage).toBe("waiting");
  const kinds: EventKind[] = [];
  const frames: number[] = [];
  const misplaced: number[] = [];
  await watch(session, progress, ({ events, pose }) => {
    kinds.push(...events.map(({ kind }) => kind).filter((kind) => kind >= EventKind.PLAN_STARTED));
    if (progress.stage !== "playing") return;
    const { frame } = progress;
    frames.push(frame);
    // The next layer begins on a segment's last frame.
    const segment = plan.segments.find(
      (each) => frame > each.start && frame < each.start + each.lastFrame - each.firstFrame,
    );
    if (inspected && segment && pose?.layers.at(-1)?.via !== segment.clip) misplaced.push(frame);
  });
  expect(kinds).toEqual([EventKind.PLAN_STARTED, EventKind.PLAN_FINISHED]);
  expect(progress).toMatchObject({ stage: "finished", frame: plan.frames - 1 });
  expect(frames).toEqual([...frames].sort((a, b) => a - b));
  expect(frames.at(-1)).toBeGreaterThan(plan.frames / 2);
  expect(misplaced).toEqual([]);
});

test("a command or another plan ends a plan, but a refused one and a search do not", async () => {
  const { planner, session, character } = await openPlanner();
  const stageOf = (progress: Progress) => {
    session.update();
    progress.update();
    return progress.stage;
  };
  const first = await planner.perform({ keys, time: 60 });
  await eventually(() => expect(stageOf(first)).toBe("playing"));
  await expect(character.play("fly")).rejects.toBeInstanceOf(RefusedError);
  await planner.find({ keys });
  expect(stageOf(first)).toBe("playing");
  const second = await planner.perform({ keys, time: 60 });
  expect([stageOf(first), stageOf(second)]).toEqual(["ended", "waiting"]);
  await character.head(0, 0);
  expect(stageOf(second)).toBe("ended");
});

test("what cannot be done is refused with the reason, and the session goes on", async () => {
  const { planner, session, character } = await openPlanner([DEMO, "--private-basis", "demo"]);
  const attempts: [() => Promise<unknown>, RegExp][] = [
    [() => planner.find({ keys: keys.slice(1) }), /from 2 to 1024 key frames/],
    [() => planner.find({ keys: [keys[0], { clip: "fly", frame: 0 }] }), /no clip "fly"/],
    [() => planner.find({ keys: [keys[0], { clip: "jog", frame: 1.5 }] }), /whole number from 0, not 1.5/],
    [() => planner.perform({ keys: [{ clip: "walk", frame: 75 }, keys[1]] }), /walk/],
    [() => planner.find({ keys, distance: -1 }), /distance in metres must be from 0/],
    [() => planner.find({ keys, deadlineMs: 501 }), /the most is 500/],
    [() => planner.pose({ clip: "walk", frame: -1 }), /whole number/],
    [() => planner.pose(keys[0]), /does not hand out the frames/],
  ];
  for (const [attempt, reason] of attempts) {
    await expect(attempt()).rejects.toMatchObject({
      name: "RefusedError",
      message: expect.stringMatching(reason),
    });
  }
  expect(session.state).toBe("open");
  await character.remove();
  await expect(planner.find({ keys })).rejects.toThrow("has been removed");
});

test("another's character can be planned for but not made to play, and none without a connection", async () => {
  const server = await serve([DEMO]);
  const [owner, guest] = await Promise.all([0, 1].map(() => join([server], { room: "stage" })));
  const own = await owner.session.spawn();
  await eventually(() => expect(guest.session.others).toHaveLength(1));
  const planner = new Planner(guest.session.others[0]);
  expect((await planner.find({ keys })).segments[0]).toMatchObject({ clip: "walk", firstFrame: 20 });
  await expect(planner.perform({ keys })).rejects.toThrow("belongs to another connection");
  await server.stop("SIGKILL");
  await eventually(() => expect(owner.session.state).toBe("reconnecting"));
  await expect(new Planner(own).perform({ keys })).rejects.toBeInstanceOf(DisconnectedError);
});
