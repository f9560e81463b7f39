# Runs prepare(), if there is one, and each method whose name begins with "test_".
# Each may yield, and the nodes that it added are freed after it.
extends SceneTree

const Character = preload("res://addons/kinemesh/kinemesh_character.gd")
const Proxy = preload("proxy.gd")
const Recorder = preload("recorder.gd")
const Room = preload("res://addons/kinemesh/kinemesh_room.gd")
const Server = preload("server.gd")

const PATIENCE_MSEC := 60000

var url := OS.get_environment("KINEMESH_URL")

var _failures := 0
var _checks := 0


func _initialize() -> void:
	Engine.target_fps = 120
	yield(self, "idle_frame")
	var tests := []
	for method in get_method_list():
		if method.name.begins_with("test_"):
			tests.append(method.name)
	tests.sort()
	for test in (["prepare"] if has_method("prepare") else []) + tests:
		print(test)
		_checks = 0
		var running = call(test)
		if running is GDScriptFunctionState:
			yield(running, "completed")
		check(_checks > 0, "the test checks something")
		for node in root.get_children():
			node.queue_free()
		yield(self, "idle_frame")
		yield(self, "idle_frame")
	print("finished with %d failures" % _failures)
	quit(1 if _failures else 0)


func check(passed: bool, claim: String) -> void:
	_checks += 1
	if not passed:
		_failures += 1
		print("  FAILED: ", claim)


func equal(actual, expected, what: String) -> void:
	check(typeof(actual) == typeof(expected) and actual == expected, "%s is %s, not %s" % [what, actual, expected])


func near(actual: Vector3, expected: Vector3, tolerance: float, what: String) -> void:
	check(actual.distance_to(expected) <= tolerance, "%s is %s, not near %s" % [what, actual, expected])


# Adds a character with these properties, and returns the Recorder of its signals.
func add_character(properties := {}, parent: Node = root) -> Recorder:
	return _add(Character.new(), properties, parent)


func add_room(properties := {}) -> Recorder:
	return _add(Room.new(), properties, root)


# Starts a server of the test's own, which ends with the test.
func add_server(arguments := []) -> Server:
	var server := Server.new(arguments)
	root.add_child(server)
	check(server.port > 0, "the server starts: " + server.read_log())
	return server


func add_proxy(server: Server) -> Proxy:
	var proxy := Proxy.new(server.port)
	root.add_child(proxy)
	return proxy


# Lets run.sh pass an error that the engine logs with this text.
func allow_engine_error(text: String) -> void:
	print("allowed: ", text)


# Waits until a signal has come `count` times in all.
func until(recorder: Recorder, signal_name: String, count := 1):
	var deadline := OS.get_ticks_msec() + PATIENCE_MSEC
	yield(self, "idle_frame")
	while recorder.count(signal_name) < count and OS.get_ticks_msec() < deadline:
		yield(self, "idle_frame")
	check(recorder.count(signal_name) >= count, "%s comes %d times" % [signal_name, count])


func more_poses(recorder: Recorder, count: int):
	return until(recorder, "pose_received", recorder.count("pose_received") + count)


# Waits until an Expression about an object, such as a Recorder, is true.
func until_true(subject: Object, condition: String):
	var expression := Expression.new()
	expression.parse(condition)
	var deadline := OS.get_ticks_msec() + PATIENCE_MSEC
	yield(self, "idle_frame")
	while not expression.execute([], subject) and OS.get_ticks_msec() < deadline:
		yield(self, "idle_frame")
	check(expression.execute([], subject), condition)


func wait(seconds: float):
	var end := OS.get_ticks_msec() + 1000 * seconds
	yield(self, "idle_frame")
	while OS.get_ticks_msec() < end:
		yield(self, "idle_frame")


func _add(node: Spatial, properties: Dictionary, parent: Node) -> Recorder:
	node.url = url
	# A busy machine misses ticks, which must not change what is sent, and may stall a server.
	node.fixed_views = true
	node.timeout = PATIENCE_MSEC / 1000.0
	for property in properties:
		node.set(property, properties[property])
	var recorder := Recorder.new(node)
	parent.add_child(node)
	return recorder


static func read_file(path: String) -> PoolByteArray:
	var file := File.new()
	return file.get_buffer(file.get_len()) if file.open(path, File.READ) == OK else PoolByteArray()


static func source(path: String) -> String:
	return OS.get_environment("KINEMESH_SOURCE").plus_file(path)
