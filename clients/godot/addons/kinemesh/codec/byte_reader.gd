# Reads the bytes and varints of the streams. Past the end, or on a bad varint, it gives 0 and sets `failed`.
extends Reference

var at := 0
var failed := false

var _bytes: Array


func _init(bytes: PoolByteArray) -> void:
	_bytes = Array(bytes)


func left() -> int:
	return _bytes.size() - at


func byte() -> int:
	if at >= _bytes.size():
		failed = true
		return 0
	at += 1
	return _bytes[at - 1]


func varint() -> int:
	var value := 0
	for shift in [0, 7, 14, 21]:
		var next := byte()
		value |= (next & 127) << shift
		if next < 128:
			return value
	failed = true
	return 0
