# The properties that say how a character is sent. They may change at any time.
extends "connected_node.gd"

const Stream = Schema.Stream

const VIEW_PROPERTIES := ["stream", "level", "level_distance", "precision", "interval"]

export(int, "Vertex", "Basis") var stream := 0
# Of detail, for the vertex stream: each halves the points.
export(int, 0, 3) var level := 0
# Beyond this distance from the camera, and again at each doubling, the level is one coarser. 0 turns that off.
export(float, 0, 1000) var level_distance := 0.0
# The error allowed, in sixteenths of the usual.
export(int, 1, 255) var precision := 16
# A frame in every this many ticks.
export(int, 1, 30) var interval := 1


# Unlike _process(), the tree's signal also comes while the game is paused.
func _enter_tree() -> void:
	get_tree().connect("idle_frame", self, "_update_view")


func _exit_tree() -> void:
	get_tree().disconnect("idle_frame", self, "_update_view")


# To override.
func _update_view() -> void:
	pass


func _view(extra_levels := 0) -> Dictionary:
	return {
		"stream": Stream.BASIS if stream == Stream.BASIS else Stream.VERTEX,
		"level": int(max(level, 0)) + extra_levels,
		"precision": int(clamp(precision, 1, 255)),
		"interval": int(clamp(interval, 1, 255)),
		"hidden": not is_visible_in_tree() or not can_process() or _is_minimised(),
	}


# Under X11 with no window manager, asking ends the program. There the window keeps its focus.
static func _is_minimised() -> bool:
	return not OS.is_window_focused() and OS.window_minimized
