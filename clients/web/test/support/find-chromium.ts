import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

export const WHOLE_BROWSERS = ["chromium", "chromium-browser", "google-chrome"];
/** The headless shell has no tabs and no interface, and so costs less. */
const PROGRAMS = ["chromium-headless-shell", ...WHOLE_BROWSERS];
/** Software GL is a costly way to composite a page. */
export const SOFTWARE_WEBGL = [
  "--use-angle=swiftshader",
  "--enable-unsafe-swiftshader",
  "--disable-gpu-compositing",
];

export function findChromium(programs = PROGRAMS): string {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const path = programs.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!path) throw new Error(`The browser tests need one of these on PATH: ${programs.join(", ")}.`);
  return path;
}
