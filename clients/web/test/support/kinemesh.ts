// The real `kinemesh` program, from the CMake build folder that KINEMESH_BUILD names.
import { execFile, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, onTestFinished } from "vitest";
import { eventually } from "./eventually";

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
  /** By default at once. SIGTERM drains. Resolves when it has exited. */
  stop(signal?: NodeJS.Signals): Promise<void>;
  signal(signal: NodeJS.Signals): void;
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
  const stop = async (signal: NodeJS.Signals = "SIGINT") => {
    child.kill(signal);
    await ended;
  };
  onTestFinished(() => stop("SIGKILL"));
  const [address] = await Promise.race([
    once(createInterface(child.stdout), "line"),
    ended.then(() => Promise.reject(new Error(`kinemesh serve ended without an address:\n${log}`))),
  ]);
  const url = new URL(address);
  return {
    url,
    stream: `${url.origin.replace("http", "ws")}/stream`,
    stop,
    signal: (signal) => void child.kill(signal),
  };
}

/** A folder that is removed when the test ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "kinemesh-web-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Resolves to what the program printed, and rejects if it fails. */
export async function run(words: string[]): Promise<string> {
  const running = promisify(execFile)(PROGRAM, words);
  onTestFinished(() => void running.child.kill());
  return (await running).stdout;
}

/** What `kinemesh synth --json` says of a plan that is proven best. A busy machine may cut a search short of that. */
export function provenBySynth(operands: string[]) {
  return eventually(async () => {
    const plan = JSON.parse(await run(["synth", ...operands, "--json"]));
    expect(plan.optimal).toBe(true);
    return plan;
  });
}

/** Builds a manifest, and returns the character file's path. */
export async function build(manifest: string): Promise<string> {
  const file = join(scratchFolder(), "character.kmc");
  await run(["build", manifest, "-o", file]);
  return file;
}

/** The same for real data, whose characters all tests share. */
export async function buildOnce(manifest: string): Promise<string> {
  const script = fileURLToPath(new URL("../../../../tests/support/built.sh", import.meta.url));
  return (await promisify(execFile)(script, [BUILD, manifest])).stdout;
}

/** A new key: the flags that give it to a server, and a way to mint its tokens. */
export function makeKey() {
  const file = join(scratchFolder(), "key");
  writeFileSync(file, randomBytes(32).toString("hex"), { mode: 0o600 });
  const flags = ["--key-file", file];
  return {
    flags,
    /** For servers that want the key only for resuming. */
    open: [...flags, "--guests", "player"],
    mint: async (...claims: string[]) => (await run(["token", ...flags, ...claims])).trim(),
  };
}
