# Writes a Dictionary as a protobuf message of schema.gd.
extends Reference

const Schema = preload("schema.gd")
const Reader = preload("protobuf_reader.gd")


static func write(type: String, message: Dictionary) -> PoolByteArray:
	var output := StreamPeerBuffer.new()
	var fields: Dictionary = Schema.MESSAGES[type]
	for number in fields:
		var field: Array = fields[number]
		if not message.has(field[0]):
			continue
		var given = message[field[0]]
		for value in given if given is Array else [given]:
			_put_varint(output, number << 3 | Reader.WIRES.get(field[1], Reader.Wire.SIZED))
			_put_value(output, field[1], value)
	return output.data_array


static func _put_value(output: StreamPeerBuffer, type: String, value) -> void:
	match type:
		"uint32", "uint64", "enum", "bool":
			_put_varint(output, int(value))
		"sint64":
			_put_varint(output, (value << 1) ^ (value >> 63))
		"float":
			output.put_float(value)
		"double":
			output.put_double(value)
		"fixed32":
			output.put_u32(value)
		"fixed64":
			output.put_64(value)
		"bytes":
			_put_sized(output, value)
		"string":
			_put_sized(output, value.to_utf8())
		_:
			_put_sized(output, write(type, value))


static func _put_sized(output: StreamPeerBuffer, bytes: PoolByteArray) -> void:
	_put_varint(output, bytes.size())
	if bytes.size() > 0:
		output.put_data(bytes)


static func _put_varint(output: StreamPeerBuffer, value: int) -> void:
	while value < 0 or value > 127:
		output.put_u8(value & 127 | 128)
		value = (value >> 7) & 0x01ffffffffffffff
	output.put_u8(value)
