// The work that is kept off the page's thread: decoding ticks, and checking a basis. It runs the same in a worker
// and, where there can be none, in place.
import { Packet } from "../codec/packet";
import { type Outline, TickDecoder } from "../codec/tick-decoder";
import { checkBasis, type Download, type Verdict } from "./basis-check";
import { messageOf } from "./message-of";

export type Order =
  | [kind: "tick", message: ArrayBuffer, packet: ArrayBuffer]
  | [kind: "describe", outline: Outline]
  | [kind: "basis", name: string, componentCount: number]
  | [kind: "add", instance: number, serial: number, name: string]
  | [kind: "rate", fps: number]
  | [kind: "remove", instance: number]
  | [kind: "check", download: Download];

/** Each tick is answered by its packet, and before that by its `damage` if it has any. */
export type Report = ArrayBuffer | { damage: string } | { failure: string } | { verdict: Verdict };

/** Returns the function that carries out orders. `post` may transfer the buffers that it is given. */
export function openBackstage(
  post: (report: Report, buffers?: ArrayBuffer[]) => void,
): (order: Order) => void {
  const decoder = new TickDecoder();
  const packet = new Packet();
  const buffers = [packet.buffer];
  return (order) => {
    try {
      if (order[0] === "tick") {
        packet.open(order[2]);
        const damage = decoder.decode(new Uint8Array(order[1]), packet);
        if (damage) post({ damage: messageOf(damage) });
        buffers[0] = packet.buffer;
        post(packet.buffer, buffers);
      } else if (order[0] === "describe") decoder.describe(order[1]);
      else if (order[0] === "basis") decoder.setBasis(order[1], order[2]);
      else if (order[0] === "add") decoder.add(order[1], order[2], order[3]);
      else if (order[0] === "rate") decoder.fps = order[1];
      else if (order[0] === "remove") decoder.remove(order[1]);
      else {
        const verdict = checkBasis(order[1]);
        const shapes = "content" in verdict ? verdict.content.shapes : [];
        post(
          { verdict },
          shapes.map(({ buffer }) => buffer as ArrayBuffer),
        );
      }
    } catch (error) {
      post({ failure: messageOf(error) });
    }
  };
}
