// fzstd trusts the sizes in a frame's header (RFC 8878, section 3.1.1), so they are checked here first.
import { decompress } from "fzstd";
import type { ByteReader } from "./byte-reader";

const MAGIC = 0xfd2fb528;
const SINGLE_SEGMENT = 0x20;
const DICTIONARY = 0x03;

function readContentSize(reader: ByteReader): number {
  if (reader.littleEndian(4) !== MAGIC) {
    throw reader.damaged("it does not hold a zstd frame");
  }
  const descriptor = reader.byte();
  const sizeBytes = 1 << (descriptor >> 6);
  if (descriptor & DICTIONARY || (sizeBytes === 1 && !(descriptor & SINGLE_SEGMENT))) {
    throw reader.damaged("its zstd frame needs a dictionary or does not give its size");
  }
  if (!(descriptor & SINGLE_SEGMENT)) {
    reader.byte(); // The window's size.
  }
  return reader.littleEndian(sizeBytes) + (sizeBytes === 2 ? 256 : 0);
}

/**
 * Decompresses the rest of `reader` into the start of `room`, and returns the part that it filled. If `room` is a
 * number, it is the most bytes to allocate.
 */
export function decompressFrame(reader: ByteReader, room: Uint8Array | number): Uint8Array {
  const frame = reader.rest();
  const allocate = typeof room === "number";
  const size = reader.within(
    readContentSize(reader),
    0,
    allocate ? room : room.length,
    "the size of its content",
  );
  try {
    return decompress(frame, allocate ? new Uint8Array(size) : room.subarray(0, size));
  } catch (error) {
    throw reader.damaged(error instanceof Error ? error.message : String(error));
  }
}
