# The model of a vertex stream, as in docs/vertex-stream.md. All decoders of one character share it.
extends Reference

const ByteReader = preload("byte_reader.gd")

const GROUP := 16
const NEIGHBOURS := 6
const MAX_POINTS := 4194304
const MAX_TIERS := 16
const MAX_LENGTH := 65535

var point_count := 0
var group_count := 0
# For each tier, the group after its last, and its step.
var tier_ends := []
var tier_steps := []
# For each point: neighbour, weight, neighbour, weight... The first group's weights are 0.
var rows := []
# The largest sum of one point's absolute weights.
var gain := 1


# Returns why the bytes are no model, or "".
func parse(bytes: PoolByteArray) -> String:
	var input := ByteReader.new(bytes)
	for letter in "KMVS".to_ascii():
		if input.byte() != letter:
			return "it does not begin with KMVS"
	if input.varint() != 1:
		return "its version is not 1"
	point_count = input.varint()
	group_count = (point_count + GROUP - 1) / GROUP
	if point_count < 1 or point_count > MAX_POINTS or input.varint() > MAX_LENGTH or input.varint() > MAX_LENGTH:
		return "its header is out of range"
	var error := _parse_tiers(input)
	if not error:
		error = _parse_rows(input)
	if not error and (input.failed or input.left() > 0):
		error = "it is cut off, or bytes follow it"
	return error


func _parse_tiers(input: ByteReader) -> String:
	var count := input.varint()
	if count < 1 or count > MAX_TIERS:
		return "it has %d tiers" % count
	var last := 0
	for tier in count:
		tier_ends.append(input.varint())
		tier_steps.append(input.varint())
		if tier_ends[tier] <= last or tier_steps[tier] > MAX_LENGTH:
			return "tier %d is out of range" % tier
		last = tier_ends[tier]
	return "" if last == group_count else "its tiers do not end at the last group"


func _parse_rows(input: ByteReader) -> String:
	for point in point_count:
		var row := []
		var neighbour := 0
		var total := 0
		for _i in NEIGHBOURS:
			var weight := 0
			if point >= GROUP:
				neighbour += input.varint()
				weight = (input.byte() ^ 128) - 128
			row.append(neighbour)
			row.append(weight)
			total += weight if weight > 0 else -weight
		if input.failed:
			return "it is cut off at point %d" % point
		if point >= GROUP and neighbour >= point - point % GROUP:
			return "a neighbour of point %d is not in an earlier group" % point
		if total > gain:
			gain = total
		rows.append(row)
	return ""
