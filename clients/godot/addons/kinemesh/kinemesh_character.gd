# A character that a Kinemesh server animates. docs/godot.md is its manual, and nodes/ has its inherited half.
#
# It walks on its parent's XZ plane, at its own height and scale, and faces its own +Z. It starts where it is placed;
# from then on the server moves it. Commands and signals use global coordinates.
extends "nodes/showing_node.gd"

# One of these two follows `spawned`, if there was a snapshot to go on from.
signal resumed
signal started_afresh(reason)
# Another connection has resumed it. This node shows nothing until respawn() or resume().
signal taken_over
# `outcome` holds motion, parameters, clamped and tick.
signal replied(id, outcome)
# `plan` is the Plan of proto/kinemesh.proto.
signal planned(id, plan)
# `driving` is the Driving of proto/kinemesh.proto.
signal driven(id, driving)
signal refused(id, reason)

const DriveRequest = preload("client/drive_request.gd")
const OwnMember = preload("client/own_member.gd")
const PlanRequest = preload("client/plan_request.gd")

# A name that the server offers. Empty means its first.
export var character := "" setget set_character
# Up to 63 bytes, by which others in a room can tell which character this is.
export var label := "" setget set_label

# The same as `_member`, unless the character is remote.
var _own: OwnMember
var _is_remote := false
# From resume(), until a server has taken it.
var _next_snapshot := PoolByteArray()
var _last_id := 0


func _exit_tree() -> void:
	if _is_remote and _member:
		_member.view = Member.UNWATCHED


# Commands. Each returns the id that `replied` or `refused` will bring. A speed below 0 leaves it to the server.


func play_motion(motion_name: String, values := {}) -> int:
	return _command("motion", {"name": motion_name}, values)


func set_parameters(values: Dictionary) -> int:
	return _command("set", {}, values)


# `points` is an Array or a PoolVector3Array.
func follow_path(points: PoolVector3Array, speed := -1.0) -> int:
	var floor_points := []
	for point in points:
		floor_points.append(_floor_point(point))
	return _command("path", {"points": floor_points}, _with_speed({}, speed))


func go_to(point: Vector3, speed := -1.0) -> int:
	return _command("go_to", _floor_point(point), _with_speed({}, speed))


# Keeps going in a direction. No direction, or a speed of 0, stops.
func head(direction: Vector3, speed := -1.0) -> int:
	var along: Vector3 = _stage().affine_inverse().basis.xform(direction)
	var still := along.x == 0 and along.z == 0
	var heading: float = rotation.y if still else atan2(along.x, along.z)
	return _command("head", {}, _with_speed({"heading": rad2deg(heading)}, 0.0 if still else speed))


func stop() -> int:
	return head(Vector3.ZERO)


func reach(point: Vector3) -> int:
	var target: Vector3 = _stage().affine_inverse().xform(point)
	return _command("reach", {"x": target.x, "y": target.y, "z": target.z}, {})


# Plans. Each returns the id that `planned` or `refused` will bring. `keys` holds a [clip, frame] for each key frame, and
# `targets` may hold "distance" in metres, "time" in seconds and "deadline_ms".


func find_plan(keys: Array, targets := {}) -> int:
	return _ask("find_plan", PlanRequest.body(keys, targets), PlanRequest.fault(keys, targets))


# The character also plays the plan, until a command or another plan ends it.
func perform_plan(keys: Array, targets := {}) -> int:
	return _ask("perform_plan", PlanRequest.body(keys, targets), PlanRequest.fault(keys, targets))


# Mocap. The first two return the id that `driven` or `refused` will bring. A command, a plan or another drive ends it.


# `names` is for joints that the server cannot match: {"left_foot": "Bone12"}. `mend` replaces opening frames that jump.
func play_take(bvh: PoolByteArray, names := {}, mend := false) -> int:
	return _ask("drive", DriveRequest.of_take(bvh, names, mend), "" if bvh.size() > 0 else "the take is empty")


# `samples` are skeletons that show the performer's build, with each foot on the floor in some.
func follow_joints(samples: Array, lookahead_ms := 300) -> int:
	var fault := DriveRequest.fault(samples) if lookahead_ms >= 0 else "lookahead_ms must be 0 or more"
	return _ask("drive", {} if fault else DriveRequest.of_samples(samples, lookahead_ms), fault)


# A skeleton is 17 points, with Y up and in any unit. `seconds` is on any clock. Only `refused` brings the id.
func send_joints(seconds: float, skeleton: PoolVector3Array) -> int:
	var body := {"skeletons": [{"time": seconds, "joints": DriveRequest.numbers(skeleton)}]}
	return _ask("send_joints", body, DriveRequest.fault([skeleton]))


# The character performs the joints that are left, and finishes.
func end_joints() -> int:
	return _ask("send_joints", {"last": true}, "")


# Starts afresh from the node's present transform. Call it after moving the node.
func respawn() -> void:
	resume(PoolByteArray())


# Goes on from what get_snapshot() gave, here or in another program. In a room, that takes the character over.
func resume(snapshot: PoolByteArray) -> void:
	if _is_remote:
		return
	_next_snapshot = snapshot
	if connection:
		_part("the character was spawned again")
		_join()
		if get_connection_state() == State.FAILED:
			reconnect()


# The newest signed state that the server has sent. Empty before the first spawn, and for a remote character.
func get_snapshot() -> PoolByteArray:
	return _own.snapshot if _own else _next_snapshot


# Whether a KinemeshRoom made this node, for a character that another connection owns. It refuses commands.
func is_remote() -> bool:
	return _is_remote


func set_character(value: String) -> void:
	if value != character and not _is_remote:
		character = value
		resume(_next_snapshot)


func set_label(value: String) -> void:
	if value != label and not _is_remote:
		label = value
		resume(_next_snapshot)


# For KinemeshRoom, before the node enters the tree. With nulls, the character has left.
func _mirror(member: Member, shared: Connection) -> void:
	if member:
		character = member.character
		label = member.label
	_is_remote = true
	connection = shared
	_follow(member)


func _holds_connection() -> bool:
	return not _is_remote


func _join() -> void:
	if not connection:
		_part(_fault)
		return
	if not _own:
		_own = OwnMember.new()
		_own.character = character
		_own.label = label
		_own.place = translation / scale
		_own.heading = rotation_degrees.y
		_own.snapshot = _next_snapshot
		_own.connect("replied", self, "_on_replied")
		_own.connect("planned", self, "_on_planned")
		_own.connect("driven", self, "_on_driven")
		_own.connect("refused", self, "_on_refused")
		_own.connect("taken_over", self, "_on_taken_over")
		_follow(_own)
	connection.spawner.add(_own)


# Replies to commands that are on their way still arrive.
func _part(reason: String) -> void:
	var own := _own
	if own and connection:
		connection.spawner.remove(own)
	if own and reason:
		_own = null
		_follow(null)
		# A handler of the refusals must not find the node half way between two connections.
		own.obstacle = reason
		call_deferred("_refuse_waiting", own)


func _refuse_waiting(own: OwnMember) -> void:
	own.obstruct(own.obstacle)


func _floor_point(point: Vector3) -> Dictionary:
	var local: Vector3 = _stage().affine_inverse().xform(point)
	return {"x": local.x, "z": local.z}


static func _with_speed(values: Dictionary, speed: float) -> Dictionary:
	if not speed < 0:
		values.speed = speed
	return values


func _command(action: String, body: Dictionary, values: Dictionary) -> int:
	var refusal := ""
	body["values"] = []
	for key in values:
		if not (values[key] is float or values[key] is int):
			refusal = 'the value of "%s" is not a number' % [key]
		body["values"].append({"name": str(key), "value": values[key]})
	return _ask(action, body, refusal)


func _ask(action: String, body: Dictionary, refusal: String) -> int:
	_last_id += 1
	if not refusal and not _own:
		refusal = "the character belongs to another connection" if _is_remote else _fault
	if refusal:
		call_deferred("_on_refused", _last_id, refusal)
	else:
		_own.command(_last_id, action, body)
	return _last_id


func _on_seated() -> void:
	var spawn: Dictionary = _own.spawned if _own else {}
	_next_snapshot = PoolByteArray()
	label = _member.label
	._on_seated()
	if spawn.get("resumed"):
		emit_signal("resumed")
	elif spawn.get("fresh_start"):
		if get_signal_connection_list("started_afresh").empty():
			push_warning("Kinemesh: %s starts afresh: %s" % [name, spawn.fresh_start])
		emit_signal("started_afresh", spawn.fresh_start)


func _on_taken_over() -> void:
	_vanish()
	emit_signal("taken_over")


func _on_replied(id: int, outcome: Dictionary) -> void:
	emit_signal("replied", id, outcome)


func _on_planned(id: int, plan: Dictionary) -> void:
	emit_signal("planned", id, plan)


func _on_driven(id: int, driving: Dictionary) -> void:
	emit_signal("driven", id, driving)


func _on_refused(id: int, reason: String) -> void:
	if get_signal_connection_list("refused").empty():
		push_warning("Kinemesh: %s: command %d was refused: %s" % [name, id, reason])
	emit_signal("refused", id, reason)
