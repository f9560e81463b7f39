# Reads a protobuf message of schema.gd into a Dictionary. Safe on any bytes.
# Absent scalars and lists get their defaults. Absent messages and members of a oneof are left out.
extends Reference

const Schema = preload("schema.gd")

enum Wire { VARINT = 0, FIXED64 = 1, SIZED = 2, FIXED32 = 5 }

const WIRES := {
	"uint32": Wire.VARINT,
	"uint64": Wire.VARINT,
	"sint64": Wire.VARINT,
	"bool": Wire.VARINT,
	"enum": Wire.VARINT,
	"double": Wire.FIXED64,
	"fixed64": Wire.FIXED64,
	"float": Wire.FIXED32,
	"fixed32": Wire.FIXED32,
}
const DEFAULTS := {"bool": false, "double": 0.0, "float": 0.0, "string": ""}

# Why the last read failed, or empty.
var error := ""

var _input := StreamPeerBuffer.new()


func read(type: String, bytes: PoolByteArray) -> Dictionary:
	error = ""
	_input.data_array = bytes
	var message := _message(type, bytes.size())
	return {} if error else message


func _message(type: String, end: int) -> Dictionary:
	var fields: Dictionary = Schema.MESSAGES[type]
	var message := _defaults(fields)
	while _input.get_position() < end and not error:
		var key := _varint(end)
		var wire := key & 7
		if not fields.has(key >> 3):
			_skip(wire, end)
			continue
		var field: Array = fields[key >> 3]
		var repeats: bool = field.size() > 2 and field[2] == Schema.REPEATED
		if wire == WIRES.get(field[1], Wire.SIZED):
			if repeats:
				message[field[0]].append(_value(field[1], end))
			else:
				message[field[0]] = _value(field[1], end)
		elif wire == Wire.SIZED and repeats:
			_packed(field[1], _sized(end), message[field[0]])
		else:
			_fail("%s.%s has wire type %d" % [type, field[0], wire])
	return message


func _defaults(fields: Dictionary) -> Dictionary:
	var message := {}
	for field in fields.values():
		if field.size() > 2:
			if field[2] == Schema.REPEATED:
				message[field[0]] = []
		elif field[1] == "bytes":
			message[field[0]] = PoolByteArray()
		elif not Schema.MESSAGES.has(field[1]):
			message[field[0]] = DEFAULTS.get(field[1], 0)
	return message


func _packed(type: String, end: int, list: Array) -> void:
	while _input.get_position() < end and not error:
		list.append(_value(type, end))


func _value(type: String, end: int):
	var value
	match type:
		"uint32", "enum":
			value = _varint(end) & 0xffffffff
		"float":
			value = _input.get_float() if _has(4, end) else 0.0
		"uint64":
			value = _varint(end)
		"sint64":
			var code := _varint(end)
			value = ((code >> 1) & 0x7fffffffffffffff) ^ -(code & 1)
		"bool":
			value = _varint(end) != 0
		"double":
			value = _input.get_double() if _has(8, end) else 0.0
		"fixed32":
			value = _input.get_u32() if _has(4, end) else 0
		"fixed64":
			value = _input.get_64() if _has(8, end) else 0
		"bytes":
			value = _bytes(end)
		"string":
			value = _bytes(end).get_string_from_utf8()
		_:
			value = _message(type, _sized(end))
	return value


func _bytes(end: int) -> PoolByteArray:
	var size := _sized(end) - _input.get_position()
	return _input.get_data(size)[1] if size > 0 else PoolByteArray()


func _skip(wire: int, end: int) -> void:
	match wire:
		Wire.VARINT:
			_varint(end)
		Wire.FIXED64:
			_value("fixed64", end)
		Wire.FIXED32:
			_value("fixed32", end)
		Wire.SIZED:
			_input.seek(_sized(end))
		_:
			_fail("wire type %d is unknown" % wire)


# Reads a length, and returns where the field ends.
func _sized(end: int) -> int:
	var size := _varint(end)
	return _input.get_position() + (size if _has(size, end) else 0)


func _varint(end: int) -> int:
	var value := 0
	var shift := 0
	var left := end - _input.get_position()
	while left > 0 and shift < 70:
		var byte := _input.get_u8()
		value |= (byte & 127) << shift
		if byte < 128:
			return value
		shift += 7
		left -= 1
	_fail("a number is cut off or too long")
	return 0


func _has(size: int, end: int) -> bool:
	if size < 0 or size > end - _input.get_position():
		_fail("a field is cut off")
	return not error


func _fail(cause: String) -> void:
	if not error:
		error = "byte %d: %s" % [_input.get_position(), cause]
