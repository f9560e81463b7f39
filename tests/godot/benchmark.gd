# Times the way from a Tick's bytes to a pose: the check, protobuf and the stream's decoder.
# usage: run.sh BUILD_FOLDER benchmark.gd CHARACTER.kmc
extends "support/suite.gd"

const Asset = preload("res://addons/kinemesh/client/asset.gd")
const Reader = preload("res://addons/kinemesh/protocol/protobuf_reader.gd")
const Relay = preload("support/relay.gd")
const Replica = preload("res://addons/kinemesh/client/replica.gd")
const TickReader = preload("res://addons/kinemesh/client/tick_reader.gd")

const FRAMES := 150
const PASSES := 3
const DESCRIPTION_KEY := 0x1a
const VIEWS := {"vertex stream": {}, "vertex stream, level 2": {"level": 2}, "basis stream": {"stream": 1}}


func test_decoding():
	for title in VIEWS:
		var relay := Relay.new(url)
		root.add_child(relay)
		var hero := add_character({"url": relay.url})
		for property in VIEWS[title]:
			hero.node.set(property, VIEWS[title][property])
		hero.node.go_to(Vector3(20, 0, 20))
		yield(until(hero, "footfall", 2), "completed")
		if hero.node.stream == Character.Stream.BASIS:
			yield(until_true(hero, "last('pose_received').basis != null"), "completed")
		yield(more_poses(hero, FRAMES), "completed")
		var asset: Asset = hero.node.figure.asset
		hero.node.free()
		if not VIEWS[title]:
			_time_description(relay.heard)
		_time_ticks(title, relay.heard, asset)
		relay.free()


func _time_description(messages: Array) -> void:
	for message in messages:
		if message[0] == DESCRIPTION_KEY:
			var start := _cpu_msec()
			equal(Asset.new().describe(Reader.new().read("ServerMessage", message).description), "", "the error")
			print("  description: %.0f ms, once" % (_cpu_msec() - start))


# Only the last FRAMES count: by then the character walks, and has the view that was asked for.
func _time_ticks(title: String, messages: Array, asset: Asset) -> void:
	var ticks := []
	for message in messages:
		if TickReader.is_tick(message):
			ticks.append(message)
	var best := INF
	var poses := []
	for _pass in PASSES:
		var reader := TickReader.new()
		reader.replicas[0] = Replica.new(asset)
		for i in ticks.size() - FRAMES:
			reader.read(ticks[i])
		poses = []
		var start := _cpu_msec()
		for i in range(ticks.size() - FRAMES, ticks.size()):
			poses += reader.read(ticks[i])
		best = min(best, _cpu_msec() - start)
		equal(poses.size(), FRAMES, "the number of poses")
	print("  %s: %d points, %.2f ms a frame" % [title, poses[0][1].point_count, best / FRAMES])


# This thread's CPU time, which leaves out what other programs take. Linux counts it in steps of up to 4 ms.
static func _cpu_msec() -> float:
	var file := File.new()
	file.open("/proc/thread-self/schedstat", File.READ)
	return float(file.get_line().split(" ")[0]) / 1e6
