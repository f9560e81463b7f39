# Writes each label above its character's head, for a room's remote characters. A Label shows text, never markup.
extends Control

const Character = preload("res://addons/kinemesh/kinemesh_character.gd")
const Room = preload("res://addons/kinemesh/kinemesh_room.gd")

const INK := Color(0.07, 0.11, 0.18)
const CLEARANCE := 0.15

var _tags := {}


# After the characters and the camera have moved.
func _ready() -> void:
	process_priority = 1


func follow(room: Room) -> void:
	room.connect("character_arrived", self, "_on_arrived")
	room.connect("character_left", self, "_on_left")


func _process(_delta: float) -> void:
	var camera := get_viewport().get_camera()
	for character in _tags:
		var tag: Label = _tags[character]
		var top: Vector3 = character.global_transform.origin + Vector3.UP * (character.get_description().height + CLEARANCE)
		tag.visible = character.is_shown() and not camera.is_position_behind(top)
		tag.rect_position = (camera.unproject_position(top) - tag.rect_size * Vector2(0.5, 1)).round()


func _on_arrived(character: Character) -> void:
	var tag := Label.new()
	tag.text = character.label
	tag.hide()
	tag.add_color_override("font_color", INK)
	add_child(tag)
	_tags[character] = tag


func _on_left(character: Character) -> void:
	_tags[character].queue_free()
	_tags.erase(character)
