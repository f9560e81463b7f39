// Long lists of four numbers, as textures that a shader reads by index.
import { DataTexture, FloatType, IntType, RGBAFormat, RGBAIntegerFormat } from "three";

/** The widest texture that every WebGL 2 has. */
const WIDTH_BITS = 11;
export const TABLE_WIDTH = 1 << WIDTH_BITS;

export const TABLE_GLSL = /* glsl */ `
  ivec2 tablePlace(int index) {
    return ivec2(index & ${TABLE_WIDTH - 1}, index >> ${WIDTH_BITS});
  }`;

export interface Table<Values> {
  values: Values;
  texture: DataTexture;
}

/** Of zeros, with room for at least `entries`. It is uploaded when it is first drawn with. */
export function integerTable(entries: number): Table<Int32Array> {
  const rows = rowsFor(entries);
  const values = new Int32Array(4 * TABLE_WIDTH * rows);
  const texture = new DataTexture(values, TABLE_WIDTH, rows, RGBAIntegerFormat, IntType);
  texture.needsUpdate = true;
  return { values, texture };
}

export function floatTable(entries: number): Table<Float32Array> {
  const rows = rowsFor(entries);
  const values = new Float32Array(4 * TABLE_WIDTH * rows);
  return { values, texture: new DataTexture(values, TABLE_WIDTH, rows, RGBAFormat, FloatType) };
}

function rowsFor(entries: number): number {
  return Math.max(1, Math.ceil(entries / TABLE_WIDTH));
}
