# Holds the decoder, with its lanes and its two paths, against the pseudocode of docs/vertex-stream.md.
extends "support/suite.gd"

const VertexDecoder = preload("res://addons/kinemesh/codec/vertex_decoder.gd")
const VertexModel = preload("res://addons/kinemesh/codec/vertex_model.gd")

const POINTS := 40
const STEP := 48

var _random := RandomNumberGenerator.new()


static func _varint(value: int) -> Array:
	return [value] if value < 128 else [value & 127 | 128] + _varint(value >> 7)


static func _wrap(value: int) -> int:
	return posmod(value + 32768, 65536) - 32768


func _random_model(heaviest: int) -> VertexModel:
	var bytes := Array("KMVS".to_ascii()) + [1, POINTS, 0, 0, 1, 3, STEP]
	for _neighbour in 6 * (POINTS - 16):
		bytes += [_random.randi_range(0, 2), _random.randi_range(-heaviest - 1, heaviest) & 255]
	var model := VertexModel.new()
	equal(model.parse(PoolByteArray(bytes)), "", "the model's error")
	return model


# Moves `points`, and returns the frame that does the same.
func _random_frame(model: VertexModel, sequence: int, largest: int, points: Array) -> PoolByteArray:
	var codes := []
	var gap := 0
	var moves := []
	for c in 3 * POINTS:
		var correction := _random.randi_range(-largest, largest) if _random.randi() % 2 or c == 0 else 0
		if correction:
			var size := int(abs(correction))
			codes += _varint(gap << 2 | int(size > 1) << 1 | int(correction < 0)) + (_varint(size - 2) if size > 1 else [])
		gap = 0 if correction else gap + 1
		var sum := 0
		for k in 6 if c >= 48 else 0:
			sum += model.rows[c / 3][2 * k + 1] * moves[3 * model.rows[c / 3][2 * k] + c % 3]
		moves.append(_wrap(int(clamp(floor((sum + 32) / 64.0), -32768, 32767)) + correction * STEP / 16))
		points[c] = _wrap((points[c] if sequence > 0 else 0) + moves[c])
	return PoolByteArray([int(sequence == 0), sequence & 255, 16]) + PoolByteArray(codes).compress(File.COMPRESSION_ZSTD)


func test_moves_of_every_size_decode_to_the_bit() -> void:
	_random.seed = 4
	for heaviest in [5, 40, 127]:
		var model := _random_model(heaviest)
		var decoder := VertexDecoder.new(model)
		var points := range(3 * POINTS)
		for sequence in 300:
			var frame := _random_frame(model, sequence, 1 << _random.randi_range(1, 15), points)
			equal(decoder.decode(frame), "", "the error")
			var decoded := []
			for packed in decoder.points:
				var point := VertexDecoder.unpack(packed)
				decoded += [int(point.x), int(point.y), int(point.z)]
			check(decoded == points, "frame %d with weights up to %d" % [sequence, heaviest])
