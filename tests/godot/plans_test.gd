# Key-frame plans, against a real server.
extends "support/suite.gd"

const KEYS := [["jog", 10], ["run", 30]]


func _tick_of(hero: Recorder, kind: int) -> int:
	for pose in hero.all("pose_received"):
		for event in pose.events:
			if event.kind == kind:
				return pose.tick
	return -1


func test_a_performed_plan_takes_the_time_and_covers_the_distance_asked():
	var hero := add_character()
	var id: int = hero.node.perform_plan(KEYS, {"distance": 18, "time": 6, "deadline_ms": 500})
	yield(until(hero, "plan_finished"), "completed")
	check(hero.node.get_description().can_plan, "it can plan")
	equal([hero.count("planned"), hero.count("plan_started"), hero.last("planned")[0]], [1, 1, id], "the signals")
	var plan: Dictionary = hero.last("planned")[1]
	check(abs(plan.distance - 18) < 0.5 and abs(plan.time - 6) < 0.5, "the plan is near its targets: %s" % [plan])
	equal([plan.segments[0].clip, plan.segments[0].first_frame], KEYS[0], "the first frame")
	equal([plan.segments[-1].clip, plan.segments[-1].last_frame], KEYS[1], "the last frame")
	equal(plan.key_starts, [0, plan.frames - 1], "the key frames' places")
	var start := _tick_of(hero, Character.Schema.EventKind.PLAN_STARTED)
	var metres := 0.0
	var poses := hero.all("pose_received")
	for i in range(1, poses.size()):
		if poses[i].tick > start and poses[i].tick < start + plan.frames:
			metres += poses[i].place().distance_to(poses[i - 1].place())
	check(abs(metres - plan.distance) < 0.6, "it went %f m of %f" % [metres, plan.distance])


func test_more_plans_than_the_server_takes_at_once_are_found_and_not_played():
	var hero := add_character()
	for i in 9:
		hero.node.find_plan(KEYS, {"time": 4 + i})
	yield(until(hero, "planned", 9), "completed")
	for answer in hero.all("planned"):
		check(abs(answer[1].time - (3 + answer[0])) < 0.5, "plan %d has its own time" % answer[0])
	yield(more_poses(hero, 60), "completed")
	equal([hero.count("plan_started"), hero.count("refused")], [0, 0], "the starts and refusals")


func test_a_command_that_follows_at_once_ends_the_plan():
	var hero := add_character()
	hero.node.perform_plan(KEYS, {"distance": 40, "time": 20})
	hero.node.go_to(Vector3(0, 0, 1))
	yield(until(hero, "replied"), "completed")
	equal(hero.count("planned"), 1, "the plans before the reply")
	yield(until(hero, "path_finished"), "completed")
	equal(hero.count("plan_finished"), 0, "the plans that finished")


func test_a_plan_does_not_pass_to_the_character_that_comes_next():
	var hero := add_character()
	yield(until(hero, "spawned"), "completed")
	hero.node.perform_plan(KEYS, {"distance": 400, "time": 300, "deadline_ms": 500})
	hero.node.respawn()
	yield(until(hero, "spawned", 2), "completed")
	yield(more_poses(hero, 90), "completed")
	equal(hero.count("plan_started"), 0, "the plans that started")
	equal(hero.all("error_occurred"), [], "the errors")


func test_bad_plans_are_refused_with_a_reason():
	var hero := add_character()
	var reasons := {
		hero.node.perform_plan([["jog", 0], ["fly", 0]]): 'no clip "fly"',
		hero.node.perform_plan([["jog", 0], ["jog", 999]]): "no frame 999",
		hero.node.find_plan([["jog", 0]]): "from 2 to",
		hero.node.find_plan([["jog", 0], ["jog", -1]]): "key frame 1",
		hero.node.find_plan(["jog:0", "jog:9"]): "must be [clip, frame]",
		hero.node.find_plan(KEYS, {"speed": 1}): 'no target "speed"',
		hero.node.find_plan(KEYS, {"time": "long"}): "not a number",
		hero.node.find_plan(KEYS, {"deadline_ms": -1}): "whole number",
		hero.node.find_plan(KEYS, {"deadline_ms": 9000}): "the most is 500",
	}
	hero.node.stop()
	yield(until(hero, "refused", reasons.size()), "completed")
	for refusal in hero.all("refused"):
		check(reasons[refusal[0]] in refusal[1], '"%s" says "%s"' % [refusal[1], reasons[refusal[0]]])
	yield(until(hero, "replied"), "completed")
