// One connection's ticks on their way through the decoder, and the buffers that they come back in.
import { Packet } from "../codec/packet";
import type { Description } from "../generated/kinemesh_pb";
import type { Report } from "./backstage";
import { Offload } from "./offload";

export interface DecodingListener {
  /** Once for each tick, in order. The packet is used again when this returns. */
  packet(packet: Packet): void;
  /** Some frames are left out until key frames come. */
  damage(message: string): void;
  /** Nothing more can be decoded. */
  failure(message: string): void;
}

export class Decoding extends Offload {
  /** No more are ever made than the server's window lets be on their way. The decoder grows them to fit. */
  private readonly spares: (ArrayBuffer | undefined)[] = [];
  private spareCount = 0;
  private readonly packet = new Packet();

  constructor(
    useWorker: boolean,
    private readonly audience: DecodingListener,
  ) {
    super(useWorker, (report) => this.hear(report));
  }

  describe({ name, pointCount, levels, streamModel, motions }: Description): void {
    // The model is a view of the whole description, images and all, which would be copied with it.
    const outline = { name, pointCount, levels, streamModel: streamModel.slice() };
    this.give(["describe", { ...outline, motionCount: motions.length }]);
  }

  /** Takes over `message`. */
  decode(message: ArrayBuffer): void {
    const spare = this.spareCount > 0 ? this.spares[--this.spareCount] : undefined;
    this.give(["tick", message, spare ?? new ArrayBuffer(0)]);
  }

  private hear(report: Report): void {
    if ("byteLength" in report) {
      this.packet.open(report);
      this.audience.packet(this.packet);
      this.spares[this.spareCount++] = report;
    } else if ("damage" in report) this.audience.damage(report.damage);
    else if ("failure" in report) this.audience.failure(report.failure);
  }
}
