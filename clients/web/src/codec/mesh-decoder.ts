// Decodes the geometry of the mesh stream, to the bit as core/codec/mesh_decoder.c does. docs/mesh-stream.md gives the
// format, and the names that are used here.
import { ByteReader } from "./byte-reader";
import { decompress, readContentSize } from "./zstd";

const SUBJECT = "A mesh";
const LANE_COUNT = 11;
const EDGES_PER_TRIANGLE = 4;
/** Arrays grow by this much more than is needed, since a clip's frames differ a little in size. */
export const HEADROOM = 1.25;

// The steps.
const NEW = 0;
const NEXT = 1;
const PREVIOUS = 2;
const CORNER = 3;
const CLOSE = 4;
const WAIT = 5;
const STEP_KINDS = 6;

// An edge's fields. An edge is known by the place of its first.
const FROM = 0;
const TO = 1;
const BEHIND = 2;
const BEFORE = 3;
const AFTER = 4;
const CLOSED = 5;
const EDGE_SIZE = 6;

export interface MeshLimits {
  readonly mostVertices: number;
  readonly mostTriangles: number;
}

const divide = (numerator: number, denominator: number) =>
  denominator === 0 ? 0 : Math.floor(numerator / denominator + 0.5);

/** Frames do not depend on each other, so one decoder serves any characters. Each call overwrites its arrays. */
export class MeshDecoder {
  vertexCount = 0;
  triangleCount = 0;
  /** u and v are in units of 1 / uvSteps. 0 if there are none. */
  uvSteps = 0;
  hasColours = false;
  /** Of each vertex: x, y, z; then u, v if any; then sRGB and alpha if any. */
  channels = 3;
  /** These two may be longer than the frame. */
  values = new Int16Array(0);
  triangles = new Uint32Array(0);

  readonly #reader = new ByteReader(SUBJECT);
  readonly #lanes = Array.from({ length: LANE_COUNT }, () => new ByteReader(SUBJECT));
  readonly #normal = new Float64Array(3);
  #content = new Uint8Array(0);
  #edges = new Int32Array(0);
  #edgesEnd = 0;
  #verticesRead = 0;

  /** Throws if the bytes are damaged, or hold more than the limits. */
  decode(bytes: Uint8Array, { mostVertices, mostTriangles }: MeshLimits): void {
    const reader = this.#reader.open(bytes);
    const size = readContentSize(reader, 64 + 27 * mostVertices + 16 * mostTriangles);
    if (this.#content.length < size) this.#content = new Uint8Array(Math.ceil(HEADROOM * size));
    decompress(reader, this.#content, size);

    reader.open(this.#content, 0, size);
    this.vertexCount = reader.within(reader.varint(), 0, mostVertices, "its number of vertices");
    this.triangleCount = reader.within(reader.varint(), 0, mostTriangles, "its number of triangles");
    this.uvSteps = reader.varint();
    this.hasColours = reader.within(reader.varint(), 0, 1, "its flag for colours") === 1;
    this.channels = 3 + (this.uvSteps > 0 ? 2 : 0) + (this.hasColours ? 4 : 0);
    for (const lane of this.#lanes) lane.end = reader.varint();
    for (const lane of this.#lanes) lane.open(this.#content, reader.skip(lane.end), reader.at);
    this.#makeRoom();
    this.#readTriangles();
    const isLeftOver = reader.remaining > 0 || this.#lanes.some((lane) => lane.remaining > 0);
    if (isLeftOver || this.#verticesRead !== this.vertexCount) throw this.#misfit();
  }

  #misfit(): Error {
    return this.#reader.damaged("its triangles do not fit its counts");
  }

  #makeRoom(): void {
    const { vertexCount, triangleCount, channels } = this;
    const valueCount = (vertexCount + 1) * channels;
    if (this.values.length < valueCount) this.values = new Int16Array(Math.ceil(HEADROOM * valueCount));
    // The first vertex is predicted from these.
    this.values.fill(0, valueCount - channels, valueCount);
    if (this.triangles.length >= 3 * triangleCount) return;
    const capacity = Math.ceil(HEADROOM * triangleCount);
    this.triangles = new Uint32Array(3 * capacity);
    this.#edges = new Int32Array(EDGE_SIZE * EDGES_PER_TRIANGLE * (capacity + 1));
  }

  /** Each turn makes a triangle, closes an edge for good or adds one, so the limit on edges ends the loop. */
  #readTriangles(): void {
    const { triangles, triangleCount } = this;
    const edges = this.#edges;
    this.#edgesEnd = this.#verticesRead = 0;
    // Three steps are read at once, above a digit that marks their end.
    for (
      let at = 0, oldest = 0, hasGrown = false, steps = 1;
      at < 3 * triangleCount;
      at += hasGrown ? 3 : 0
    ) {
      while (oldest < this.#edgesEnd && edges[oldest + CLOSED]) oldest += EDGE_SIZE;
      if (oldest === this.#edgesEnd) {
        this.#seed(at);
        hasGrown = true;
      } else {
        if (steps === 1) steps = STEP_KINDS ** 3 + (this.#lanes[0].byte() % STEP_KINDS ** 3);
        const step = steps % STEP_KINDS;
        const gate = hasGrown ? this.#edgesEnd - EDGE_SIZE : oldest;
        steps = (steps / STEP_KINDS) | 0;
        triangles[at] = edges[gate + FROM];
        triangles[at + 1] = edges[gate + TO];
        triangles[at + 2] = this.#advance(gate, step);
        hasGrown = step < CLOSE;
      }
      if (this.#edgesEnd > EDGE_SIZE * EDGES_PER_TRIANGLE * triangleCount) throw this.#misfit();
    }
  }

  #seed(at: number): void {
    const { triangles } = this;
    for (let corner = 0; corner < 3; corner++) triangles[at + corner] = this.#readCorner();
    const first = this.#edgesEnd;
    for (let i = 0; i < 3; i++) {
      this.#add(
        triangles[at + ((3 - i) % 3)],
        triangles[at + 2 - i],
        triangles[at + ((4 - i) % 3)],
        first + EDGE_SIZE * ((i + 2) % 3),
        first + EDGE_SIZE * ((i + 1) % 3),
      );
    }
  }

  /** Returns the tip of the triangle, if the step makes one. */
  #advance(gate: number, step: number): number {
    const edges = this.#edges;
    const a = edges[gate + FROM];
    const b = edges[gate + TO];
    const previous = edges[gate + BEFORE];
    const next = edges[gate + AFTER];
    let tip = 0;
    edges[gate + CLOSED] = 1;
    if (step === NEW || step === CORNER) {
      tip = step === NEW ? this.#readVertex(a, b, edges[gate + BEHIND]) : this.#readCorner();
      this.#add(tip, b, a, this.#add(a, tip, b, previous, next), next);
    } else if (step === NEXT) {
      tip = edges[next + TO];
      edges[next + CLOSED] = 1;
      this.#add(a, tip, b, previous, edges[next + AFTER]);
    } else if (step === PREVIOUS) {
      tip = edges[previous + FROM];
      edges[previous + CLOSED] = 1;
      this.#add(tip, b, a, edges[previous + BEFORE], next);
    } else if (step === WAIT) this.#add(a, b, edges[gate + BEHIND], previous, next);
    return tip;
  }

  #add(from: number, to: number, behind: number, previous: number, next: number): number {
    const edges = this.#edges;
    const edge = this.#edgesEnd;
    edges[edge + FROM] = from;
    edges[edge + TO] = to;
    edges[edge + BEHIND] = behind;
    edges[edge + BEFORE] = previous;
    edges[edge + AFTER] = next;
    edges[edge + CLOSED] = 0;
    edges[previous + AFTER] = edges[next + BEFORE] = edge;
    this.#edgesEnd += EDGE_SIZE;
    return edge;
  }

  #readCorner(): number {
    const count = this.#verticesRead;
    const age = this.#lanes[1].varint();
    if (age > count) throw this.#misfit();
    const last = count > 0 ? count - 1 : this.vertexCount;
    return age > 0 ? count - age : this.#readVertex(last, last, last);
  }

  #readVertex(from: number, to: number, behind: number): number {
    const { values, channels } = this;
    if (this.#verticesRead === this.vertexCount) throw this.#misfit();
    const a = from * channels;
    const b = to * channels;
    const c = this.#verticesRead * channels;
    this.#readPosition(a, b, behind * channels, c);
    if (this.uvSteps > 0) this.#readUv(a, b, behind * channels, c);
    for (let k = channels - 4, surprise = 0; this.hasColours && k < channels; k++) {
      const mean = (values[a + k] + values[b + k]) >> 1;
      values[c + k] = mean + (k < channels - 1 ? surprise : 0) + this.#residual(k);
      surprise = values[c + k] - mean;
    }
    return this.#verticesRead++;
  }

  #readPosition(a: number, b: number, o: number, c: number): void {
    const { values } = this;
    const normal = this.#normal;
    let steepest = 0;
    for (let k = 0; k < 3; k++) {
      const i = k === 2 ? 0 : k + 1;
      const j = k === 0 ? 2 : k - 1;
      normal[k] =
        (values[a + i] - values[o + i]) * (values[b + j] - values[o + j]) -
        (values[a + j] - values[o + j]) * (values[b + i] - values[o + i]);
      if (Math.abs(normal[k]) > Math.abs(normal[steepest])) steepest = k;
    }
    let lean = 0;
    for (let lane = 0, k = steepest; lane < 2; lane++) {
      k = k === 2 ? 0 : k + 1;
      values[c + k] =
        ((7 * (values[a + k] + values[b + k]) - 6 * values[o + k] + 4) >> 3) + this.#residual(lane);
      lean += normal[k] * (values[c + k] - values[a + k]);
    }
    values[c + steepest] = values[a + steepest] - divide(lean, normal[steepest]) + this.#residual(2);
  }

  #readUv(a: number, b: number, o: number, c: number): void {
    const { values } = this;
    let base = 0;
    let side = 0;
    let along = 0;
    for (let k = 0; k < 3; k++) {
      const toB = values[b + k] - values[a + k];
      const toC = values[c + k] - values[a + k];
      base += toB * toB;
      side += toC * toC;
      along += toB * toC;
    }
    let across = base + side < 2 ** 26 ? Math.floor(Math.sqrt(base * side - along * along)) : 0;
    const u = values[b + 3] - values[a + 3];
    const v = values[b + 4] - values[a + 4];
    if (u * (values[o + 4] - values[a + 4]) > v * (values[o + 3] - values[a + 3])) across = -across;
    values[c + 3] = values[a + 3] + divide(along * u - across * v, base) + this.#residual(3);
    values[c + 4] = values[a + 4] + divide(along * v + across * u, base) + this.#residual(4);
  }

  #residual(lane: number): number {
    const folded = this.#lanes[2 + lane].varint();
    return (folded >> 1) ^ -(folded & 1);
  }
}
