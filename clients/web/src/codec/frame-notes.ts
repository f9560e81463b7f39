// Copies what a Frame says beside its shape into a packet: placement, state, view, events, layers,
// skeleton and looks.
import { Entry, type Packet } from "./packet";
import { FIXED32, SIZED, VARINT, type WireReader } from "./wire-reader";

const METRES_PER_PLACEMENT_STEP = 1e-4;

// Keys, from proto/kinemesh.proto.
const FRAME_X = (2 << 3) | VARINT;
const FRAME_Z = (3 << 3) | VARINT;
const FRAME_HEADING = (4 << 3) | FIXED32;
const FRAME_STATE = (5 << 3) | SIZED;
const FRAME_EVENT = (6 << 3) | SIZED;
const FRAME_VIEW = (9 << 3) | SIZED;
const FRAME_LAYER = (10 << 3) | SIZED;
const FRAME_DRIVEN = (12 << 3) | SIZED;
/** A field's number, since a list may come packed or not. The weights' is the next. */
const FRAME_LOOKS = 13;
const LAYER_VIA = (5 << 3) | SIZED;

export interface Graph {
  readonly motionCount: number;
}

/** Reads a whole Frame. Throws if it is damaged. */
export function copyNotes(reader: WireReader, serial: number, graph: Graph, packet: Packet): void {
  const frame = packet.begin(Entry.Frame, 4);
  packet.numbers[frame] = serial;
  while (reader.remaining > 0) {
    const key = reader.varint();
    if (key === FRAME_X) packet.numbers[frame + 1] = reader.signed() * METRES_PER_PLACEMENT_STEP;
    else if (key === FRAME_Z) packet.numbers[frame + 2] = reader.signed() * METRES_PER_PLACEMENT_STEP;
    else if (key === FRAME_HEADING) packet.numbers[frame + 3] = reader.float();
    else if (key === FRAME_STATE) copyMessage(reader, graph, packet, Entry.State, 1);
    else if (key === FRAME_EVENT) copyMessage(reader, graph, packet, Entry.Event, 4);
    else if (key === FRAME_VIEW) copyMessage(reader, graph, packet, Entry.View, 6);
    else if (key === FRAME_LAYER) copyMessage(reader, graph, packet, Entry.Layer, 3);
    else if (key === FRAME_DRIVEN) {
      const end = reader.fieldEnd();
      copyBytes(Entry.Driven, reader.bytes, reader.at, end, packet);
      reader.at = end;
    } else if (key >> 3 === FRAME_LOOKS || key >> 3 === FRAME_LOOKS + 1) {
      for (const end = key & 7 ? reader.fieldEnd() : reader.at + 1; reader.at < end; ) {
        const look = packet.begin(Entry.Look, 2);
        packet.numbers[look] = (key >> 3) - FRAME_LOOKS;
        packet.numbers[look + 1] = reader.varint();
      }
    } else reader.skipField(key);
  }
  if (!Number.isFinite(packet.numbers[frame + 3])) throw reader.damaged("a heading is not a number");
}

/** The message's first `scalars` fields are single numbers. If it is about a motion, its parameters are next. */
function copyMessage(reader: WireReader, graph: Graph, packet: Packet, entry: Entry, scalars: number): void {
  const isLayer = entry === Entry.Layer;
  const hasMotion = isLayer || entry === Entry.State;
  const first = packet.begin(entry, scalars + (hasMotion ? 1 : 0));
  const parameters = packet.at;
  const outerEnd = reader.end;
  reader.end = reader.fieldEnd();
  let viaStart = 0;
  let viaEnd = 0;
  while (reader.remaining > 0) {
    const key = reader.varint();
    const field = key >> 3;
    const type = key & 7;
    if (field >= 1 && field <= scalars && (type === VARINT || type === FIXED32)) {
      packet.numbers[first + field - 1] = type === VARINT ? reader.unsigned() : reader.float();
    } else if (hasMotion && field === scalars + 1 && (type === SIZED || type === FIXED32)) {
      for (const end = type === SIZED ? reader.fieldEnd() : reader.at + 4; reader.at < end; ) {
        const place = packet.reserve(1);
        packet.numbers[place] = reader.float();
      }
    } else if (isLayer && key === LAYER_VIA) {
      viaEnd = reader.fieldEnd();
      viaStart = reader.at;
      reader.at = viaEnd;
    } else reader.skipField(key);
  }
  reader.end = outerEnd;
  if (!hasMotion) return;
  packet.numbers[parameters - 1] = packet.at - parameters;
  reader.within(packet.numbers[first], 0, graph.motionCount - 1, "a motion");
  if (isLayer) copyBytes(Entry.Via, reader.bytes, viaStart, viaEnd, packet);
}

function copyBytes(entry: Entry, bytes: Uint8Array, start: number, end: number, packet: Packet): void {
  const first = packet.begin(entry, 1 + end - start);
  packet.numbers[first] = end - start;
  for (let at = start; at < end; at++) packet.numbers[first + 1 + at - start] = bytes[at];
}
