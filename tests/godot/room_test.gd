# Rooms with owners and viewers, against real servers.
extends "support/suite.gd"

const LABEL := "Åda [b]/../%s"


func _add_keyed() -> Server:
	return add_server(Server.key() + ["--guests", "player", "--notice-seconds", "0"])


static func _labels(room: Recorder) -> Array:
	var labels := []
	for character in room.node.get_characters():
		labels.append(character.label)
	labels.sort()
	return labels


func test_a_viewer_sees_what_the_owner_does_and_cannot_steer():
	var server := add_server(Server.key())
	var stage := add_room({"url": server.url, "room": "lobby", "token": Server.mint(["--rooms", "lobby"])})
	var hero := add_character({"label": LABEL, "translation": Vector3(1, 0, 0)}, stage.node)
	var ticket := Server.mint(["--rooms", "lobby", "--role", "viewer"])
	var seats := add_room({"url": server.url, "room": "lobby", "token": ticket, "level": 2, "translation": Vector3(9, 0, 0)})
	var intruder := add_character({}, seats.node)
	yield(until(seats, "character_arrived"), "completed")
	var seen := Recorder.new(seats.node.find_character(LABEL))
	hero.node.go_to(Vector3(1, 0, 2))
	seen.node.stop()
	yield(until(seen, "path_finished"), "completed")
	near(seen.node.global_transform.origin, Vector3(10, 0, 2), 0.2, "the place in the viewer's room")
	equal([seen.node.get_identity(), seen.node.character], [hero.node.get_identity(), "demo"], "who it is")
	check(seats.node.is_viewer() and seen.node.is_remote() and not hero.node.is_remote(), "the roles are known")
	check("another connection" in seen.last("refused")[1], "another's character refuses commands")
	check("viewer" in intruder.last("error_occurred"), "a viewer cannot spawn")
	for pose in seen.all("pose_received"):
		check(pose.point_count < hero.last("pose_received").point_count / 3, "each frame has the viewer's own level")
	seats.node.stream = Room.Stream.BASIS
	yield(until_true(seen, "last('pose_received').basis != null"), "completed")
	equal(stage.node.get_characters(), [], "the others in the owner's room")
	equal(seats.all("error_occurred") + stage.all("error_occurred"), [], "the errors")


# Without a Remove, the first would play on for 3 s, and the second would go before it.
func test_a_character_leaves_with_its_connection_at_once():
	var seats := add_room({"room": "leaving"})
	var first := add_character({"room": "leaving", "session": "a", "label": "first"})
	var second := add_character({"room": "leaving", "session": "b", "label": "second"})
	add_character({"room": "leaving", "session": "b", "label": "third"})
	yield(until(seats, "character_arrived", 3), "completed")
	var node := weakref(seats.node.find_character("first"))
	first.node.free()
	yield(wait(1), "completed")
	second.node.free()
	yield(until_true(seats, "node.find_character('second') == null"), "completed")
	equal(_labels(seats), ["third"], "those who are left")
	yield(wait(0.1), "completed")
	check(not node.get_ref(), "its node is freed")


func test_a_game_that_quits_takes_its_characters_along():
	var seats := add_room({"room": "quitting"})
	var marker := add_character({"room": "quitting", "session": "a", "label": "marker"})
	var arguments := ["--path", ProjectSettings.globalize_path("res://"), "--script", "res://tests/support/visitor.gd"]
	var pid := OS.execute(OS.get_executable_path(), arguments, false)
	yield(until(seats, "character_arrived", 2), "completed")
	Server.write(Server.scratch("quit"), "")
	yield(until_true(File.new(), "file_exists('%s')" % Server.scratch("gone")), "completed")
	yield(wait(1), "completed")
	marker.node.free()
	yield(until_true(seats, "node.find_character('marker') == null"), "completed")
	equal(_labels(seats), [], "those who are left")
	OS.kill(pid)


func test_others_outlast_a_move_and_those_who_do_not_come_are_dropped():
	var first := _add_keyed()
	var second := _add_keyed()
	var proxy := add_proxy(first)
	var seats := add_room({"url": proxy.url, "room": "moving", "stream": Room.Stream.BASIS})
	var own := add_character({"label": "own"}, seats.node)
	var mover := add_character({"url": proxy.url, "room": "moving", "session": "a", "label": "mover"})
	var stayer := add_character({"url": proxy.url, "room": "moving", "label": "stayer", "auto_reconnect": false})
	yield(until(seats, "character_arrived", 2), "completed")
	yield(until(seats, "roster_completed"), "completed")
	var seen := Recorder.new(seats.node.find_character("mover"))
	mover.node.head(Vector3.BACK, 1)
	yield(until(mover, "replied"), "completed")
	proxy.port = second.port
	first.kill()
	yield(until(own, "resumed"), "completed")
	equal(_labels(seats), ["mover", "stayer"], "those shown before the roster is complete")
	yield(until(seats, "roster_completed", 2), "completed")
	equal([_labels(seats), seats.count("character_arrived"), seats.count("character_left")], [["mover"], 2, 1], "the room")
	check(seats.node.find_character("mover") == seen.node and seen.count("spawned") == 1, "the node is the same")
	equal(stayer.node.get_connection_state(), Character.State.FAILED, "the state of the one that stayed")
	check(seen.node.translation.z > 1 and seen.last("pose_received").basis != null, "it walks on, in its view")


func test_an_owner_that_comes_back_never_left_and_does_not_meet_itself():
	var server := add_server()
	var proxy := add_proxy(server)
	var seats := add_room({"url": server.url, "room": "blip"})
	var stage := add_room({"url": proxy.url, "room": "blip"})
	var hero := add_character({}, stage.node)
	yield(until(seats, "character_arrived"), "completed")
	yield(until(hero, "pose_received"), "completed")
	proxy.cut()
	yield(until(hero, "resumed"), "completed")
	yield(more_poses(hero, 10), "completed")
	equal([seats.count("character_arrived"), seats.count("character_left")], [1, 0], "what the viewer saw")
	equal([stage.count("character_arrived"), hero.count("taken_over")], [0, 0], "what the owner saw")


func test_a_snapshot_takes_a_character_over_for_good():
	var server := add_server()
	var proxy := add_proxy(server)
	var stage := add_room({"url": proxy.url, "room": "takeover"})
	var hero := add_character({"label": "hero", "translation": Vector3(3, 0, 0)}, stage.node)
	yield(until(hero, "pose_received"), "completed")
	var heir := add_character({"url": server.url, "room": "takeover"})
	heir.node.resume(hero.node.get_snapshot())
	yield(until(hero, "taken_over"), "completed")
	yield(until(stage, "character_arrived"), "completed")
	yield(until(heir, "pose_received"), "completed")
	near(heir.last("pose_received").place(), Vector3(3, 0, 0), 0.05, "the place")
	equal(stage.last("character_arrived").get_identity(), heir.node.get_identity(), "the identity")
	check(not hero.node.is_spawned() and not hero.node.is_shown(), "the old node shows nothing")
	hero.node.stop()
	yield(until(hero, "refused"), "completed")
	var seen := Recorder.new(stage.last("character_arrived"))
	proxy.cut()
	yield(until(seen, "spawned"), "completed")
	heir.node.stop()
	yield(until(heir, "replied"), "completed")
	equal([hero.count("spawned"), heir.count("taken_over")], [1, 0], "spawns and takeovers after a reconnection")
	hero.node.respawn()
	yield(until(hero, "spawned", 2), "completed")


func test_a_room_node_may_come_late_use_a_scene_and_change_rooms():
	var hero := add_character({"room": "east", "label": "own"})
	add_character({"room": "east", "session": "a", "label": "eastern"})
	add_character({"room": "west", "session": "a", "label": "western"})
	yield(until_true(hero, "node.connection.roster.members.size() == 1"), "completed")
	var model := Character.new()
	model.tint = Color.red
	var scene := PackedScene.new()
	scene.pack(model)
	model.free()
	var seats := add_room({"room": "east", "character_scene": scene})
	var guest := add_character({"label": "guest"}, seats.node)
	yield(until(seats, "character_arrived"), "completed")
	check(seats.node.connection == hero.node.connection, "it shares the connection")
	yield(until(Recorder.new(seats.last("character_arrived")), "pose_received"), "completed")
	equal([_labels(seats), seats.last("character_arrived").figure.tint], [["eastern"], Color.red], "what it shows")
	yield(until(guest, "spawned"), "completed")
	seats.last("character_arrived").free()
	seats.node.room = "west"
	yield(until(seats, "character_arrived", 2), "completed")
	yield(until(guest, "spawned", 2), "completed")
	equal(_labels(seats), ["western"], "those in the other room")


func test_the_example_shows_the_others_and_their_labels():
	var other := add_character({"room": "example", "label": LABEL})
	var example: Spatial = load("res://example/example.tscn").instance()
	example.get_node("Hero").url = url
	example.get_node("Hero").room = "example"
	var hero := Recorder.new(example.get_node("Hero"))
	root.add_child(example)
	example.add_companion()
	var tags := example.get_node("NameTags")
	yield(until_true(tags, "get_child_count() > 0"), "completed")
	yield(more_poses(hero, 10), "completed")
	equal([tags.get_child_count(), tags.get_child(0).text], [1, LABEL], "the tags")
	other.node.free()
	yield(until_true(tags, "get_child_count() == 0"), "completed")


func test_a_bad_or_forbidden_room_is_an_error():
	var server := add_server(Server.key())
	var token := Server.mint(["--rooms", "lobby"])
	for case in [["", "empty"], ["a&b=c", "1 to 63"], ["a\n", "1 to 63"], ["vault", "room"]]:
		var seats := add_room({"url": server.url, "room": case[0], "token": token})
		yield(until(seats, "error_occurred"), "completed")
		check(case[1] in seats.last("error_occurred"), '"%s" says "%s"' % [seats.last("error_occurred"), case[1]])
		check(seats.node.get_connection_state() in [Room.State.CLOSED, Room.State.FAILED], "it does not try again")
