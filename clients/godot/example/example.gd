# Steers a character by keyboard and mouse. Takes --url=, --character=, --room= and --label=, and a token from
# KINEMESH_TOKEN, since other users can read a program's arguments.
extends Spatial

const Character = preload("res://addons/kinemesh/kinemesh_character.gd")
const Room = preload("res://addons/kinemesh/kinemesh_room.gd")

# Metres a second. The server keeps them within what the character can do.
const WALK := 1.4
const RUN := 4.0
const DIRECTIONS := {
	KEY_W: Vector3.FORWARD,
	KEY_UP: Vector3.FORWARD,
	KEY_S: Vector3.BACK,
	KEY_DOWN: Vector3.BACK,
	KEY_A: Vector3.LEFT,
	KEY_LEFT: Vector3.LEFT,
	KEY_D: Vector3.RIGHT,
	KEY_RIGHT: Vector3.RIGHT,
}
const COMPANION_TINTS := [Color(1, 0.92, 0.8), Color(0.85, 0.93, 1), Color(0.9, 1, 0.88)]
const GOLDEN_ANGLE := 2.4

var _velocity := Vector3.ZERO
# The id of the last head().
var _steering := 0
var _companions := []

onready var _hero: Character = $Hero
onready var _camera: Camera = $Camera


func _enter_tree() -> void:
	for argument in OS.get_cmdline_args():
		for setting in ["url", "character", "room", "label"]:
			if argument.begins_with("--%s=" % setting):
				$Hero.set(setting, argument.split("=", true, 1)[1])
	if OS.has_environment("KINEMESH_TOKEN"):
		$Hero.token = OS.get_environment("KINEMESH_TOKEN")


func _ready() -> void:
	_hero.connect("footfall", self, "_on_footfall")
	_hero.connect("started_afresh", self, "_on_started_afresh")
	_hero.connect("refused", self, "_on_refused")
	if _hero.room:
		_show_room()


func _process(_delta: float) -> void:
	var direction := Vector3.ZERO
	for key in DIRECTIONS:
		if Input.is_key_pressed(key):
			direction += DIRECTIONS[key]
	var velocity := direction.normalized().rotated(Vector3.UP, _camera.rotation.y) * _speed()
	if velocity.distance_to(_velocity) > 0.05 and _hero.is_spawned():
		_velocity = velocity
		_steering = _hero.head(velocity, velocity.length())


func _unhandled_input(event: InputEvent) -> void:
	if event is InputEventMouseButton and event.pressed and event.button_index == BUTTON_LEFT:
		var origin := _camera.project_ray_origin(event.position)
		var hit = Plane.PLANE_XZ.intersects_ray(origin, _camera.project_ray_normal(event.position))
		if hit != null:
			send_to(hit)
	elif event is InputEventKey and event.pressed and not event.echo:
		_on_key(event.scancode)


func send_to(point: Vector3) -> void:
	$Ripples.add(point, 0.45, Color(1, 0.75, 0.3, 0.9))
	_hero.go_to(point, _speed())
	for i in _companions.size():
		_companions[i].go_to(point + _companion_offset(i), _speed())


func add_companion() -> void:
	var companion := Character.new()
	_share_connection(companion)
	companion.character = _hero.character
	companion.stream = Character.Stream.BASIS
	companion.tint = COMPANION_TINTS[_companions.size() % COMPANION_TINTS.size()]
	companion.transform = _hero.transform
	companion.translation += _companion_offset(_companions.size())
	companion.connect("footfall", self, "_on_footfall")
	_companions.append(companion)
	add_child(companion)


func _show_room() -> void:
	var room := Room.new()
	_share_connection(room)
	room.stream = Room.Stream.BASIS
	room.connect("character_arrived", self, "_on_arrived")
	room.connect("error_occurred", $Status, "notify")
	$NameTags.follow(room)
	add_child(room)


func _share_connection(node: Spatial) -> void:
	for property in ["url", "room"] + Character.Settings.OPTIONS:
		node.set(property, _hero.get(property))


func _on_arrived(character: Character) -> void:
	character.tint = COMPANION_TINTS[character.get_identity().hash() % COMPANION_TINTS.size()]
	character.connect("footfall", self, "_on_footfall")


func _on_started_afresh(_reason: String) -> void:
	_velocity = Vector3.ZERO


# If the keys' last command was lost with the connection, it is sent again on the next.
func _on_refused(id: int, _reason: String) -> void:
	if id == _steering and not _hero.is_spawned():
		_velocity = Vector3.INF


func _on_key(key: int) -> void:
	var motions: Array = _hero.get_description().get("motions", [])
	if key >= KEY_1 and key <= KEY_9 and key - KEY_1 < motions.size():
		_hero.play_motion(motions[key - KEY_1].name)
	elif key == KEY_B:
		_hero.stream = 1 - _hero.stream
	elif key == KEY_L:
		_hero.level = (_hero.level + 1) % 4
	elif key == KEY_C:
		add_companion()


func _on_footfall(_foot: int, position: Vector3) -> void:
	$Ripples.add(position, 0.2, Color(0.75, 0.9, 1, 0.55))


static func _speed() -> float:
	return RUN if Input.is_key_pressed(KEY_SHIFT) else WALK


static func _companion_offset(index: int) -> Vector3:
	return Vector3.BACK.rotated(Vector3.UP, GOLDEN_ANGLE * (index + 1)) * 1.5 * sqrt(index + 1)
