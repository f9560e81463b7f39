# Others' characters in a room. Through a reconnection they are kept, and matched to arrivals by identity.
extends Reference

signal arrived(member)
signal left(member)
signal completed
# The server has broken the protocol.
signal faulted(reason)

const Cast = preload("cast.gd")
const Library = preload("library.gd")
const Member = preload("member.gd")
const OwnMember = preload("own_member.gd")
const Schema = preload("../protocol/schema.gd")
const Spawner = preload("spawner.gd")

var members := []
# Whether a node shows them, and the View that it wants for newcomers.
var is_watched := false
var view := Member.UNWATCHED
# Whether the present server has sent a Roster yet.
var has_begun := false

var _library: Library
var _cast: Cast
var _spawner: Spawner
var _hello_view := {}
# Those from the last connection that have not arrived on this one, by identity.
var _awaited := {}


func _init(library: Library, cast: Cast, spawner: Spawner) -> void:
	_library = library
	_cast = cast
	_spawner = spawner


# Returns the View for Hello. Nobody's basis is known to be here, so it is of the vertex stream.
func begin() -> Dictionary:
	has_begun = false
	_awaited.clear()
	for member in members:
		_awaited[member.identity] = member
	_hello_view = view.duplicate()
	_hello_view.stream = Schema.Stream.VERTEX
	return _hello_view


func take(roster: Dictionary) -> void:
	has_begun = true
	if not _is_sound(roster):
		emit_signal("faulted", "a roster has no frame rate, or a character with no description")
		return
	_cast.fps = roster.fps if roster.fps > 0 else _cast.fps
	for instance in roster.left:
		_vacate(instance)
	for arrival in roster.arrived:
		# A signal's handler may have closed the connection.
		if _library.find(arrival.character):
			_admit(arrival)
	if roster.complete:
		for member in _awaited.values():
			_drop(member)
		emit_signal("completed")


func _is_sound(roster: Dictionary) -> bool:
	for arrival in roster.arrived:
		if not _library.find(arrival.character):
			return false
	return roster.fps < INF and (roster.fps > 0 or roster.arrived.empty())


func _vacate(instance: int) -> void:
	var member := _cast.find(instance)
	if not member:
		return
	_cast.unseat(member)
	if member is OwnMember:
		_spawner.surrender(member)
	else:
		_drop(member)


func _admit(arrival: Dictionary) -> void:
	_vacate(arrival.instance)
	if _spawner.is_resuming(arrival.identity):
		return
	var member: Member = _awaited.get(arrival.identity)
	var is_new := not _awaited.erase(arrival.identity)
	if is_new:
		member = Member.new()
		member.identity = arrival.identity
		members.append(member)
	member.character = arrival.character
	member.label = arrival.label
	member.sent_view = _hello_view
	_cast.seat(member, arrival.instance, _library.find(arrival.character))
	if is_new:
		emit_signal("arrived", member)
	else:
		member.emit_signal("seated")


func _drop(member: Member) -> void:
	members.erase(member)
	if _awaited.get(member.identity) == member:
		_awaited.erase(member.identity)
	emit_signal("left", member)
