// Unaligned characters: an upright card that has another grid in every frame. Seen from the front, its upper half is
// green and its lower half blue.
//
// With images, each frame's UVs lie in another column of its own image, and all other columns are red. So any red means
// that a frame was drawn with another's image.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, scratchFolder } from "./kinemesh";

export const PAGES = 12;
export const CARD = { width: 0.8, height: 1.6 };
/** Rows of the grid; it has 2 + its frame's number columns. */
const ROWS = 8;

export const trianglesOfPage = (page: number) => 2 * ROWS * (page + 2);

/** Builds it under the name of its kind, and returns the character file's path. */
export function buildFlipbook(kind: "images" | "colours"): Promise<string> {
  const folder = scratchFolder();
  mkdirSync(join(folder, "pages"));
  for (let page = 0; page < PAGES; page++) {
    const stem = String(page).padStart(4, "0");
    const write = (extension: string, content: string | Buffer) =>
      writeFileSync(join(folder, "pages", `${stem}.${extension}`), content);
    write("obj", (kind === "images" ? `mtllib ${stem}.mtl\nusemtl card\n` : "") + writeCard(page, kind));
    if (kind === "colours") continue;
    write("mtl", `newmtl card\nmap_Kd ${stem}.ppm\n`);
    write("ppm", paint(page));
  }
  const manifest = join(folder, "character.yaml");
  writeFileSync(manifest, `name: ${kind}\naligned: false\nunits: m\nup: y\nclips: {flip: pages}\n`);
  return build(manifest);
}

function writeCard(page: number, kind: "images" | "colours"): string {
  const columns = page + 2;
  const lines: string[] = [];
  for (let row = 0; row <= ROWS; row++) {
    for (let column = 0; column <= columns; column++) {
      const [across, up] = [column / columns, row / ROWS];
      const bulge = 0.05 * Math.sin(Math.PI * across);
      const place = `v ${CARD.width * (across - 0.5)} ${CARD.height * up} ${bulge}`;
      if (kind === "colours") lines.push(`${place} ${up > 0.5 ? "0 1 0" : up < 0.5 ? "0 0 1" : "0 0.5 0.5"}`);
      else lines.push(place, `vt ${(page + 0.4 + 0.2 * across) / PAGES} ${0.1 + 0.8 * up}`);
    }
  }
  for (let cell = 0; cell < ROWS * columns; cell++) {
    const first = 1 + cell + Math.floor(cell / columns);
    const corners = [first, first + 1, first + columns + 2, first + columns + 1];
    lines.push(`f ${corners.map((at) => (kind === "images" ? `${at}/${at}` : at)).join(" ")}`);
  }
  return `${lines.join("\n")}\n`;
}

/** Their sizes differ too. */
function paint(page: number): Buffer {
  const [width, height] = [16 * PAGES, page < PAGES / 2 ? 32 : 48];
  const pixels = Array.from({ length: width * height }, (_, at) => {
    if (Math.floor((at % width) / 16) !== page) return [255, 0, 0];
    return at < (width * height) / 2 ? [0, 255, 0] : [0, 0, 255];
  });
  return Buffer.concat([Buffer.from(`P6\n${width} ${height}\n255\n`), Buffer.from(pixels.flat())]);
}
