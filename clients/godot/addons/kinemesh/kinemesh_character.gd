# A character that a Kinemesh server animates. docs/godot.md is its manual.
#
# It walks on its parent's XZ plane, at its own height and scale, and faces its own +Z. It starts where it is placed;
# from then on the server moves it. Commands and signals use global coordinates.
extends Spatial

# `reason` says why a connection was lost.
signal connection_state_changed(state, reason)
# It is on the server, for the first time or after a reconnection.
signal spawned
# `outcome` holds motion, parameters, clamped and tick.
signal replied(id, outcome)
signal refused(id, reason)
signal motion_started(motion)
signal motion_ended(motion)
signal footfall(foot, position)
signal path_finished
# A frame has been decoded. It is shown a little later.
signal pose_received(pose)
# With nothing connected to this, the message goes to Godot's error log.
signal error_occurred(message)

const Connection = preload("client/connection.gd")
const ConnectionPool = preload("client/connection_pool.gd")
const Figure = preload("view/figure.gd")
const Link = preload("client/link.gd")
const Member = preload("client/member.gd")
const Playback = preload("client/playback.gd")
const Schema = preload("protocol/schema.gd")

const State = Connection.State
const Stream = Schema.Stream

# In doublings of distance: how far past a threshold the camera must go before the level changes.
const LEVEL_HYSTERESIS := 0.15

export var url := "ws://127.0.0.1:8080" setget set_url
# A name that the server offers. Empty means its first.
export var character := "" setget set_character
# Characters with the same url, session and fixed_views share a connection.
export var session := "" setget set_session
# Forbids the server to lower precision, level and rate when the game or the link misses ticks.
export var fixed_views := false setget set_fixed_views
export(int, "Vertex", "Basis") var stream := 0
# Of detail, for the vertex stream: each halves the points.
export(int, 0, 3) var level := 0
# Beyond this distance from the camera, and again at each doubling, the level is one coarser. 0 turns that off.
export(float, 0, 1000) var level_distance := 0.0
# The error allowed, in sixteenths of the usual.
export(int, 1, 255) var precision := 16
# A frame in every this many ticks.
export(int, 1, 30) var interval := 1
export var tint := Color.white setget set_tint
export var cast_shadow := true
export(int, LAYERS_3D_RENDER) var layers := 1

# For reading. The connection is null outside the tree, and the figure before the first spawn.
var connection: Connection
var figure: Figure
# The motion that is shown, and its parameters by name.
var motion := ""
var parameters := {}

var _member: Member
var _playback: Playback
var _last_id := 0
var _distance_level := 0
var _last_loss := ""
# Why commands cannot be carried out, or empty.
var _obstacle := "the character is not in the scene tree"


func _enter_tree() -> void:
	_join()


func _exit_tree() -> void:
	_leave()


func _process(_delta: float) -> void:
	if not _member:
		return
	var events := _playback.advance(_now())
	if _playback.earlier:
		_show()
	var member := _member
	for event in events:
		if _member == member:
			_announce(event)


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


# Starts afresh from the node's present transform. Call it after moving the node, or to retry after a failure.
func respawn() -> void:
	if not is_inside_tree():
		return
	# Joining first keeps the connection open.
	var old_member := _member
	var old_connection := connection
	_disconnect_signals()
	_join()
	if old_member:
		old_member.refuse_waiting("the character was spawned again")
		old_connection.leave(old_member)


func get_connection_state() -> int:
	return connection.state if connection else State.CLOSED


func is_spawned() -> bool:
	return _member != null and _member.instance >= 0


# The Description of proto/kinemesh.proto, with its motions and their ranges. Empty before the first spawn.
func get_description() -> Dictionary:
	return figure.asset.description if figure else {}


# Where a vertex of the mesh is shown, for attaching things. The node's own position if there is no such vertex yet.
func get_vertex_position(vertex: int) -> Vector3:
	if not figure or figure.level < 0 or vertex < 0 or vertex >= get_description().vertex_points.size():
		return global_transform.origin
	return to_global(figure.vertex_position(vertex))


func set_url(value: String) -> void:
	if value != url:
		url = value
		respawn()


func set_character(value: String) -> void:
	if value != character:
		character = value
		respawn()


func set_session(value: String) -> void:
	if value != session:
		session = value
		respawn()


func set_fixed_views(value: bool) -> void:
	if value != fixed_views:
		fixed_views = value
		respawn()


func set_tint(value: Color) -> void:
	tint = value
	if figure:
		figure.tint = value


func _join() -> void:
	var stream_url := Link.stream_url(url)
	if not stream_url:
		_obstacle = "the url is not like ws://HOST:PORT"
		call_deferred("_report", _obstacle)
		return
	_obstacle = ""
	_playback = Playback.new()
	_member = Member.new()
	_member.character = character
	_member.place = translation / scale
	_member.heading = rotation_degrees.y
	_member.view = _view()
	_member.connect("spawned", self, "_on_spawned")
	_member.connect("posed", self, "_on_posed")
	_member.connect("replied", self, "_on_replied")
	_member.connect("refused", self, "_on_refused")
	_member.connect("failed", self, "_on_member_failed")
	connection = ConnectionPool.acquire(get_tree(), stream_url, session, fixed_views)
	connection.connect("state_changed", self, "_on_state_changed")
	connection.connect("failed", self, "_report")
	# Unlike _process(), this also runs while the game is paused.
	get_tree().connect("idle_frame", self, "_update_view")
	connection.join(_member)
	call_deferred("emit_signal", "connection_state_changed", connection.state, "")


func _leave() -> void:
	var old_member := _member
	var old_connection := connection
	_disconnect_signals()
	_obstacle = "the character is not in the scene tree"
	if old_member:
		old_member.refuse_waiting(_obstacle)
		old_connection.leave(old_member)


# Replies to commands that are on their way still arrive.
func _disconnect_signals() -> void:
	if _member:
		_member.disconnect("failed", self, "_on_member_failed")
		connection.disconnect("state_changed", self, "_on_state_changed")
		connection.disconnect("failed", self, "_report")
		get_tree().disconnect("idle_frame", self, "_update_view")
	_member = null
	connection = null


# From the session's coordinates to global ones.
func _stage() -> Transform:
	var stage := Transform(Basis().scaled(scale), Vector3(0, translation.y, 0))
	var parent := get_parent_spatial()
	return parent.global_transform * stage if parent and is_inside_tree() and not is_set_as_toplevel() else stage


func _floor_point(point: Vector3) -> Dictionary:
	var local: Vector3 = _stage().affine_inverse().xform(point)
	return {"x": local.x, "z": local.z}


static func _with_speed(values: Dictionary, speed: float) -> Dictionary:
	if not speed < 0:
		values.speed = speed
	return values


func _command(action: String, body: Dictionary, values: Dictionary) -> int:
	_last_id += 1
	var refusal := _obstacle
	body["values"] = []
	for key in values:
		if not (values[key] is float or values[key] is int):
			refusal = 'the value of "%s" is not a number' % [key]
		body["values"].append({"name": str(key), "value": values[key]})
	if refusal:
		call_deferred("_on_refused", _last_id, refusal)
	else:
		_member.command(_last_id, action, body)
	return _last_id


func _view() -> Dictionary:
	return {
		"stream": Stream.BASIS if stream == Stream.BASIS else Stream.VERTEX,
		"level": int(max(level, 0)) + _distance_level,
		"precision": int(clamp(precision, 1, 255)),
		"interval": int(clamp(interval, 1, 255)),
		"hidden": not is_visible_in_tree() or not can_process() or _is_minimised(),
	}


func _update_view() -> void:
	if not _member:
		return
	var camera := get_viewport().get_camera()
	if level_distance > 0 and camera:
		var distance := camera.global_transform.origin.distance_to(global_transform.origin)
		var exact := log(max(distance / level_distance, 0.5)) / log(2) + 1
		if abs(exact - (_distance_level + 0.5)) > 0.5 + LEVEL_HYSTERESIS:
			_distance_level = int(exact)
	else:
		_distance_level = 0
	_member.view = _view()
	_member.update_view()


func _show() -> void:
	var place := _playback.place() * scale
	translation = Vector3(place.x, translation.y, place.z)
	rotation = Vector3(0, _playback.heading(), 0)
	figure.show_poses(_playback.earlier, _playback.later, _playback.share)
	figure.layers = layers
	if figure.cast_shadow != int(cast_shadow):
		figure.cast_shadow = int(cast_shadow)
	var state: Dictionary = _playback.earlier.state
	if state:
		motion = figure.asset.motion_name(state.motion)
		parameters = figure.asset.name_parameters(state.motion, state.parameters)


func _announce(event: Dictionary) -> void:
	match event.kind:
		Schema.EventKind.MOTION_STARTED:
			emit_signal("motion_started", figure.asset.motion_name(event.subject))
		Schema.EventKind.MOTION_ENDED:
			emit_signal("motion_ended", figure.asset.motion_name(event.subject))
		Schema.EventKind.FOOT_DOWN:
			emit_signal("footfall", event.subject, _stage().xform(Vector3(event.x, 0, event.z)))
		Schema.EventKind.PATH_FINISHED:
			emit_signal("path_finished")


func _on_spawned() -> void:
	if not _member:
		return
	_obstacle = ""
	_playback = Playback.new()
	if not figure or figure.asset != _member.asset:
		if figure:
			figure.queue_free()
		figure = Figure.new(_member.asset)
		figure.tint = tint
		add_child(figure)
	if OS.get_current_video_driver() == OS.VIDEO_DRIVER_GLES2 and OS.can_draw():
		_report("characters cannot be drawn with GLES2: set rendering/quality/driver/driver_name to GLES3")
	emit_signal("spawned")


func _on_posed(pose: Reference) -> void:
	_playback.add(pose, _now())
	emit_signal("pose_received", pose)


func _on_replied(id: int, outcome: Dictionary) -> void:
	emit_signal("replied", id, outcome)


func _on_refused(id: int, reason: String) -> void:
	if get_signal_connection_list("refused").empty():
		push_warning("Kinemesh: %s: command %d was refused: %s" % [name, id, reason])
	emit_signal("refused", id, reason)


func _on_member_failed(message: String) -> void:
	if not is_spawned():
		_give_up(message)
	_report(message)


func _on_state_changed(state: int, reason: String) -> void:
	if state == State.FAILED:
		_give_up(reason)
	# A server that stays away is reported once, not at every try.
	if reason and reason != _last_loss:
		_report(reason)
	_last_loss = reason
	emit_signal("connection_state_changed", state, reason)


func _give_up(reason: String) -> void:
	_obstacle = reason
	if _member:
		_member.refuse_waiting(reason)


func _report(cause: String) -> void:
	# A query may hold a secret.
	var message := "%s: %s" % [url.split("?")[0], cause]
	if get_signal_connection_list("error_occurred").empty():
		push_error("Kinemesh: %s: %s" % [name, message])
	emit_signal("error_occurred", message)


# Under X11 with no window manager, asking ends the program. There the window keeps its focus.
static func _is_minimised() -> bool:
	return not OS.is_window_focused() and OS.window_minimized


static func _now() -> float:
	return OS.get_ticks_usec() / 1e6
