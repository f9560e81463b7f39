// Several sessions in one room of a real server.
import { expect, test } from "vitest";
import { RefusedError } from "../../src/client";
import { eventually } from "../support/eventually";
import { DEMO, makeKey, serve } from "../support/kinemesh";
import { buildPyramid } from "../support/pyramid";
import { join } from "../support/session";

const room = "lobby";

test("a viewer sees the owner's character move, and can change its view but nothing else", async () => {
  const { flags, mint } = makeKey();
  const servers = [await serve([DEMO, ...flags])];
  const owner = await join(servers, { room, token: await mint("--rooms", room) });
  const token = await mint("--rooms", room, "--role", "viewer");
  const { session, playUntil, gather } = await join(servers, { room, token, othersView: { interval: 2 } });
  const [arrivals, departures, errors] = [gather("arrive"), gather("leave"), gather("error")];
  const walker = await owner.session.spawn("demo", { label: "Ada <b>" });
  await eventually(() => expect(arrivals).toHaveLength(1));
  const [seen] = arrivals;
  expect(seen).toMatchObject({
    owned: false,
    label: "Ada <b>",
    identity: walker.identity,
    snapshot: undefined,
  });
  expect(session).toMatchObject({ role: "viewer", room, characters: [], others: [seen] });

  await walker.goTo(2, 0);
  await playUntil(seen, ({ x }) => {
    expect(x).toBeCloseTo(2, 0);
    expect(seen.viewInForce).toMatchObject({ stream: "basis", interval: 2 });
  });
  await seen.setView({ stream: "vertex", level: 1 });
  await playUntil(seen, ({ level }) => expect(level).toBe(1));
  for (const attempt of [() => seen.head(0), () => seen.remove(), () => session.spawn()]) {
    await expect(attempt()).rejects.toBeInstanceOf(RefusedError);
  }
  await walker.remove();
  await eventually(() => expect(departures).toEqual([seen]));
  expect([seen.removed, session.others, errors, session.state]).toEqual([true, [], [], "open"]);
});

test("others start in the view that was asked for, as far as their character has it", async () => {
  const servers = [await serve([await buildPyramid("pyramid", "bob"), DEMO])];
  const owner = await join(servers, { room });
  await Promise.all(["demo", "pyramid"].map((name) => owner.session.spawn(name)));
  const { session, playUntil } = await join(servers, { room, othersView: { stream: "vertex", level: 9 } });
  await eventually(() => expect(session.others).toHaveLength(2));
  for (const other of session.others) {
    expect((await playUntil(other)).level).toBe(other.description.levels.length);
    expect(other.view.level).toBe(other.description.levels.length);
  }
});

test("closing takes a crowd out of the room at once", async () => {
  const servers = [await serve([DEMO])];
  const view = { hidden: true, stream: "vertex" } as const;
  const [owner, watcher] = await Promise.all([0, 1].map(() => join(servers, { room, othersView: view })));
  const crowd = await Promise.all(Array.from({ length: 300 }, () => owner.session.spawn("demo", { view })));
  const { snapshot } = crowd[299];
  await crowd[299].goTo(50, 0, 3);
  await crowd[299].setView({ hidden: false });
  await owner.playUntil(crowd[299], ({ x }) => expect(x).toBeGreaterThan(1));
  await eventually(() => expect(watcher.session.others).toHaveLength(300));
  await owner.session.close();
  // Had it been left to wait for its owner, this would take it over as it is there, on its way.
  const heir = await watcher.session.spawn("demo", { snapshot });
  const { x } = await watcher.playUntil(heir);
  expect([heir.resumed, x]).toEqual([true, expect.closeTo(0, 0)]);
  await eventually(() => expect(watcher.session.others).toEqual([]));
});

test("a room outlives its server: those who come back keep their handles, and the rest leave", async () => {
  const operands = [DEMO, ...makeKey().open];
  const servers = [await serve(operands)];
  const othersView = { stream: "vertex" } as const;
  const [mine, friend, quitter] = await Promise.all(
    [true, true, false].map((reconnect) => join(servers, { room, reconnect, othersView })),
  );
  const [, walker] = await Promise.all(
    [mine, friend, quitter].map(({ session }, at) => session.spawn("demo", { label: `${at}` })),
  );
  await eventually(() => expect(mine.session.others).toHaveLength(2));
  const [seen, lost] = mine.session.others.sort((a, b) => a.label.localeCompare(b.label));
  await seen.setView({ level: 1 });
  await mine.playUntil(lost);
  const [arrivals, departures] = [mine.gather("arrive"), mine.gather("leave")];
  const shown: boolean[] = [];
  mine.session.on("state", () => shown.push(lost.pose !== undefined));
  servers.push(await serve(operands));
  await servers[0].stop("SIGKILL");

  await walker.goTo(0, 2);
  await mine.playUntil(seen, ({ z, level }) => expect([z, level]).toEqual([expect.closeTo(2, 0), 1]));
  await eventually(() => expect(departures).toEqual([lost]));
  expect([arrivals, mine.session.others, shown]).toEqual([[], [seen], [true, true]]);
});

test("a character that is taken over stays in sight of its old owner, and obeys the new one", async () => {
  const servers = [await serve([DEMO])];
  const [old, heir] = await Promise.all([0, 1].map(() => join(servers, { room })));
  const [takeovers, departures, errors] = [old.gather("takeover"), old.gather("leave"), old.gather("error")];
  const character = await old.session.spawn();
  const taken = await heir.session.spawn("demo", { snapshot: character.snapshot });
  await eventually(() => expect(takeovers).toEqual([character]));
  expect(old.session).toMatchObject({ characters: [], others: [character] });
  await expect(character.head(0)).rejects.toThrow("belongs to another");
  await taken.goTo(2, 0);
  await old.playUntil(character, ({ x }) => expect(x).toBeCloseTo(2, 0));
  expect([heir.session.others, departures, errors]).toEqual([[], [], []]);
});
