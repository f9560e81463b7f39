# Sharing, views, pausing, faults and freeing, against a real server.
extends "support/suite.gd"

const Relay = preload("support/relay.gd")

const TICK := 0x0a
const REPLY := 0x22


func _add_relay() -> Relay:
	var relay := Relay.new(url)
	root.add_child(relay)
	return relay


# These two are functions of their own, since a coroutine's temporaries would keep the objects alive.
static func _holdings(character: Character) -> Array:
	return [weakref(character.connection), weakref(character.figure.asset)]


static func _alive(references: Array) -> Array:
	var ids := []
	for reference in references:
		if reference.get_ref():
			ids.append(reference.get_ref().get_instance_id())
	return ids


func test_characters_share_a_connection_which_ends_with_the_last():
	var first := add_character()
	var second := add_character({"translation": Vector3(4, 0, 0)})
	yield(until(second, "pose_received", 2), "completed")
	var held := _holdings(second.node)
	check(_alive(held) == _alive(_holdings(first.node)), "they share")
	first.node.free()
	second.node.translation = Vector3(-3, 0, 2)
	second.node.respawn()
	yield(until(second, "spawned", 2), "completed")
	yield(more_poses(second, 3), "completed")
	near(second.node.translation, Vector3(-3, 0, 2), 0.05, "the new place")
	check(_alive(held) == _alive(_holdings(second.node)), "the connection is the same")
	second.node.free()
	yield(self, "idle_frame")
	check(_alive(held).empty(), "the connection and the character's data are freed")


# The server lowers the views of a connection that misses ticks, as these do while the game stands still.
func test_fixed_views_outlast_stalls():
	var fixed := add_character()
	var yielding := add_character({"fixed_views": false})
	yield(until(fixed, "pose_received"), "completed")
	yield(until(yielding, "pose_received"), "completed")
	for _stall in 10:
		OS.delay_msec(1000)
		yield(more_poses(yielding, 18), "completed")
		if yielding.last("pose_received").view.get("precision", 16) > 16:
			break
	check(yielding.last("pose_received").view.get("precision", 16) > 16, "the other's precision is lowered")
	for pose in fixed.all("pose_received"):
		equal(pose.view.get("precision", 16), 16, "the fixed precision")


func test_views_change_while_it_plays():
	var hero := add_character({"level": 9, "interval": 2})
	yield(until(hero, "spawned"), "completed")
	yield(until_true(hero, "node.figure.level == 3"), "completed")
	var poses := hero.all("pose_received")
	check(poses.back().point_count < hero.node.get_description().point_count / 6, "few points are sent")
	equal(poses.back().view.interval, 2, "the interval")
	var camera := Camera.new()
	camera.translation.z = 30
	root.add_child(camera)
	hero.node.level = 0
	hero.node.level_distance = 10
	yield(until_true(hero, "node.figure.level == 2"), "completed")
	hero.node.stream = Character.Stream.BASIS
	yield(until_true(hero, "node.figure.level == 0 and last('pose_received').basis != null"), "completed")
	equal(hero.all("error_occurred"), [], "the errors")


func test_nothing_is_sent_while_hidden_and_there_is_no_backlog():
	var hero := add_character()
	# Its poses measure time on the server.
	var clock := add_character({"session": "clock", "level": 3})
	yield(until(hero, "pose_received", 2), "completed")
	hero.node.hide()
	yield(until_true(hero, "node.connection.paused"), "completed")
	hero.node.stop()
	yield(until(hero, "replied"), "completed")
	var ticks: int = hero.node.connection.ticks_received
	var last_tick: int = hero.last("pose_received").tick
	var seen := hero.count("pose_received")
	yield(more_poses(clock, 15), "completed")
	equal(hero.node.connection.ticks_received, ticks, "the number of ticks")
	hero.node.show()
	yield(more_poses(hero, 1), "completed")
	check(hero.all("pose_received")[seen].tick > last_tick + 5, "the missed ticks are skipped")


func test_a_damaged_tick_brings_an_error_and_then_a_key_frame():
	var relay := _add_relay()
	var hero := add_character({"url": relay.url})
	yield(until(hero, "pose_received", 3), "completed")
	relay.damage = TICK
	yield(until(hero, "error_occurred"), "completed")
	# More than a window, so the damaged tick was acknowledged too.
	yield(more_poses(hero, 20), "completed")
	check("damaged" in hero.last("error_occurred"), "the error says so")
	equal([hero.count("error_occurred"), relay.connections], [1, 1], "errors and connections")


func test_a_damaged_reply_costs_the_connection_and_its_command():
	var relay := _add_relay()
	var hero := add_character({"url": relay.url})
	yield(until(hero, "pose_received"), "completed")
	relay.damage = REPLY
	var id: int = hero.node.stop()
	yield(until(hero, "resumed"), "completed")
	equal(hero.last("refused")[0], id, "the command whose reply was damaged")


func test_it_gives_up_when_the_server_says_that_retrying_is_useless():
	var relay := _add_relay()
	var hero := add_character({"url": relay.url})
	var clock := add_character({"level": 3})
	yield(until(hero, "spawned"), "completed")
	relay.send({"error": {"code": 4001, "message": "another version"}})
	yield(until(hero, "error_occurred"), "completed")
	equal(hero.last("connection_state_changed"), [Character.State.FAILED, "another version"], "the state")
	hero.node.stop()
	yield(until(hero, "refused"), "completed")
	yield(more_poses(clock, 10), "completed")
	equal(relay.connections, 1, "the number of connections")
	hero.node.respawn()
	yield(until(hero, "spawned", 2), "completed")


func test_the_example_steers_by_key_and_click():
	var example: Spatial = load("res://example/example.tscn").instance()
	example.get_node("Hero").url = url
	var hero := Recorder.new(example.get_node("Hero"))
	root.add_child(example)
	yield(until(hero, "pose_received"), "completed")
	var key := InputEventKey.new()
	key.scancode = KEY_D
	key.pressed = true
	Input.parse_input_event(key)
	yield(until_true(hero, "node.translation.x > 0.3"), "completed")
	key.pressed = false
	Input.parse_input_event(key)
	yield(until(hero, "replied", 2), "completed")
	var goal: Vector3 = hero.node.translation + Vector3(1.5, 0, 0)
	var click := InputEventMouseButton.new()
	click.button_index = BUTTON_LEFT
	click.pressed = true
	click.position = example.get_node("Camera").unproject_position(goal)
	root.unhandled_input(click)
	yield(until(hero, "path_finished"), "completed")
	near(hero.node.translation, goal, 0.3, "the place")
