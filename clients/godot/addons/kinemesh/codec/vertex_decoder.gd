# Decodes the frames of a vertex stream, as in docs/vertex-stream.md.
#
# GDScript pays for each operation, whatever its width. So x, y and z share one integer, in lanes of 21 bits, and
# one multiplication serves all three. Moves too large for that take a plain path, which gives the same bits.
extends Reference

const ByteReader = preload("byte_reader.gd")
const VertexModel = preload("vertex_model.gd")
const ZstdFrame = preload("zstd_frame.gd")

enum Flag { KEY = 1, PARTIAL = 2 }

const LANE := 21
# Multiplying by this puts a number in every lane.
const EACH := 1 + (1 << LANE) + (1 << (2 * LANE))
# Set in every point, so that var2bytes() gives each the same size.
const WIDE := 1 << 62
const POINT_MASK := WIDE + 0xffff * EACH
const ORIGIN := WIDE + 0x8000 * EACH
# A lane holds a weighted sum of less than this size.
const SUM_LIMIT := 1 << (LANE - 1)
# With such a sum and a correction up to this, a move out of range cannot wrap around into range.
const CORRECTION_LIMIT := 4096
const MOVE_MASK := 0x7fff * EACH

# The last good frame's points: each coordinate plus 32,768, in its lane.
var points := []

var _model: VertexModel
# While all moves are smaller than this power of two, no lane overflows.
var _move_limit := 8192
var _rows := []
# Each plus `_move_limit`, so that no lane is negative.
var _moves := []
var _spare := []
# What is added to each point's weighted sum: its entry in `_blank`, and 64 times its correction.
var _corrections := []
var _corrections_fit := true
# These round, take the neighbours' `_move_limit` out of the sum, and put the point's own in.
var _blank := []
# Of the last frame, or -1 if only a key frame will do.
var _sequence := -1


func _init(model: VertexModel) -> void:
	_model = model
	while _move_limit * model.gain + 32 >= SUM_LIMIT:
		_move_limit >>= 1


static func is_key(frame: PoolByteArray) -> bool:
	return frame.size() > 0 and frame[0] & Flag.KEY != 0


static func unpack(point: int) -> Vector3:
	return Vector3(point & 0xffff, (point >> LANE) & 0xffff, (point >> (2 * LANE)) & 0xffff) - Vector3.ONE * 0x8000


# Returns why the frame is refused, or "". A refused frame leaves `points` alone, and a key frame must follow it.
func decode(frame: PoolByteArray) -> String:
	var last := _sequence
	_sequence = -1
	if frame.size() < 8:
		return "the frame is cut off"
	var header := ByteReader.new(frame.subarray(0, 7))
	var flags := header.byte()
	var sequence := header.byte()
	var precision := header.byte()
	var groups: int = header.varint() if flags & Flag.PARTIAL else _model.group_count
	if flags > Flag.KEY | Flag.PARTIAL or precision == 0 or groups < 1 or groups > _model.group_count:
		return "the frame's header is out of range"
	var count := int(min(groups * VertexModel.GROUP, _model.point_count))
	var key: bool = flags & Flag.KEY != 0
	if not key and (last < 0 or sequence != (last + 1) & 255 or count != points.size()):
		return "the frame does not follow the last one"

	var zstd := ZstdFrame.new()
	var error := zstd.inflate(frame.subarray(header.at, -1), 12 * _model.point_count)
	if not error:
		_resize(count)
		error = _read_corrections(Array(zstd.content), precision)
	if error:
		return error
	if key or not _corrections_fit or not _move_in_lanes():
		_move_plainly(key)
	var old := points
	points = _spare
	_spare = old
	_sequence = sequence
	return ""


func _resize(count: int) -> void:
	_spare.resize(count)
	if _rows.size() == count:
		return
	_rows = _model.rows.duplicate()
	_rows.resize(count)
	_moves.resize(count)
	_blank.resize(count)
	for i in count:
		_moves[i] = 0
		var r: Array = _rows[i]
		_blank[i] = (32 + _move_limit * (64 - r[1] - r[3] - r[5] - r[7] - r[9] - r[11])) * EACH


func _read_corrections(bytes: Array, precision: int) -> String:
	var corrections := _blank.duplicate()
	_corrections_fit = true
	var end := 3 * corrections.size()
	var coordinate := -1
	var tier := -1
	var tier_end := 0
	var step := 0
	var value := 0
	var shift := 0
	# A code whose size is still to come.
	var code := 0
	for byte in bytes:
		if byte > 127:
			value |= (byte & 127) << shift
			shift += 7
			if shift > 21:
				return "a correction's varint is too long"
			continue
		if shift:
			byte = value | byte << shift
			value = 0
			shift = 0
		var size := 1
		if code:
			size = byte + 2
			byte = code
			code = 0
		elif byte & 2:
			code = byte
			continue
		coordinate += (byte >> 2) + 1
		if coordinate >= end or size > 32768:
			return "the correction of coordinate %d is out of range" % coordinate
		while coordinate >= tier_end:
			tier += 1
			tier_end = 3 * VertexModel.GROUP * _model.tier_ends[tier]
			step = int(clamp((_model.tier_steps[tier] * precision) >> 8, 1, 4096))
		size *= step
		if size > CORRECTION_LIMIT:
			_corrections_fit = false
			size &= 0xffff
		corrections[coordinate / 3] += (-size if byte & 1 else size) * (64 << (coordinate % 3 * LANE))
	_corrections = corrections
	return "the corrections are cut off" if code or shift else ""


# Fills `_spare`. Returns false if a move was too large for the result to be trusted.
func _move_in_lanes() -> bool:
	# Locals are quicker than members, and untyped ones are assigned without a check.
	var moves = _moves
	var corrections = _corrections
	var before = points
	var after = _spare
	var unbias = (0x10000 - _move_limit) * EACH
	var seen = 0
	var i = 0
	for r in _rows:
		var move = ((
			moves[r[0]] * r[1] + moves[r[2]] * r[3] + moves[r[4]] * r[5]
			+ moves[r[6]] * r[7] + moves[r[8]] * r[9] + moves[r[10]] * r[11] + corrections[i]
		) >> 6) & MOVE_MASK
		seen |= move
		moves[i] = move
		after[i] = (before[i] + move + unbias) & POINT_MASK
		i += 1
	return seen & ~((2 * _move_limit - 1) * EACH) == 0


# Fills `_spare`, an axis at a time.
func _move_plainly(key: bool) -> void:
	var moves := _blank.duplicate()
	# Keeps a negative correction from borrowing from the next lane.
	var lift := 0x10000 * 64 * (1 + (1 << LANE))
	for i in _spare.size():
		_spare[i] = ORIGIN if key else points[i]
	for shift in [0, LANE, 2 * LANE]:
		var i := 0
		for r in _rows:
			var sum: int = moves[r[0]] * r[1] + moves[r[2]] * r[3] + moves[r[4]] * r[5] + moves[r[6]] * r[7]
			sum = (sum + moves[r[8]] * r[9] + moves[r[10]] * r[11] + 32) >> 6
			if sum > 32767 or sum < -32768:
				sum = 32767 if sum > 0 else -32768
			var move: int = (sum + ((_corrections[i] - _blank[i] + lift) >> (shift + 6))) & 0xffff
			moves[i] = (move ^ 0x8000) - 0x8000
			_spare[i] = (_spare[i] + (move << shift)) & POINT_MASK
			i += 1
