extends "support/suite.gd"

const Check = preload("res://addons/kinemesh/protocol/check.gd")
const Address = preload("res://addons/kinemesh/client/address.gd")
const Reader = preload("res://addons/kinemesh/protocol/protobuf_reader.gd")
const Schema = preload("res://addons/kinemesh/protocol/schema.gd")
const Writer = preload("res://addons/kinemesh/protocol/protobuf_writer.gd")


# The .proto's messages and enums by name, each with its entries by number, in the form of schema.gd.
func _read_proto() -> Dictionary:
	var blocks := {}
	var block := {}
	var in_oneof := false
	for line in read_file(source("proto/kinemesh.proto")).get_string_from_utf8().split("\n"):
		var words := Array(line.split("//")[0].replace(";", "").split(" ", false))
		if words.empty():
			continue
		if words[0] in ["message", "enum"]:
			block = {}
			blocks[words[1]] = block
		elif words[0] in ["oneof", "}"]:
			in_oneof = words[0] == "oneof"
		elif words.size() == 3:
			block[int(words[2])] = words[0]
		elif words.size() > 3:
			var kind := [Schema.REPEATED] if words[0] == "repeated" else [Schema.ONEOF] if in_oneof else []
			block[int(words[-1])] = [words[-3], words[-4]] + kind
	return blocks


func test_fields_agree_with_the_proto() -> void:
	var proto := _read_proto()
	for message in Schema.MESSAGES:
		for number in Schema.MESSAGES[message]:
			var declared: Array = proto.get(message, {}).get(number, ["", ""])
			var entries: Array = proto.get(declared[1], {}).values()
			if entries and entries[0] is String:
				declared[1] = "enum"
			equal(Schema.MESSAGES[message][number], declared, "field %d of %s" % [number, message])


func test_enums_agree_with_the_proto() -> void:
	var proto := _read_proto()
	equal(proto.Version.get(Schema.VERSION), "VERSION_CURRENT", "the version")
	var constants: Dictionary = (Schema as Script).get_script_constant_map()
	for name in ["Stream", "AlphaMode", "Wrap", "EventKind", "CloseCode"]:
		var prefix: String = name.capitalize().replace(" ", "_").to_upper()
		for key in constants[name]:
			equal(proto[name].get(constants[name][key]), prefix + "_" + key, name)


func test_it_writes_the_bytes_in_the_manual() -> void:
	equal(Writer.write("ClientMessage", {"hello": {"version": 1}}).hex_encode(), "0a020801", "hello")
	var command := {"command": {"id": 2, "motion": {"name": "jump"}}}
	equal(Writer.write("ClientMessage", command).hex_encode(), "1a0a080222060a046a756d70", "a command")


func test_it_skips_unknown_fields_and_reads_lists_packed_or_not() -> void:
	var bytes := [0x78, 0x96, 1, 0x7a, 1, 9, 0x7d, 1, 2, 3, 4, 0x12, 3, 5, 0xac, 2, 0x10, 7]
	equal(Reader.new().read("Level", PoolByteArray(bytes)).parents, [5, 300, 7], "parents")


func test_it_refuses_lengths_beyond_the_message() -> void:
	var negative := [0x12, 255, 255, 255, 255, 255, 255, 255, 255, 255, 1]
	for bytes in [[0x12, 3, 5], [0x08, 0x80], [0x12, 1, 0x80, 1], [0x0b], negative]:
		var reader := Reader.new()
		check(reader.read("Level", PoolByteArray(bytes)).empty() and reader.error != "", "%s is refused" % [bytes])


func test_the_crc_is_that_of_zlib() -> void:
	equal(Check.crc32("123456789".to_ascii()), 0xcbf43926, "the standard check value")


func test_addresses_become_stream_urls() -> void:
	var urls := {
		"http://127.0.0.1:8080/": "ws://127.0.0.1:8080/stream",
		"localhost:80": "ws://localhost:80/stream",
		"https://example.org/figures?a=b": "wss://example.org/figures/stream?a=b",
		"wss://example.org/stream": "wss://example.org/stream",
	}
	for address in urls:
		equal(Address.stream_url(address), urls[address], address)
	for address in ["", "ws://", "ftp://a", "ws://a:b", "ws://a:70000", "ws://a/b c", "ws://a/b\r\nc"]:
		equal(Address.stream_url(address), "", address)
