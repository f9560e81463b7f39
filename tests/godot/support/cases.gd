# Reads the recorded streams of tests/conformance/cases.
extends Reference

const Asset = preload("res://addons/kinemesh/client/asset.gd")
const Reader = preload("res://addons/kinemesh/protocol/protobuf_reader.gd")
const Replica = preload("res://addons/kinemesh/client/replica.gd")
const Suite = preload("suite.gd")
const TickReader = preload("res://addons/kinemesh/client/tick_reader.gd")

const FOLDER := "tests/conformance/cases"


# Each case as in its file, with its `name`, and with each step's `message` as bytes.
static func all() -> Array:
	var folder := Directory.new()
	folder.open(Suite.source(FOLDER))
	folder.list_dir_begin(true)
	var names := []
	var name := folder.get_next()
	while name:
		if name.ends_with(".json"):
			names.append(name)
		name = folder.get_next()
	names.sort()
	var cases := []
	for file in names:
		var recorded: Dictionary = parse_json(read(file).get_string_from_utf8())
		recorded.name = file
		for step in recorded.steps:
			step.message = Marshalls.base64_to_raw(step.message)
		cases.append(recorded)
	return cases


static func read(file: String) -> PoolByteArray:
	return Suite.read_file(Suite.source(FOLDER).plus_file(file))


static func description(recorded: Dictionary) -> Dictionary:
	return Reader.new().read("ServerMessage", read(recorded.description)).description


# Null if the description or the basis is refused.
static func asset(recorded: Dictionary) -> Asset:
	var described := Asset.new()
	var error := described.describe(description(recorded))
	if not error and recorded.get("basis"):
		error = described.accept_basis(read(recorded.basis))
	return null if error else described


static func tick_reader(recorded: Dictionary, described: Asset) -> TickReader:
	var reader := TickReader.new()
	for instance in int(recorded.instances):
		reader.replicas[instance] = Replica.new(described)
	return reader
