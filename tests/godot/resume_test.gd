# Real servers that are killed, drained, stopped or replaced, behind one address.
extends "support/suite.gd"

const Backoff = preload("res://addons/kinemesh/client/backoff.gd")

const GOAL := Vector3(0, 0, 7)


func _add_keyed(key_name := "first", more := []) -> Server:
	return add_server(Server.key(key_name) + ["--guests", "player", "--notice-seconds", "0"] + more)


static func _states(recorder: Recorder) -> Array:
	var states := []
	for change in recorder.all("connection_state_changed"):
		if states.empty() or states.back() != change[0]:
			states.append(change[0])
	return states


static func _ids(answers: Array) -> Array:
	var ids := []
	for answer in answers:
		ids.append(answer[0])
	return ids


func test_five_tries_fit_in_three_seconds_and_later_ones_spread_out() -> void:
	var totals := {}
	for _client in 100:
		var backoff := Backoff.new()
		var total := backoff.next_wait()
		check(total < 0.1, "the first try is within 100 ms")
		for _try in 4:
			total += backoff.next_wait()
		check(total > 1 and total < 3, "the fifth is after %f s" % total)
		totals[total] = true
		for _try in 2000:
			backoff.next_wait()
		var late := backoff.next_wait()
		check(late >= 5 and late <= 10, "a late wait is %f s" % late)
	check(totals.size() > 50, "clients wait differently")


func test_after_sigkill_it_finishes_its_path_on_another_server():
	var first := _add_keyed()
	var second := _add_keyed()
	var proxy := add_proxy(first)
	var hero := add_character({"url": proxy.url, "level": 2, "interval": 2})
	hero.node.go_to(GOAL, 1.4)
	yield(until_true(hero, "node.translation.z > 1"), "completed")
	var identity: String = hero.node.get_identity()
	var figure: Node = hero.node.figure
	proxy.port = 0
	first.kill()
	yield(until_true(proxy, "connections >= 3"), "completed")
	check(not hero.node.is_spawned() and hero.node.is_shown(), "it keeps its pose while the server is away")
	proxy.port = second.port
	yield(until(hero, "path_finished"), "completed")
	near(hero.node.translation, GOAL, 0.2, "the end")
	equal([hero.count("resumed"), hero.count("started_afresh"), hero.count("replied")], [1, 0, 1], "the signals")
	check(identity != "" and hero.node.get_identity() == identity and hero.node.figure == figure, "it is the same")
	equal([hero.node.figure.level, hero.last("pose_received").view.interval], [2, 2], "the view")
	var State := Character.State
	equal(_states(hero), [State.CONNECTING, State.CONNECTED, State.RECONNECTING, State.CONNECTED], "the states")


func test_a_server_with_another_key_starts_it_afresh_where_it_stood():
	var first := _add_keyed()
	var second := _add_keyed("second")
	var proxy := add_proxy(first)
	var hero := add_character({"url": proxy.url})
	hero.node.head(Vector3.RIGHT, 3)
	yield(until_true(hero, "node.translation.length() > 1"), "completed")
	proxy.port = second.port
	first.kill()
	yield(until_true(hero, "not node.is_spawned()"), "completed")
	var before = hero.last("pose_received")
	var seen := hero.count("pose_received")
	yield(until(hero, "started_afresh"), "completed")
	yield(more_poses(hero, 2), "completed")
	check("another key" in hero.last("started_afresh"), "the reason is given")
	near(hero.all("pose_received")[seen].place(), before.place(), 0.05, "the place")
	check(abs(hero.all("pose_received")[seen].heading - before.heading) < 3, "the heading is kept")
	equal(hero.count("resumed"), 0, "the number of resumes")


func test_sigterm_moves_it_and_no_command_is_lost():
	var first := _add_keyed()
	var second := _add_keyed()
	var proxy := add_proxy(first)
	var hero := add_character({"url": proxy.url})
	yield(until(hero, "pose_received"), "completed")
	proxy.port = second.port
	first.send_signal("TERM")
	var ids := []
	var deadline := OS.get_ticks_msec() + PATIENCE_MSEC
	while hero.count("resumed") == 0 and OS.get_ticks_msec() < deadline:
		ids.append(hero.node.head(Vector3.BACK, 1))
		yield(self, "idle_frame")
	yield(until(hero, "replied", ids.size()), "completed")
	check(_ids(hero.all("replied")) == ids, "every command is answered once, in order")
	equal([hero.count("resumed"), proxy.connections], [1, 2], "resumes and connections")
	equal(hero.all("refused") + hero.all("error_occurred"), [], "the refusals and errors")


func test_a_silent_server_is_given_up_and_each_command_has_its_fate():
	var first := _add_keyed()
	var second := _add_keyed()
	var proxy := add_proxy(first)
	var hero := add_character({"url": proxy.url, "timeout": 4.0})
	yield(until(hero, "pose_received"), "completed")
	hero.node.hide()
	yield(wait(6.0), "completed")
	equal(proxy.connections, 1, "the connections of a paused client whose pings are answered")
	proxy.port = 0
	first.send_signal("STOP")
	var unanswered: int = hero.node.play_motion("jump")
	yield(until(hero, "refused"), "completed")
	check("has not answered" in hero.all("error_occurred")[0], "the error names the silence")
	var held := [hero.node.head(Vector3.LEFT), hero.node.stop()]
	proxy.port = second.port
	yield(until(hero, "replied", 2), "completed")
	equal([_ids(hero.all("refused")), _ids(hero.all("replied"))], [[unanswered], held], "the refused and the answered")
	equal(hero.count("resumed"), 1, "the number of resumes")


func test_the_budget_and_the_pause_are_sent_again():
	var proxy := add_proxy(add_server())
	var thrifty := add_character({"url": proxy.url, "budget": 2000})
	var hidden := add_character({"url": proxy.url, "visible": false})
	thrifty.node.head(Vector3.LEFT)
	yield(until(thrifty, "replied"), "completed")
	yield(until(hidden, "spawned"), "completed")
	proxy.cut()
	yield(until(thrifty, "resumed"), "completed")
	yield(until(hidden, "resumed"), "completed")
	yield(more_poses(thrifty, 2), "completed")
	yield(until_true(thrifty, "last('pose_received').view.get('precision', 16) > 16"), "completed")
	check(hidden.node.connection.paused and hidden.count("pose_received") == 0, "the hidden one gets no frames")


func test_without_auto_reconnect_it_waits_to_be_told():
	var proxy := add_proxy(add_server())
	var hero := add_character({"url": proxy.url, "auto_reconnect": false})
	yield(until(hero, "pose_received"), "completed")
	proxy.cut()
	yield(until(hero, "error_occurred"), "completed")
	hero.node.stop()
	yield(wait(0.5), "completed")
	equal([hero.node.get_connection_state(), proxy.connections], [Character.State.FAILED, 1], "the state and connections")
	equal(hero.count("refused"), 1, "the number of refusals")
	hero.node.reconnect()
	hero.node.stop()
	yield(until(hero, "replied"), "completed")
	equal(hero.count("resumed"), 1, "the number of resumes")


func test_a_server_that_takes_it_and_fails_at_once_is_tried_ever_less():
	var proxy := add_proxy(add_server())
	var hero := add_character({"url": proxy.url})
	yield(until(hero, "spawned"), "completed")
	var end := OS.get_ticks_msec() + 2500
	while OS.get_ticks_msec() < end:
		if hero.node.is_spawned():
			proxy.cut()
		yield(self, "idle_frame")
	check(proxy.connections <= 7, "%d connections are few" % proxy.connections)


func test_a_full_server_is_asked_again_until_it_has_a_place():
	var first := _add_keyed()
	var second := _add_keyed("first", ["--max-characters", "1"])
	var proxy := add_proxy(first)
	var hero := add_character({"url": proxy.url})
	var squatter := add_character({"url": second.url})
	yield(until(hero, "spawned"), "completed")
	yield(until(squatter, "spawned"), "completed")
	proxy.port = second.port
	first.send_signal("INT")
	yield(until_true(hero, "'full' in str(all('error_occurred'))"), "completed")
	hero.node.stop()
	squatter.node.free()
	yield(until(hero, "replied"), "completed")
	equal(hero.count("resumed"), 1, "the number of resumes")


func test_another_build_of_the_character_replaces_the_figure():
	var demo := OS.get_environment("KINEMESH_BUILD").plus_file("demo")
	var manifest := "name: demo\nmesh: '%s/mesh.ply'\nfps: 30\nclips:\n  idle: '%s/idle.pc2'\nmotions:\n  rest: {clips: [idle], loop: true}\n"
	Server.write(Server.scratch("other.yaml"), manifest % [demo, demo])
	var first := _add_keyed()
	var second := _add_keyed("first", [Server.scratch("other.yaml")])
	var proxy := add_proxy(first)
	var hero := add_character({"url": proxy.url, "stream": Character.Stream.BASIS})
	yield(until(hero, "pose_received"), "completed")
	yield(until_true(hero, "last('pose_received').basis != null"), "completed")
	var old_basis = hero.last("pose_received").basis
	proxy.port = second.port
	first.send_signal("TERM")
	yield(hero.node, "description_changed")
	check(hero.node.is_shown(), "the old figure stands in")
	yield(until_true(hero, "node.motion == 'rest' and last('pose_received').basis != null"), "completed")
	check("another build" in hero.last("started_afresh"), "the reason is given")
	check(hero.last("pose_received").basis != old_basis, "the new basis is used")
	equal([hero.node.get_child_count(), hero.all("error_occurred")], [1, []], "the figures and errors")
