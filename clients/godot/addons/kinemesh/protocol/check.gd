# ServerMessage.check: the CRC-32 that ends every message.
extends Reference

const KEY := 0x7d
const SIZE := 5


static func passes(message: PoolByteArray) -> bool:
	var end := message.size() - SIZE
	if end < 0 or message[end] != KEY:
		return false
	return _u32(message, end + 1) == (crc32(message.subarray(0, end - 1)) if end > 0 else 0)


# Godot offers no CRC-32, but a gzip file ends with one, and deflating is quicker than a loop in GDScript.
static func crc32(bytes: PoolByteArray) -> int:
	if bytes.size() == 0:
		return 0
	var gzip := bytes.compress(File.COMPRESSION_GZIP)
	return _u32(gzip, gzip.size() - 8)


static func _u32(bytes: PoolByteArray, at: int) -> int:
	return bytes[at] | bytes[at + 1] << 8 | bytes[at + 2] << 16 | bytes[at + 3] << 24
