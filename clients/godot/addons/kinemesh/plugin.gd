# Offers KinemeshCharacter and KinemeshRoom in the editor's list of nodes, and the add-on's project setting.
tool
extends EditorPlugin

const Character = preload("kinemesh_character.gd")
const Room = preload("kinemesh_room.gd")
const Socket = preload("client/socket.gd")


func _enter_tree() -> void:
	var editor := get_editor_interface().get_base_control()
	add_custom_type("KinemeshCharacter", "Spatial", Character, editor.get_icon("KinematicBody", "EditorIcons"))
	add_custom_type("KinemeshRoom", "Spatial", Room, editor.get_icon("GridMap", "EditorIcons"))
	if not ProjectSettings.has_setting(Socket.BUFFER_SETTING):
		ProjectSettings.set_setting(Socket.BUFFER_SETTING, Socket.DEFAULT_BUFFER_MIB)
	ProjectSettings.set_initial_value(Socket.BUFFER_SETTING, Socket.DEFAULT_BUFFER_MIB)


func _exit_tree() -> void:
	remove_custom_type("KinemeshCharacter")
	remove_custom_type("KinemeshRoom")
