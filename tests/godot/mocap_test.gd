# Takes and live joints, against a real server.
extends "support/suite.gd"

const Walker = preload("support/walker.gd")


# Whether each run of poses, in order, is on the basis stream.
func _streams_of(poses: Array) -> Array:
	var runs := []
	for pose in poses:
		if runs.empty() or runs.back() != (pose.basis != null):
			runs.append(pose.basis != null)
	return runs


func test_a_take_in_many_parts_leaves_the_basis_stream_and_returns_without_a_jump():
	var hero := add_character({"stream": Character.Schema.Stream.BASIS})
	while hero.count("pose_received") == 0 or not hero.last("pose_received").basis:
		yield(more_poses(hero, 1), "completed")
	var first := hero.count("pose_received") - 1
	check(hero.node.get_description().can_drive, "it can be driven")
	var id: int = hero.node.play_take(Walker.bvh(1, 2400).to_utf8())
	yield(until(hero, "drive_finished"), "completed")
	yield(more_poses(hero, 5), "completed")
	equal([hero.last("driven")[0], hero.last("driven")[1].frames], [id, 31], "the answer")
	equal([hero.count("drive_started"), hero.all("error_occurred")], [1, []], "the starts and errors")
	var poses := hero.all("pose_received").slice(first, hero.count("pose_received"))
	equal(_streams_of(poses), [true, false, true], "the streams")
	var unit: float = hero.node.get_description().point_unit
	for i in range(1, poses.size()):
		for point in range(0, poses[i].point_count, 200) if poses[i].basis != poses[i - 1].basis else []:
			var step: float = 0.1 * (poses[i].tick - poses[i - 1].tick)
			near(poses[i].point(point) * unit, poses[i - 1].point(point) * unit, step, "point %d" % point)
	near(hero.node.translation, Vector3(0, 0, Walker.SPEED), 0.4, "where it ends")


func test_live_joints_are_followed_and_a_cartwheel_is_unlike():
	var hero := add_character()
	var samples := []
	for i in 100:
		samples.append(Walker.skeleton(i / 100.0))
	hero.node.follow_joints(samples, 100)
	for i in 31:
		hero.node.send_joints(i / 30.0, Walker.skeleton(i / 30.0, 6 * i))
	hero.node.end_joints()
	yield(until(hero, "drive_finished"), "completed")
	equal([hero.count("driven"), hero.count("drive_started"), hero.all("refused")], [1, 1, []], "the signals")
	check(hero.count("drive_unlike") > 0, "it has nothing like a cartwheel")


func test_joints_can_be_named_and_bad_requests_are_refused_with_a_reason():
	var hero := add_character()
	var odd := Walker.bvh(1, 30)
	for part in ["UpLeg", "Leg", "Foot", "ToeBase"]:
		odd = odd.replace("Left" + part, "Bone%d" % part.length())
	var reasons := {
		hero.node.play_take(odd.to_utf8()): "left_foot",
		hero.node.play_take(PoolByteArray()): "is empty",
		hero.node.follow_joints([]): "at least one sample",
		hero.node.follow_joints([[Vector3()]]): "17 points",
		hero.node.send_joints(0, Walker.skeleton(0)): "not being driven",
	}
	hero.node.play_take(odd.to_utf8(), {"left_foot": "Bone4"})
	yield(until(hero, "drive_started"), "completed")
	equal(hero.count("refused"), reasons.size(), "the refusals")
	for refusal in hero.all("refused"):
		check(reasons[refusal[0]] in refusal[1], "the reason: " + refusal[1])
