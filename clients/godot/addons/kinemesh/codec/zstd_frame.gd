# One zstd frame (RFC 8878). Godot inflates it, but must be told the size and does not say where the frame ends.
extends Reference

const MAGIC := 0xfd2fb528
enum Block { RAW, RUN, COMPRESSED, RESERVED }

var content := PoolByteArray()


# Sets `content` from bytes that are exactly one frame, holding at most `limit` bytes. Returns why not, or "".
func inflate(bytes: PoolByteArray, limit: int) -> String:
	content = PoolByteArray()
	if bytes.size() < 6 or _number(bytes, 0, 4) != MAGIC:
		return "no zstd frame is there"
	var flags := bytes[4]
	var single_segment := (flags >> 5) & 1
	var size_bytes: int = [single_segment, 2, 4, 8][flags >> 6]
	var blocks := 6 - single_segment + size_bytes
	if flags & 0x0b or size_bytes == 0 or blocks > bytes.size():
		return "the zstd header is cut off, needs a dictionary or states no size"
	var size := _number(bytes, blocks - size_bytes, size_bytes) + (256 if size_bytes == 2 else 0)
	if size < 0 or size > limit:
		return "the zstd frame states %d bytes, but the most is %d" % [size, limit]
	if _end_of_blocks(bytes, blocks, size == 0) != bytes.size() - (flags & 4):
		return "the zstd frame is cut off or damaged, or bytes follow it"
	if size > 0:
		content = bytes.decompress(size, File.COMPRESSION_ZSTD)
	return "" if content.size() == size else "the zstd frame is damaged"


# Godot returns nothing both for an error and for no content, so an empty frame's blocks are checked here.
static func _end_of_blocks(bytes: PoolByteArray, at: int, empty: bool) -> int:
	while at + 3 <= bytes.size():
		var header := _number(bytes, at, 3)
		var type := (header >> 1) & 3
		if type == Block.RESERVED or (empty and header >> 3 != 0):
			break
		at += 3 + (1 if type == Block.RUN else header >> 3)
		if header & 1:
			return at
	return -1


static func _number(bytes: PoolByteArray, at: int, size: int) -> int:
	var value := 0
	for i in size:
		value |= bytes[at + i] << (8 * i)
	return value
