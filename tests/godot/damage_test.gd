# Seeded damage to recorded streams.
extends "support/suite.gd"

const Asset = preload("res://addons/kinemesh/client/asset.gd")
const Cases = preload("support/cases.gd")
const Check = preload("res://addons/kinemesh/protocol/check.gd")
const Reader = preload("res://addons/kinemesh/protocol/protobuf_reader.gd")
const Replica = preload("res://addons/kinemesh/client/replica.gd")

const ROUNDS := 3

var _random := RandomNumberGenerator.new()
var _cases := Cases.all()


func _damaged(bytes: PoolByteArray) -> PoolByteArray:
	var at := _random.randi_range(1, bytes.size() - 1)
	match _random.randi() % 4:
		0:
			bytes.resize(at)
		1:
			bytes[at] ^= 1 << _random.randi_range(0, 7)
		2:
			bytes.remove(at)
		3:
			bytes.insert(at, _random.randi() & 255)
	return bytes


func _fingerprint(entry: Array) -> Array:
	var pose = entry[1]
	return [entry[0], pose.x, pose.z, pose.heading, Check.crc32(pose.packed_points), Check.crc32(var2bytes(pose.weights))]


func test_a_damaged_tick_is_reported_and_no_wrong_pose_follows() -> void:
	_random.seed = 1
	var recoveries := 0
	for recorded in _cases:
		var asset := Cases.asset(recorded)
		var reader := Cases.tick_reader(recorded, asset)
		var truth := []
		for step in recorded.steps:
			truth.append([])
			for entry in reader.read(step.message):
				truth.back().append(_fingerprint(entry))
		for _round in ROUNDS:
			reader = Cases.tick_reader(recorded, asset)
			var victim := _random.randi_range(0, recorded.steps.size() - 1)
			for i in recorded.steps.size():
				var where := "%s, step %d, after damage to step %d: " % [recorded.name, i, victim]
				var message: PoolByteArray = recorded.steps[i].message
				var poses := reader.read(_damaged(message) if i == victim and message.size() > 1 else message)
				if i == victim:
					check(poses.empty() and not reader.errors.empty(), where + "there is an error and no pose")
				for entry in poses:
					check(_fingerprint(entry) in truth[i], where + "the pose is the true one")
					recoveries += int(i > victim)
	check(recoveries > 0, "poses come again after a key frame")


# Here the check passes, as it would if the fault were the server's.
func test_a_frame_of_the_wrong_length_is_refused_until_a_key_frame() -> void:
	_random.seed = 2
	for recorded in _cases:
		var asset := Cases.asset(recorded)
		var frame: Dictionary = Reader.new().read("ServerMessage", recorded.steps[0].message).tick.frames[0]
		var field := "vertices" if frame.vertices.size() else "coefficients"
		var replica := Replica.new(asset)
		var truth = replica.accept(frame)
		for _round in 10 if truth else 0:
			var bytes: PoolByteArray = frame[field]
			var faulty := frame.duplicate()
			if _random.randi() % 4:
				bytes.resize(_random.randi_range(0, bytes.size() - 1))
			else:
				bytes.append(_random.randi() & 255)
			faulty[field] = bytes
			check(not replica.accept(faulty) and replica.error != "", "%s: %d bytes" % [recorded.name, bytes.size()])
			equal(_fingerprint([0, replica.accept(frame)]), _fingerprint([0, truth]), "the key frame after it")


# run.sh fails on any error that a script raises.
func test_any_bytes_give_a_whole_pose_or_an_error() -> void:
	_random.seed = 3
	for recorded in _cases:
		var asset := Cases.asset(recorded)
		var replica := Replica.new(asset)
		for _round in 40:
			var message := _damaged(recorded.steps[0].message)
			for frame in Reader.new().read("ServerMessage", message).get("tick", {}).get("frames", []):
				var pose = replica.accept(frame)
				if pose:
					check(pose.point(pose.point_count - 1).length() < INF, "the pose has its last point")


func test_a_description_with_an_index_out_of_range_is_refused_by_name() -> void:
	for field in ["triangles", "vertex_points"]:
		var description := Cases.description(_cases[0])
		description[field][1] = 1 << 30
		check(Asset.new().describe(description).begins_with(field), field + " is named")
	var cut := Cases.description(_cases[0])
	cut.stream_model = cut.stream_model.subarray(0, cut.stream_model.size() / 2)
	check("cut off" in Asset.new().describe(cut), "a cut model is named")


func test_a_damaged_basis_is_refused() -> void:
	var asset := Asset.new()
	asset.describe(Cases.description(_cases[0]))
	check("SHA-256" in asset.accept_basis(_damaged(Cases.read(_cases[0].basis))), "the hash is named")
	check(asset.basis == null, "it is not kept")
