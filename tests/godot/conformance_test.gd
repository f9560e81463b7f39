# The recorded streams that every client's decoders must pass.
extends "support/suite.gd"

const Cases = preload("support/cases.gd")
const Check = preload("res://addons/kinemesh/protocol/check.gd")


func test_every_case_gives_its_frames_and_errors() -> void:
	var cases := Cases.all()
	check(not cases.empty(), "there are cases")
	for recorded in cases:
		var reader := Cases.tick_reader(recorded, Cases.asset(recorded))
		for i in recorded.steps.size():
			var step: Dictionary = recorded.steps[i]
			var where := "%s, step %d: " % [recorded.name, i]
			var poses := reader.read(step.message)
			equal(not reader.errors.empty(), step.error, where + "whether there is an error %s" % [reader.errors])
			equal(poses.size(), step.frames.size(), where + "the number of frames")
			for k in int(min(poses.size(), step.frames.size())):
				_compare(poses[k][0], poses[k][1], step.frames[k], where)
		print("  %s: %d steps" % [recorded.name, recorded.steps.size()])


func _compare(instance: int, pose: Reference, expected: Dictionary, where: String) -> void:
	var numbers := [int(expected.instance), int(expected.x), int(expected.z), int(expected.point_count)]
	equal([instance, pose.x, pose.z, pose.point_count], numbers, where + "instance, x, z and point count")
	check(abs(pose.heading - expected.heading) < 1e-4, where + "the heading matches")
	if expected.has("crc"):
		var bytes := StreamPeerBuffer.new()
		for i in pose.point_count:
			var point: Vector3 = pose.point(i)
			for axis in 3:
				bytes.put_16(int(point[axis]))
		equal(Check.crc32(bytes.data_array), int(expected.crc), where + "the points' CRC")
		return
	for i in range(0, expected.points.size(), 3):
		var point := Vector3(expected.points[i], expected.points[i + 1], expected.points[i + 2])
		var miss: Vector3 = (pose.point(i / 3 * 16) - point).abs()
		check(miss[miss.max_axis()] <= 1.0, where + "point %d is within a unit" % (i / 3 * 16))
