import { onTestFinished } from "vitest";
import WebSocket from "ws";
import {
  type Character,
  connect,
  type Pose,
  type SessionEvents,
  type SessionOptions,
} from "../../src/client";
import { eventually } from "./eventually";
import { DEMO, type Server, serve } from "./kinemesh";

/** A real server and a session on it, until the test ends. */
export async function openSession(files = [DEMO], options: SessionOptions = {}) {
  const server = await serve(files);
  return { server, ...(await join([server], options)) };
}

/** A session until the test ends. Each of its connections goes to whichever server is then last in the list. */
export async function join(servers: Server[], options: SessionOptions = {}) {
  class Routed extends WebSocket {
    constructor(url: string) {
      super(servers[servers.length - 1].stream + new URL(url).search);
    }
  }
  const session = await connect(servers[0].url, { WebSocket: Routed, fixedViews: true, ...options });
  onTestFinished(() => session.close());
  /** Plays on until `check` holds. */
  const playUntil = (character: Character, check: (pose: Pose) => void = () => {}) =>
    eventually(() => {
      session.update();
      if (!character.pose) throw new Error("There is no pose yet.");
      check(character.pose);
      return character.pose;
    });
  /** A list that gathers an event's values from now on. */
  const gather = <Type extends keyof SessionEvents>(type: Type) => {
    const values: SessionEvents[Type][] = [];
    session.on(type, (value) => values.push(value));
    return values;
  };
  return { session, playUntil, gather };
}
