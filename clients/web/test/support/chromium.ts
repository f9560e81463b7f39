import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";
import { beforeAll } from "vitest";

const PROGRAMS = ["chromium", "chromium-browser", "google-chrome"];
const SOFTWARE_WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"];

/** Keeps a Chromium for the enclosing suite. Unless other flags are given, its WebGL needs no graphics card. */
export function useChromium(args = SOFTWARE_WEBGL): () => Browser {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: [...args, "--disable-quic"] });
    return () => browser.close();
  });
  return () => browser;
}

function findChromium(): string {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const path = PROGRAMS.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!path) throw new Error(`The browser tests need one of these on PATH: ${PROGRAMS.join(", ")}.`);
  return path;
}
