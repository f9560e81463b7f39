// Characters with a moving appearance, whose every picture is known.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, scratchFolder } from "./kinemesh";
import type { Pixel } from "./visitor";

export const FRAMES = 16;
/** Of the poster's textures. */
export const SIDE = 256;
/** Of the width, for each frame: the print slides right for the first half of the frames, and then back. */
const SLIDE = 0.007;
const CELLS = 8;

/** An upright rectangle that faces +Z, from x = -width / 2 and y = 0. */
interface Card {
  width: number;
  height: number;
  z: number;
}

/** Blotches of green and blue, from a fifth to a twelfth of the side. It is darker at the bottom. */
export function print(u: number, v: number): Pixel {
  const wave = (across: number, up: number) => Math.sin(2 * Math.PI * (across * u + up * v));
  const green = 130 + 45 * wave(11, 2) + 35 * wave(4, -5);
  const blue = 130 + 45 * wave(9, -6) + 35 * wave(3, 4);
  return [40, green, blue].map((value) => value * (0.6 + 0.4 * v));
}

export const printOfFrame = (frame: number) => (u: number, v: number) =>
  print(u - SLIDE * Math.min(frame, FRAMES - frame), v);

/** `paint` is given the middle of each pixel, from 0 to 1 and with v upwards. */
export function paintPicture(side: number, paint: (u: number, v: number) => Pixel): Pixel[] {
  return Array.from({ length: side * side }, (_, at) =>
    paint(((at % side) + 0.5) / side, 1 - (Math.floor(at / side) + 0.5) / side),
  );
}

function writePicture(file: string, side: number, paint: (u: number, v: number) => Pixel): void {
  const pixels = Buffer.from(paintPicture(side, paint).flat().map(Math.round));
  writeFileSync(file, Buffer.concat([Buffer.from(`P6\n${side} ${side}\n255\n`), pixels]));
}

/** As OBJ, with UVs or else with this colour at every vertex. */
function writeCards(file: string, cards: Card[], colour?: Pixel): void {
  const lines = cards.flatMap(({ width, height, z }, card) => {
    const row = CELLS + 1;
    const vertices = Array.from({ length: row * row }, (_, at) => {
      const [u, v] = [(at % row) / CELLS, Math.floor(at / row) / CELLS];
      const place = `v ${width * (u - 0.5)} ${height * v} ${z}`;
      return colour ? `${place} ${colour.map((value) => value / 255).join(" ")}` : `${place}\nvt ${u} ${v}`;
    });
    const faces = Array.from({ length: CELLS * CELLS }, (_, cell) => {
      const first = 1 + card * row * row + cell + Math.floor(cell / CELLS);
      const corners = [first, first + 1, first + row + 1, first + row];
      return `f ${corners.map((at) => (colour ? at : `${at}/${at}`)).join(" ")}`;
    });
    return [...vertices, ...faces];
  });
  writeFileSync(file, `${lines.join("\n")}\n`);
}

function makeFolder(parent: string, name: string): string {
  mkdirSync(join(parent, name));
  return join(parent, name);
}

function buildManifest(folder: string, manifest: object): Promise<string> {
  // JSON is also YAML.
  writeFileSync(join(folder, "character.yaml"), JSON.stringify({ units: "m", up: "y", ...manifest }));
  return build(join(folder, "character.yaml"));
}

/** A card of a metre square, that stands still while its print slides. Returns the character file's path. */
export function buildPoster(): Promise<string> {
  const folder = scratchFolder();
  const [frames, textures] = ["frames", "textures"].map((name) => makeFolder(folder, name));
  for (let frame = 0; frame < FRAMES; frame++) {
    // Its top nods by a little, so that there is a cycle to find.
    const height = 1 + 0.002 * Math.sin((2 * Math.PI * frame) / FRAMES);
    writeCards(join(frames, `${frame}.obj`), [{ width: 1, height, z: 0 }]);
    writePicture(join(textures, `${frame}.ppm`), SIDE, printOfFrame(frame));
  }
  return buildManifest(folder, {
    name: "poster",
    clips: { slide: { source: "frames", textures: "textures" } },
  });
}

export const WALL = { width: 1, height: 1, z: 0 };
export const POST = { width: 0.16, height: 1, z: 0.4 };
export const [POST_COLOUR, OWN_COLOUR, BACKDROP] = [
  [230, 30, 30],
  [120, 120, 120],
  [255, 255, 0],
];
/** All look at the wall's middle from this far, at its height, with this tangent of half their field of view. */
export const LENS = { distance: 3, tangent: 0.22 };
/** Degrees round to the side of +X. None looks from straight ahead. */
const BEARINGS = [-45, -15, 15, 45, 70];
const PHOTOGRAPH_SIDE = 200;

/** What a camera at that bearing sees of the wall with its print and the red post in front of it. */
export const viewFrom = (bearing: number) => (u: number, v: number) => {
  const [sine, cosine] = [Math.sin, Math.cos].map((part) => part((bearing * Math.PI) / 180));
  const [right, up] = [u, v].map((each) => LENS.tangent * (2 * each - 1));
  for (const card of [POST, WALL]) {
    const depth = (LENS.distance * cosine - card.z) / (cosine + right * sine);
    const [x, y] = [LENS.distance * sine + depth * (right * cosine - sine), 0.5 + depth * up];
    if (Math.abs(x) < card.width / 2 && y > 0 && y < card.height)
      return card === POST ? POST_COLOUR : print(x + 0.5, y);
  }
  return BACKDROP;
};

/** K, R and t as one matrix, with the top left pixel's centre at (0, 0). */
function calibrate(bearing: number): string {
  const [sine, cosine] = [Math.sin, Math.cos].map((part) => part((bearing * Math.PI) / 180));
  const [focal, centre] = [PHOTOGRAPH_SIDE / 2 / LENS.tangent, (PHOTOGRAPH_SIDE - 1) / 2];
  const forwards = [-sine, 0, -cosine, LENS.distance];
  const rows = [
    [cosine, 0, -sine, 0],
    [0, -1, 0, 0.5],
  ].map((axis) => axis.map((value, at) => focal * value + centre * forwards[at]));
  return `${[...rows, forwards].map((row) => row.join(" ")).join("\n")}\n`;
}

/**
 * That wall and post with the photographs of a studio. They are plain grey: by textures if they are aligned, and else by
 * vertex colours. Returns the character file's path.
 */
export function buildExhibit(aligned: boolean): Promise<string> {
  const folder = scratchFolder();
  const frames = makeFolder(folder, "frames");
  const cameras = BEARINGS.map((bearing) => {
    const images = makeFolder(folder, `images${bearing}`);
    writeFileSync(join(folder, `camera${bearing}.txt`), calibrate(bearing));
    for (const frame of [0, 1, 2])
      writePicture(join(images, `${frame}.ppm`), PHOTOGRAPH_SIDE, viewFrom(bearing));
    return { calibration: `camera${bearing}.txt`, images: `images${bearing}` };
  });
  const textures = makeFolder(folder, "textures");
  for (const frame of [0, 1, 2]) {
    writeCards(join(frames, `${frame}.obj`), [WALL, POST], aligned ? undefined : OWN_COLOUR);
    writePicture(join(textures, `${frame}.ppm`), 16, () => OWN_COLOUR.map((value) => value + frame));
  }
  writeFileSync(join(folder, "studio.yaml"), JSON.stringify({ units: "m", up: "y", cameras }));
  const clips = { stand: { source: "frames", ...(aligned && { textures: "textures" }) } };
  return buildManifest(folder, { name: "exhibit", aligned, studio: "studio.yaml", clips });
}
