# The half of a character that shows a member's poses and announces its events, whoever owns it.
extends "viewing_node.gd"

# It is on the server, for the first time or after a reconnection.
signal spawned
# It has come back as another build of the character, whose motions and vertices may differ.
signal description_changed
signal motion_started(motion)
signal motion_ended(motion)
signal footfall(foot, position)
signal path_finished
signal plan_started
# Not for a plan that a command or another plan has ended.
signal plan_finished
signal drive_started
# However it ended, unless a later drive took over or the connection was lost.
signal drive_finished
# The performer has begun something that the character has no capture like.
signal drive_unlike
# A frame has been decoded. It is shown a little later.
signal pose_received(pose)

const Figure = preload("../view/figure.gd")
const Member = preload("../client/member.gd")
const Playback = preload("../client/playback.gd")

# In doublings of distance: how far past a threshold the camera must go before the level changes.
const LEVEL_HYSTERESIS := 0.15

export var tint := Color.white setget set_tint
export var cast_shadow := true
export(int, LAYERS_3D_RENDER) var layers := 1

# For reading. The figure is null before the first spawn.
var figure: Figure
# The motion that is shown, and its parameters by name.
var motion := ""
var parameters := {}

var _member: Member
var _playback: Playback
# The figure of another build, which holds its pose until the new one has one.
var _stand_in: Figure
var _distance_level := 0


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


func is_spawned() -> bool:
	return _member != null and _member.instance >= 0


# Whether it has a pose, and so a place. That stays so while the server is away.
func is_shown() -> bool:
	return _stand_in != null or (figure != null and figure.level >= 0)


# The same for everyone in a room, and through resuming. Empty before the first spawn.
func get_identity() -> String:
	return _member.identity if _member else ""


# The Description of proto/kinemesh.proto, with its motions and their ranges. Empty before the first spawn.
func get_description() -> Dictionary:
	return figure.asset.description if figure else {}


# Where a vertex of the mesh is shown, for attaching things. The node's own position if there is no such vertex yet.
func get_vertex_position(vertex: int) -> Vector3:
	if not figure or figure.level < 0 or vertex < 0 or vertex >= get_description().vertex_points.size():
		return global_transform.origin
	return to_global(figure.vertex_position(vertex))


func set_tint(value: Color) -> void:
	tint = value
	if figure:
		figure.tint = value


# Shows another member from now on, or none. The last pose stays meanwhile.
func _follow(member: Member) -> void:
	if _member:
		_member.view = Member.UNWATCHED
		_member.disconnect("seated", self, "_on_seated")
		_member.disconnect("posed", self, "_on_posed")
		_member.disconnect("failed", self, "_report")
	_member = member
	_playback = Playback.new()
	if _member:
		_member.connect("seated", self, "_on_seated")
		_member.connect("posed", self, "_on_posed")
		_member.connect("failed", self, "_report")
		_update_view()


func _update_view() -> void:
	if not _member or not is_inside_tree():
		return
	var camera := get_viewport().get_camera()
	if level_distance > 0 and camera:
		var distance := camera.global_transform.origin.distance_to(global_transform.origin)
		var exact := log(max(distance / level_distance, 0.5)) / log(2) + 1
		if abs(exact - (_distance_level + 0.5)) > 0.5 + LEVEL_HYSTERESIS:
			_distance_level = int(exact)
	else:
		_distance_level = 0
	_member.view = _view(_distance_level)


# From the session's coordinates to global ones.
func _stage() -> Transform:
	var stage := Transform(Basis().scaled(scale), Vector3(0, translation.y, 0))
	var parent := get_parent_spatial()
	return parent.global_transform * stage if parent and is_inside_tree() and not is_set_as_toplevel() else stage


func _show() -> void:
	var place := _playback.place() * scale
	translation = Vector3(place.x, translation.y, place.z)
	rotation = Vector3(0, _playback.heading(), 0)
	figure.show_poses(_playback.earlier, _playback.later, _playback.share)
	figure.layers = layers
	if figure.cast_shadow != int(cast_shadow):
		figure.cast_shadow = int(cast_shadow)
	_drop_stand_in()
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
		Schema.EventKind.PLAN_STARTED:
			emit_signal("plan_started")
		Schema.EventKind.PLAN_FINISHED:
			emit_signal("plan_finished")
		Schema.EventKind.DRIVE_STARTED:
			emit_signal("drive_started")
		Schema.EventKind.DRIVE_FINISHED:
			emit_signal("drive_finished")
		Schema.EventKind.DRIVE_UNLIKE:
			emit_signal("drive_unlike")


func _replace_figure() -> void:
	if figure and figure.level >= 0:
		_stand_in = figure
	elif figure:
		figure.queue_free()
	_playback = Playback.new()
	figure = Figure.new(_member.asset)
	figure.tint = tint
	add_child(figure)
	if OS.get_current_video_driver() == OS.VIDEO_DRIVER_GLES2 and OS.can_draw():
		_report("characters cannot be drawn with GLES2: set rendering/quality/driver/driver_name to GLES3")


func _drop_stand_in() -> void:
	if _stand_in:
		_stand_in.queue_free()
	_stand_in = null


func _vanish() -> void:
	_playback = Playback.new()
	_drop_stand_in()
	if figure:
		figure.queue_free()
	figure = null


func _on_seated() -> void:
	var before := get_description()
	var checksum: int = _member.asset.description.checksum
	_playback.change_clock()
	if not figure or figure.asset != _member.asset:
		_replace_figure()
	if before and before.checksum != checksum:
		emit_signal("description_changed")
	emit_signal("spawned")


func _on_posed(pose: Reference) -> void:
	_playback.add(pose, _now())
	emit_signal("pose_received", pose)


static func _now() -> float:
	return OS.get_ticks_usec() / 1e6
