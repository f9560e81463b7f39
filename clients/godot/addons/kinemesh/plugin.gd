# Offers KinemeshCharacter in the editor's list of nodes, and the add-on's project setting.
tool
extends EditorPlugin

const Character = preload("kinemesh_character.gd")
const Link = preload("client/link.gd")


func _enter_tree() -> void:
	var icon := get_editor_interface().get_base_control().get_icon("KinematicBody", "EditorIcons")
	add_custom_type("KinemeshCharacter", "Spatial", Character, icon)
	if not ProjectSettings.has_setting(Link.BUFFER_SETTING):
		ProjectSettings.set_setting(Link.BUFFER_SETTING, Link.DEFAULT_BUFFER_MIB)
	ProjectSettings.set_initial_value(Link.BUFFER_SETTING, Link.DEFAULT_BUFFER_MIB)


func _exit_tree() -> void:
	remove_custom_type("KinemeshCharacter")
