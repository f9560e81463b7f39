// The real `kinemesh` program, from the CMake build folder that KINEMESH_BUILD names.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { onTestFinished } from "vitest";

const BUILD = resolve(
  process.env.KINEMESH_BUILD ?? fileURLToPath(new URL("../../../../build", import.meta.url)),
);
const PROGRAM = join(BUILD, "kinemesh");
export const DEMO = join(BUILD, "demo.kmc");

export interface Server {
  /** The page's address. */
  url: URL;
  /** The WebSocket's. */
  stream: string;
  stop(): Promise<void>;
}

/** Serves on loopback until it is stopped or the test ends. */
export async function serve(operands: string[], port = "0"): Promise<Server> {
  const child = spawn(PROGRAM, [
    "serve",
    ...operands,
    "--port",
    port,
    "--threads",
    "1",
    "--max-load",
    "1000",
  ]);
  let log = "";
  child.stderr.on("data", (text) => {
    log += text;
  });
  const ended = once(child, "close");
  const stop = async () => {
    child.kill();
    await ended;
  };
  onTestFinished(stop);
  const [address] = await Promise.race([
    once(createInterface(child.stdout), "line"),
    ended.then(() => Promise.reject(new Error(`kinemesh serve ended without an address:\n${log}`))),
  ]);
  const url = new URL(address);
  return { url, stream: `ws://${url.host}/stream`, stop };
}

/** A folder that is removed when the test ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "kinemesh-web-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Rejects if the program fails. */
export async function run(words: string[]): Promise<void> {
  const running = promisify(execFile)(PROGRAM, words);
  onTestFinished(() => void running.child.kill());
  await running;
}

/** Builds a manifest, and returns the character file's path. */
export async function build(manifest: string): Promise<string> {
  const file = join(scratchFolder(), "character.kmc");
  await run(["build", manifest, "-o", file]);
  return file;
}
