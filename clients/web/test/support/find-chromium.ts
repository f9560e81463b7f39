import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

// The headless shell starts no browser interface, and software GL is a costly way to composite a page.
const PROGRAMS = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];
export const SOFTWARE_WEBGL = [
  "--use-angle=swiftshader",
  "--enable-unsafe-swiftshader",
  "--disable-gpu-compositing",
];

export function findChromium(): string {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const path = PROGRAMS.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!path) throw new Error(`The browser tests need one of these on PATH: ${PROGRAMS.join(", ")}.`);
  return path;
}
