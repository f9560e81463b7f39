# Follows a character. Dragging with the right button turns around it, and the wheel moves in and out.
extends Camera

# Per second.
const STIFFNESS := 5.0
const RADIANS_PER_PIXEL := 0.006
const ZOOM_STEP := 1.1

export var target_path: NodePath
export var yaw := 0.0
export var pitch := -0.2
# In heights of the character.
export var distance := 2.6

var _focus := Vector3(0, 1, 0)

onready var _target := get_node(target_path)


func _process(delta: float) -> void:
	var height: float = _target.get_description().get("height", 1.8)
	var goal: Vector3 = _target.global_transform.origin + Vector3.UP * 0.55 * height
	_focus = _focus.linear_interpolate(goal, 1 - exp(-STIFFNESS * delta))
	var turned := Basis(Vector3(pitch, yaw, 0))
	global_transform = Transform(turned, _focus + turned.z * distance * height)


func _unhandled_input(event: InputEvent) -> void:
	if event is InputEventMouseMotion and event.button_mask & BUTTON_MASK_RIGHT:
		yaw -= event.relative.x * RADIANS_PER_PIXEL
		pitch = clamp(pitch - event.relative.y * RADIANS_PER_PIXEL, -1.4, 0.0)
	elif event is InputEventMouseButton and event.pressed:
		if event.button_index == BUTTON_WHEEL_UP:
			distance = max(distance / ZOOM_STEP, 1.0)
		elif event.button_index == BUTTON_WHEEL_DOWN:
			distance = min(distance * ZOOM_STEP, 12.0)
