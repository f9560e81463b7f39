// ServerMessage.check: the last five bytes of a message, by which it is known to have come whole.
export const CHECK_BYTES = 5;
const CHECK_KEY = 0x7d;
/** That of zlib and PNG, reflected. */
const POLYNOMIAL = 0xedb88320;

const TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? POLYNOMIAL : 0);
  return crc;
});

export function checkHolds(message: Uint8Array): boolean {
  const end = message.length - CHECK_BYTES;
  if (end < 0 || message[end] !== CHECK_KEY) return false;
  let crc = -1;
  for (let at = 0; at < end; at++) crc = (crc >>> 8) ^ TABLE[(crc ^ message[at]) & 255];
  return (
    ~crc ===
    (message[end + 1] | (message[end + 2] << 8) | (message[end + 3] << 16) | (message[end + 4] << 24))
  );
}
