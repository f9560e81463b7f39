# A character's basis, as in docs/basis-stream.md. Its arrays stay as they were sent, for a shader to read.
extends Reference

const ZstdFrame = preload("zstd_frame.gd")

const MAGIC := 0x31424d4b
const HEADER_SIZE := 12
const MAX_COMPONENTS := 256
# What one texture of 4,096 by 16,384 holds.
const MAX_SIZE := 1 << 26

var point_count := 0
var scales := []
var content := PoolByteArray()
# Where in `content` the mean begins.
var mean_offset := 0


# Returns why the bytes are no basis for that many points, or "".
func parse(bytes: PoolByteArray, expected_points: int) -> String:
	var zstd := ZstdFrame.new()
	var error := zstd.inflate(bytes, MAX_SIZE)
	if error:
		return error
	content = zstd.content
	var input := StreamPeerBuffer.new()
	input.data_array = content
	if content.size() < HEADER_SIZE or input.get_u32() != MAGIC:
		return "it does not begin with KMB1"
	point_count = input.get_u32()
	var count := input.get_u32()
	if point_count != expected_points or count < 8 or count > MAX_COMPONENTS or count % 8 != 0:
		return "it has %d points and %d components, for a mesh of %d points" % [point_count, count, expected_points]
	mean_offset = HEADER_SIZE + 4 * count
	if content.size() != mean_offset + 6 * point_count * (count + 1):
		return "its size does not match its header"
	for k in count:
		scales.append(input.get_float())
		if is_nan(scales[k]) or is_inf(scales[k]):
			return "scale %d is not finite" % k
	return ""


# One point, in point units. `weights` are the coefficients times their scales.
func point(index: int, weights: PoolRealArray) -> Vector3:
	var plane := 3 * point_count
	var result := Vector3()
	for axis in 3:
		var at: int = mean_offset + axis * point_count + index
		var sum := 0.0
		for k in weights.size() + 1:
			var code := content[at] | content[at + plane] << 8
			sum += ((code >> 1) ^ -(code & 1)) * (weights[k - 1] if k > 0 else 1.0)
			at += 2 * plane
		result[axis] = sum
	return result
