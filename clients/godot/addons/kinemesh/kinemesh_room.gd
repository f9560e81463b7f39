# Shows everyone in a room of a Kinemesh server. docs/godot.md is its manual.
#
# Each character that another connection owns becomes a child, a remote KinemeshCharacter, for as long as it is there.
# KinemeshCharacters that you put below this node are your own, and use its connection.
extends "nodes/viewing_node.gd"

# The node is in the tree, and gets its place and pose a moment later.
signal character_arrived(character)
# The node is freed at the end of the frame.
signal character_left(character)
# Once for each server: all who were there, or moving there, have arrived.
signal roster_completed

const Character = preload("kinemesh_character.gd")
const Member = preload("client/member.gd")

# Instanced for each arrival. Its root must be a KinemeshCharacter. With none, a bare one is made.
export var character_scene: PackedScene

# A WeakRef for each member, since a game may free a node that it does not want to see.
var _nodes := {}
# The values of VIEW_PROPERTIES that remote characters were last given.
var _given := {}


# The remote characters, in the order of their arrival.
func get_characters() -> Array:
	var characters := []
	for reference in _nodes.values():
		if reference.get_ref():
			characters.append(reference.get_ref())
	return characters


# The first remote character with that label, or null. Owners choose their labels, so two may have the same.
func find_character(label: String) -> Character:
	for character in get_characters():
		if character.label == label:
			return character
	return null


func _shows_room() -> bool:
	return true


func _join() -> void:
	if not connection:
		return
	connection.roster.is_watched = true
	connection.roster.connect("arrived", self, "_on_arrived")
	connection.roster.connect("left", self, "_on_left")
	connection.roster.connect("completed", self, "emit_signal", ["roster_completed"])
	_update_view()
	# A connection that is shared may know some already. Children cannot be added while the tree is being entered.
	call_deferred("_catch_up")


func _part(_reason: String) -> void:
	if not connection:
		return
	connection.roster.is_watched = false
	connection.roster.view = Member.UNWATCHED
	connection.roster.disconnect("arrived", self, "_on_arrived")
	connection.roster.disconnect("left", self, "_on_left")
	connection.roster.disconnect("completed", self, "emit_signal")
	for member in _nodes.keys():
		_on_left(member)


func _catch_up() -> void:
	for member in connection.roster.members.duplicate() if connection else []:
		if connection and member in connection.roster.members and not _nodes.has(member):
			_on_arrived(member)


func _update_view() -> void:
	if connection:
		connection.roster.view = _view()
	for property in VIEW_PROPERTIES:
		if _given.get(property) != get(property):
			_given[property] = get(property)
			for character in get_characters():
				character.set(property, _given[property])


func _make_character() -> Character:
	var made := character_scene.instance() if character_scene else null
	if made is Character:
		return made as Character
	if made:
		made.free()
		call_deferred("_report", "the root of character_scene is not a KinemeshCharacter")
	return Character.new()


func _on_arrived(member: Member) -> void:
	var character := _make_character()
	for property in ["url", "room"] + VIEW_PROPERTIES:
		character.set(property, get(property))
	character._mirror(member, connection)
	_nodes[member] = weakref(character)
	add_child(character)
	character._update_view()
	character._on_seated()
	emit_signal("character_arrived", character)


func _on_left(member: Member) -> void:
	var character: Character = _nodes[member].get_ref() if _nodes.has(member) else null
	_nodes.erase(member)
	if character:
		character.queue_free()
		emit_signal("character_left", character)
		character._mirror(null, null)
