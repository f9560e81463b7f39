# The jitter buffer, on a simulated clock.
extends "support/suite.gd"

const Playback = preload("res://addons/kinemesh/client/playback.gd")
const Pose = preload("res://addons/kinemesh/client/pose.gd")


# It walks along x at 1 m/s.
static func _pose(tick: int, heading := 0.0) -> Pose:
	var pose := Pose.new()
	pose.time = tick / 30.0
	pose.x = int(round(pose.time * 10000))
	pose.heading = heading
	pose.events = [tick]
	return pose


func test_jittery_arrivals_play_smoothly_and_soon() -> void:
	var random := RandomNumberGenerator.new()
	random.seed = 5
	var playback := Playback.new()
	var tick := 0
	var arrival := 0.0
	var last := 0.0
	var uneven := 0
	var events := []
	for frame in 1200:
		var now: float = frame / 120.0
		while arrival <= now:
			playback.add(_pose(tick), now)
			tick += 1
			arrival = tick / 30.0 + random.randf_range(0, 0.05)
		events += playback.advance(now)
		if frame >= 240:
			uneven += int(abs((playback.place().x - last) * 120 - 1) > 0.15)
			check(now - playback.time < 0.11, "the delay is about the jitter and one tick")
		check(events.back() / 30.0 <= playback.time, "no event comes before its pose")
		last = playback.place().x
	check(uneven < 10, "%d of 960 steps are uneven" % uneven)
	equal(events, range(events.size()), "the events")


func test_headings_go_the_short_way_round() -> void:
	var playback := Playback.new()
	playback.add(_pose(0, 170), 0)
	playback.add(_pose(1, -170), 0.03)
	playback.advance(0.018)
	check(playback.share > 0.3 and playback.share < 0.7 and cos(playback.heading()) < -0.99, "it faces -Z")


func test_after_a_pause_the_newest_pose_shows_at_once() -> void:
	var playback := Playback.new()
	playback.add(_pose(0), 0)
	playback.add(_pose(300), 10)
	equal(playback.advance(10), [0, 300], "the events")
	near(playback.place(), Vector3(10, 0, 0), 1e-4, "the place")
