# The jitter buffer. It shows a moment just far enough behind the arriving poses that there is nearly always a later
# one to interpolate towards. Times are in seconds.
extends Reference

const Pose = preload("pose.gd")

# The delay covers this share of the last HISTORY arrivals, and a margin.
const HISTORY := 60
const COVERED_SHARE := 0.95
const MARGIN := 0.004
# Beyond this, a stutter is better than steering that feels late.
const MAX_BUFFER := 0.3
# The clock corrects itself by running up to this share fast or slow. Further behind than JUMP, it jumps.
const MAX_SLEW := 0.1
const JUMP := 0.25
# Poses further apart than this, as around a pause, have nothing to interpolate.
const MAX_GAP := 1.0
const MAX_POSES := 64
const MAX_EVENTS := 256

# What to show: `share` of the way from `earlier` to `later`. Both are null before the first pose.
var earlier: Pose
var later: Pose
var share := 0.0
var time := 0.0

var _poses := []
var _events := []
# For each recent pose, the least that playback had to lag the local clock to have it in time.
var _needed_lags := []
var _lag := 0.0
var _last_advance := 0.0
var _clock_has_changed := false


# The next pose is on another session's clock. What is buffered plays out until it comes.
func change_clock() -> void:
	_clock_has_changed = true


func add(pose: Pose, now: float) -> void:
	var previous: float = _poses.back().time if _poses else -INF
	if _clock_has_changed or pose.time <= previous or pose.time - previous > MAX_GAP:
		_restart(pose, now)
		return
	_poses.append(pose)
	if _poses.size() > MAX_POSES:
		_pass_pose()
	_needed_lags.append(now - previous)
	if _needed_lags.size() > HISTORY:
		_needed_lags.pop_front()
	var sorted := _needed_lags.duplicate()
	sorted.sort()
	_lag = min(sorted[int(COVERED_SHARE * (sorted.size() - 1))] + MARGIN, sorted[0] + MAX_BUFFER)


# Moves on to `now`, and returns the events that have been reached.
func advance(now: float) -> Array:
	if _poses.empty():
		return []
	var elapsed := max(now - _last_advance, 0.0)
	_last_advance = now
	var steady := time + elapsed
	var target := now - _lag
	if target - steady <= JUMP:
		target = clamp(target, steady - MAX_SLEW * elapsed, steady + MAX_SLEW * elapsed)
	time = clamp(target, _poses[0].time, _poses.back().time)
	while _poses.size() > 1 and _poses[1].time <= time:
		_pass_pose()
	earlier = _poses[0]
	later = _poses[1] if _poses.size() > 1 else earlier
	share = inverse_lerp(earlier.time, later.time, time) if later != earlier else 0.0
	var reached := _events
	_events = []
	return reached


func place() -> Vector3:
	return earlier.place().linear_interpolate(later.place(), share)


# In radians.
func heading() -> float:
	return lerp_angle(deg2rad(earlier.heading), deg2rad(later.heading), share)


func _restart(pose: Pose, now: float) -> void:
	while _poses.size() > 1:
		_pass_pose()
	_poses = [pose]
	_clock_has_changed = false
	_reach(pose)
	_needed_lags.clear()
	_lag = now - pose.time
	_last_advance = now
	time = pose.time


func _pass_pose() -> void:
	_poses.pop_front()
	_reach(_poses[0])


func _reach(pose: Pose) -> void:
	_events += pose.events
	while _events.size() > MAX_EVENTS:
		_events.pop_front()
