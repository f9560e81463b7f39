// Times the built package in Node.js. It records a walk from a running server, and plays that back without a network.

import WebSocket from "ws";
import { connect, Surface } from "../lib/client.js";

const [address = "ws://127.0.0.1:8080/stream", name = ""] = process.argv.slice(2);
const TICKS = 150;
const RUNS = 40;
const MESSAGE_TICK = 0x0a;

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Sets a character walking on one stream. Recording and playback both do this, so requests get the same numbers. */
async function walk(Socket, stream) {
  const session = await connect(address, { WebSocket: Socket, fixedViews: true, reconnect: false });
  session.on("error", (error) => {
    throw error;
  });
  const character = await session.spawn(name, { view: { stream: "vertex" } });
  if (stream === "basis") {
    if (!(await session.basisOf(character)))
      throw new Error("The server keeps this character's basis private.");
    await character.setView({ stream });
  }
  await character.head(0);
  return { session, character };
}

/** Returns every message. Those from `start` on came while it walked. */
async function record(stream) {
  const messages = [];
  class Recorder extends WebSocket {
    constructor(url) {
      super(url);
      this.on("message", (data) => messages.push(new Uint8Array(data).slice()));
    }
  }
  const { session } = await walk(Recorder, stream);
  const start = messages.length;
  const ticks = () => messages.slice(start).filter((bytes) => bytes[0] === MESSAGE_TICK);
  while (ticks().length < TICKS) {
    if (session.state !== "open") throw session.reason;
    await pause(100);
  }
  session.close();
  return { opening: messages.slice(0, start), ticks: ticks() };
}

/** Returns the milliseconds that each tick took, and a picture after it. */
async function playBack({ opening, ticks }, stream) {
  let hear;
  class Player {
    send() {}
    close() {}
    addEventListener(type, listener) {
      if (type === "message") hear = listener;
    }
  }
  const walking = walk(Player, stream);
  for (const bytes of opening) {
    hear({ data: bytes.buffer });
    await pause(1); // For the next request to be made.
  }
  const { session, character } = await walking;
  const surface = new Surface(character.description);
  const firstTick = session.tick;
  const times = { tick: [], picture: [] };
  for (const { buffer } of ticks) {
    const before = performance.now();
    hear({ data: buffer });
    const between = performance.now();
    session.update();
    surface.update(character.pose.points);
    times.picture.push(performance.now() - between);
    times.tick.push(between - before);
  }
  if (session.tick < firstTick + ticks.length - 1 || character.viewInForce.stream !== stream)
    throw new Error("The recording was not decoded.");
  session.close();
  return times;
}

console.log(
  `Node.js ${process.versions.node}: the mean over ${TICKS} ticks of each one's best (and median) of ${RUNS} runs`,
);
for (const stream of ["vertex", "basis"]) {
  const recording = await record(stream);
  const runs = [];
  while (runs.length < RUNS) runs.push(await playBack(recording, stream));
  const figures = (part) => {
    const sorted = recording.ticks.map((_, at) => runs.map((run) => run[part][at]).sort((a, b) => a - b));
    const atRank = (rank) => (1000 * mean(sorted.map((times) => times[rank]))).toFixed(1);
    return `${atRank(0)} µs (${atRank(RUNS / 2)})`;
  };
  const bytes = mean(recording.ticks.map(({ length }) => length));
  console.log(`${stream} stream, ${bytes.toFixed(0)} bytes a tick`);
  console.log(`  check, decode and buffer a frame: ${figures("tick")}`);
  console.log(`  a picture's points and normals:   ${figures("picture")}`);
}
