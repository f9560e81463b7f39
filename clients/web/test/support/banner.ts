// A textured character: a square banner that waves, with a pennant on top. Seen from the front it is
//
//        yellow
//     red     green
//     blue    grey
//
// The halves lie apart and swapped in the image, so a seam runs down the middle.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, scratchFolder } from "./kinemesh";
import type { Pixel } from "./visitor";

export interface BannerOptions {
  /** Vertices along an edge; odd. */
  side?: number;
  /** In the file. Unused ones make up the number, and the pennant's come last. */
  vertices?: number;
  /** The pennant uses the banner's upper corners and there is a seam; else no vertex has two UVs. */
  seams?: boolean;
  /** The pennant has a yellow material of its own. */
  twoMaterials?: boolean;
}

const SIDE = 9;
const PERIOD_FRAMES = 8;
const FRAMES = 2 * PERIOD_FRAMES + 1;
const WIDTH = 0.8;
const TOP = 1.2;
const APEX = 1.8;

const COLOURS = { r: [220, 20, 20], g: [20, 200, 20], b: [20, 20, 220], k: [60, 60, 60], y: [230, 210, 10] };
/** The image's blocks, from the top. Without a seam, the banner takes the last two columns. */
const BLOCKS = ["gyrrg", "kybbk"];
const BLOCK_PIXELS = 16;

/** How many vertices more than the file's are drawn. */
export const SEAM_COPIES = SIDE + 2;

/** Builds it, and returns the character file's path. */
export function buildBanner(options: BannerOptions = {}): Promise<string> {
  const folder = scratchFolder();
  const { text, rest } = writeMesh(options);
  writeFileSync(join(folder, "banner.obj"), text);
  writeFileSync(join(folder, "banner.mtl"), "newmtl cloth\nmap_Kd banner.ppm\nnewmtl gold\nKd 0.8 0.64 0\n");
  writeFileSync(join(folder, "banner.ppm"), paint());
  writeFileSync(join(folder, "wave.pc2"), wave(rest));
  writeFileSync(
    join(folder, "banner.yaml"),
    "name: banner\nmesh: banner.obj\nunits: m\nup: y\nclips: {wave: wave.pc2}\n",
  );
  return build(join(folder, "banner.yaml"));
}

function writeMesh({ side = SIDE, vertices = 0, seams = true, twoMaterials = false }: BannerOptions) {
  const last = side - 1;
  const place = (at: number) => [WIDTH * ((at % side) / last - 0.5), (TOP * Math.floor(at / side)) / last];
  const pennant = [
    ...(seams
      ? []
      : [
          [-WIDTH / 2, TOP, 0],
          [WIDTH / 2, TOP, 0],
        ]),
    [0, APEX, 0],
  ];
  const rest = Array.from({ length: Math.max(side * side, vertices - pennant.length) }, (_, at) => [
    ...place(at % (side * side)),
    at < side * side ? 0 : -0.01,
  ]).concat(pennant);

  const uvs: string[] = [];
  const corner = (vertex: number, u: number, v: number) => `${vertex + 1}/${uvs.push(`vt ${u} ${v}`)}`;
  const faces = ["usemtl cloth"];
  for (let cell = 0; cell < last * last; cell++) {
    const [column, row] = [cell % last, Math.floor(cell / last)];
    const onLeft = column < last / 2;
    const corners = [
      [0, 0],
      [1, 0],
      [1, 1],
      [0, 1],
    ].map(([right, up]) => {
      const across = 0.1 + (1.8 * (column + right)) / last;
      const block = !seams ? 3 + across : onLeft ? 2.2 + across : 0.8 * (across - 0.8);
      return corner(
        (row + up) * side + column + right,
        block / BLOCKS[0].length,
        0.1 + (0.8 * (row + up)) / last,
      );
    });
    faces.push(`f ${corners.join(" ")}`);
  }
  const base = seams ? [last * side, side * side - 1] : [rest.length - 3, rest.length - 2];
  faces.push(twoMaterials ? "usemtl gold" : "");
  faces.push(`f ${[...base, rest.length - 1].map((vertex) => corner(vertex, 0.3, 0.5)).join(" ")}`);
  const lines = ["mtllib banner.mtl", ...rest.map((position) => `v ${position.join(" ")}`), ...uvs, ...faces];
  return { text: `${lines.join("\n")}\n`, rest };
}

function paint(): Buffer {
  const [width, height] = [BLOCKS[0].length * BLOCK_PIXELS, BLOCKS.length * BLOCK_PIXELS];
  const pixels = Array.from({ length: width * height }, (_, at) => {
    const block = BLOCKS[Math.floor(at / width / BLOCK_PIXELS)][Math.floor((at % width) / BLOCK_PIXELS)];
    return COLOURS[block as keyof typeof COLOURS];
  });
  return Buffer.concat([Buffer.from(`P6\n${width} ${height}\n255\n`), Buffer.from(pixels.flat())]);
}

function wave(rest: number[][]): Buffer {
  const header = Buffer.alloc(32);
  header.write("POINTCACHE2");
  header.writeInt32LE(1, 12);
  header.writeInt32LE(rest.length, 16);
  header.writeFloatLE(1, 24);
  header.writeInt32LE(FRAMES, 28);
  const positions = new Float32Array(3 * FRAMES * rest.length);
  for (let at = 0; at < FRAMES * rest.length; at++) {
    const [x, y, z] = rest[at % rest.length];
    const phase = (2 * Math.PI * Math.floor(at / rest.length)) / PERIOD_FRAMES;
    positions.set([x, y, z + 0.02 * y * Math.sin(phase + 4 * y)], 3 * at);
  }
  return Buffer.concat([header, Buffer.from(positions.buffer)]);
}

const HUES = {
  yellow: ([r, g, b]: Pixel) => Math.min(r, g) > b + 90,
  red: ([r, g, b]: Pixel) => r > Math.max(g, b) + 90,
  green: ([r, g, b]: Pixel) => g > Math.max(r, b) + 90,
  blue: ([r, g, b]: Pixel) => b > Math.max(r, g) + 90,
  // Taken as linear, the image's grey would come out at over 110.
  grey: (pixel: Pixel) => Math.max(...pixel) < 90 && Math.max(...pixel) - Math.min(...pixel) < 25,
};

/** What is wrong with a picture of the banner's front, `width` pixels wide. */
export function faultsInPicture(pixels: Pixel[], width: number): string[] {
  const [yellow, red, green, blue, grey] = Object.values(HUES).map((holds) => {
    const places = pixels.flatMap((pixel, at) => (holds(pixel) ? [at] : []));
    const mean = (of: (at: number) => number) => places.reduce((sum, at) => sum + of(at), 0) / places.length;
    return { area: places.length, x: mean((at) => at % width), y: mean((at) => at / width) };
  });
  // By construction, the five parts are of one size.
  const areas = [yellow, red, green, blue, grey].map(({ area }) => area);
  const checks = {
    [`unequal areas ${areas}`]: Math.min(...areas) > Math.max(0.6 * Math.max(...areas), 0.02 * pixels.length),
    mirrored: red.x < yellow.x && yellow.x < green.x && blue.x < grey.x,
    "upside down": yellow.y < red.y && red.y < blue.y && green.y < grey.y,
  };
  return Object.entries(checks).flatMap(([fault, holds]) => (holds ? [] : [fault]));
}
