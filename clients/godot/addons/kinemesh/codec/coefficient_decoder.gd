# Decodes the frames of a basis stream, as in docs/basis-stream.md.
extends Reference

const WIDTHS := [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 16, 24]

# The last good frame's coefficients, each times its component's scale.
var weights := PoolRealArray()

var _scales: Array
var _integers := []
# Of the last key frame, or 0 if only a key frame will do.
var _precision := 0


func _init(scales: Array) -> void:
	_scales = scales
	_integers.resize(scales.size())


static func is_key(frame: PoolByteArray) -> bool:
	return frame.size() > 0 and frame[0] != 0


# Returns why the frame is refused, or "". A refused frame leaves `weights` alone, and a key frame must follow it.
func decode(frame: PoolByteArray) -> String:
	var key := is_key(frame)
	var precision: int = frame[0] if key else _precision
	_precision = 0
	var groups := _scales.size() / 8
	var at := 1 + (groups + 1) / 2
	if frame.size() < at:
		return "the frame is cut off"
	if precision == 0:
		return "the frame does not follow a key frame"
	var widths := []
	var size := at
	for group in groups:
		widths.append(WIDTHS[(frame[1 + group / 2] >> (group % 2 * 4)) & 15])
		size += widths[group]
	if frame.size() != size:
		return "the frame has %d bytes, but its widths call for %d" % [frame.size(), size]

	var result := []
	var bits := 0
	var held := 0
	for k in _scales.size():
		var width: int = widths[k / 8]
		while held < width:
			bits |= frame[at] << held
			at += 1
			held += 8
		var code := bits & ((1 << width) - 1)
		bits >>= width
		held -= width
		var sum: int = (0 if key else _integers[k]) + ((code >> 1) ^ -(code & 1))
		_integers[k] = ((sum + 0x800000) & 0xffffff) - 0x800000
		result.append(_integers[k] * precision / 16.0 * _scales[k])
	weights = PoolRealArray(result)
	_precision = precision
	return ""
