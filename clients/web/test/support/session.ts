import { onTestFinished } from "vitest";
import WebSocket from "ws";
import { type Character, connect, type Pose, type SessionOptions } from "../../src/client";
import { eventually } from "./eventually";
import { DEMO, serve } from "./kinemesh";

/** A real server and a session on it, until the test ends. */
export async function openSession(files = [DEMO], options: SessionOptions = {}) {
  const server = await serve(files);
  const session = await connect(server.url, { WebSocket, fixedViews: true, ...options });
  onTestFinished(() => session.close());
  /** Plays on until `check` holds. */
  const playUntil = (character: Character, check: (pose: Pose) => void = () => {}) =>
    eventually(() => {
      session.update();
      if (!character.pose) throw new Error("There is no pose yet.");
      check(character.pose);
      return character.pose;
    });
  return { server, session, playUntil };
}
