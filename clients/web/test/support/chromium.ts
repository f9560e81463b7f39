import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";

const PROGRAMS = ["chromium", "chromium-browser", "google-chrome"];
const SOFTWARE_WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"];

/** Starts the first Chromium on PATH, with WebGL that needs no graphics card unless other flags are given. */
export function launchChromium(args = SOFTWARE_WEBGL): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const executablePath = PROGRAMS.flatMap((name) => folders.map((folder) => join(folder, name))).find(
    existsSync,
  );
  if (!executablePath)
    throw new Error(`The browser tests need one of these on PATH: ${PROGRAMS.join(", ")}.`);
  return chromium.launch({ executablePath, args: [...args, "--disable-quic"] });
}
