# Commands and signals, against a real server.
extends "support/suite.gd"

const FPS := 30.0


# Plays a script with `kinemesh play`, and returns its PC2 file.
func _play(lines: Array) -> StreamPeerBuffer:
	var build := OS.get_environment("KINEMESH_BUILD")
	var stem := OS.get_environment("KINEMESH_SCRATCH").plus_file("played")
	var file := File.new()
	file.open(stem + ".txt", File.WRITE)
	file.store_line(PoolStringArray(lines).join("\n"))
	file.close()
	var arguments := ["play", build.plus_file("demo.kmc"), "--script", stem + ".txt", "-o", stem + ".pc2"]
	equal(OS.execute(build.plus_file("kinemesh"), arguments, true, []), 0, "the status of kinemesh play")
	var cache := StreamPeerBuffer.new()
	cache.data_array = read_file(stem + ".pc2")
	return cache


func _compare(recorder: Recorder, cache: StreamPeerBuffer, first_tick: int, worst: float, rms: float) -> void:
	var description: Dictionary = recorder.node.get_description()
	var count: int = description.vertex_points.size()
	var squares := 0.0
	var samples := 0
	for pose in recorder.all("pose_received"):
		var placement := Transform(Basis(Vector3.UP, deg2rad(pose.heading)), pose.place())
		for vertex in range(pose.tick % 199, count, 199):
			cache.seek(32 + 12 * ((pose.tick - first_tick) * count + vertex))
			var played := Vector3(cache.get_float(), cache.get_float(), cache.get_float())
			var shown: Vector3 = placement.xform(pose.point(description.vertex_points[vertex]) * description.point_unit)
			near(shown, played, worst, "vertex %d at tick %d" % [vertex, pose.tick])
			squares += shown.distance_squared_to(played)
			samples += 1
	print("  %d vertices within %.2f mm RMS" % [samples, 1000 * sqrt(squares / samples)])
	check(sqrt(squares / samples) < rms, "the RMS error is small")


# The parent is moved, turned and scaled, so the script's numbers hold only if every command is converted.
func test_every_command_gives_the_vertices_of_kinemesh_play():
	var parent := Spatial.new()
	parent.transform = Transform(Basis(Vector3.UP, PI / 2).scaled(Vector3.ONE * 2), Vector3(10, 1, -4))
	root.add_child(parent)
	var vertices := add_character({"session": "a"}, parent)
	var basis := add_character({"session": "b", "stream": Character.Stream.BASIS}, parent)
	yield(until(basis, "pose_received"), "completed")
	yield(until_true(basis, "last('pose_received').basis != null"), "completed")
	var commands := [
		["play_motion", ["move", {"speed": 2, "turn": 30}], "motion move speed=2 turn=30"],
		["set_parameters", [{"turn": -45.0}], "set turn=-45"],
		["head", [Vector3(1, 0, -1), 1.5], "head heading=45 speed=1.5"],
		["follow_path", [[Vector3(16, 1, -6), Vector3(20, 1, -12)]], "path 1,3 4,5"],
		["go_to", [Vector3(22, 1, 0), 1.0], "goto -2,6 speed=1"],
		["reach", [Vector3(18, 3.5, -4)], "reach 0,1.25,4"],
	]
	for command in commands:
		vertices.node.callv(command[0], command[1])
		basis.node.callv(command[0], command[1])
		yield(more_poses(vertices, 45 if command[0] == "reach" else 14), "completed")
	for recorder in [vertices, basis]:
		equal(recorder.count("replied"), commands.size(), "the number of replies")
		var lines := []
		for i in commands.size():
			lines.append("%.4f %s" % [recorder.all("replied")[i][1].tick / FPS, commands[i][2]])
		lines.append("%.4f end" % ((recorder.last("pose_received").tick + 2) / FPS))
		_compare(recorder, _play(lines), 0, 0.0035 if recorder == vertices else 0.05, 0.002)


func test_it_walks_from_where_it_is_placed_to_a_global_point():
	var parent := Spatial.new()
	parent.transform = Transform(Basis(Vector3.UP, -PI / 2), Vector3(3, 0, 3))
	root.add_child(parent)
	var start := Transform(Basis(Vector3.UP, PI / 2).scaled(Vector3.ONE * 0.5), Vector3(2, 1, 1))
	var hero := add_character({"transform": start}, parent)
	var goal := Vector3(2.2, 1, 6)
	yield(until(hero, "pose_received"), "completed")
	near(hero.node.global_transform.origin, Vector3(2, 1, 5), 0.02, "the start")
	near(hero.node.global_transform.basis.z, Vector3(0, 0, 0.5), 0.02, "the way it faces")
	var id: int = hero.node.go_to(goal)
	yield(until(hero, "path_finished"), "completed")
	near(hero.node.global_transform.origin, goal, 0.15, "the end")
	equal([hero.last("replied")[0], hero.last("replied")[1].motion], [id, "move"], "the reply")
	check("move" in hero.all("motion_started") and "idle" in hero.all("motion_ended"), "the motions are announced")
	check(hero.count("footfall") >= 2, "there are footfalls")
	near(hero.last("footfall")[1], goal, 0.5, "the last footfall")
	var bounds: AABB = hero.node.figure.get_transformed_aabb()
	var top := -INF
	for vertex in range(0, hero.node.get_description().vertex_points.size(), 7):
		check(bounds.has_point(hero.node.get_vertex_position(vertex)), "vertex %d is in bounds" % vertex)
		top = max(top, hero.node.get_vertex_position(vertex).y)
	check(abs(top - (1 + hero.node.get_description().height / 2)) < 0.05, "it is half its height")


func test_bad_commands_are_refused_with_a_reason():
	var hero := add_character()
	var long_path := []
	for i in 65:
		long_path.append(Vector3(i, 0, 1))
	var reasons := {
		hero.node.play_motion("fly"): "fly",
		hero.node.play_motion("move", {"speed": "fast"}): "not a number",
		hero.node.follow_path(long_path): "the most is 64",
		hero.node.play_motion("a".repeat(20000)): "bytes",
		hero.node.go_to(Vector3(NAN, 0, 0)): "not nan",
	}
	yield(until(hero, "refused", reasons.size()), "completed")
	for refusal in hero.all("refused"):
		check(reasons[refusal[0]] in refusal[1], '"%s" says "%s"' % [refusal[1], reasons[refusal[0]]])
	long_path.pop_back()
	hero.node.follow_path(long_path)
	yield(until(hero, "replied"), "completed")
	# More than the server lets be open at once.
	for _i in 600:
		hero.node.play_motion("jump", {"height": 9})
	yield(until(hero, "replied", 601), "completed")
	check(hero.last("replied")[1].clamped and hero.last("replied")[1].parameters.height < 1, "the height is clamped")
	equal(hero.all("error_occurred"), [], "the errors")


func test_a_bad_name_or_url_is_an_error_that_can_be_mended():
	for setting in [["character", "nobody", "", "nobody"], ["url", "ftp://a", url, "ws://HOST:PORT"]]:
		var hero := add_character({setting[0]: setting[1]})
		hero.node.stop()
		yield(until(hero, "refused"), "completed")
		check(setting[3] in hero.last("error_occurred"), "the error names the cause")
		hero.node.set(setting[0], setting[2])
		yield(until(hero, "pose_received"), "completed")
