# One character's part in a connection. It outlives reconnections, and holds commands while there is no instance.
extends Reference

signal spawned
signal posed(pose)
signal replied(id, outcome)
signal refused(id, reason)
signal failed(message)

const Asset = preload("asset.gd")
const Requests = preload("requests.gd")
const Schema = preload("../protocol/schema.gd")

# Beyond this many commands that wait for a connection, the oldest is refused.
const MAX_WAITING := 64

var character := ""
# Where to spawn, in metres and degrees. It follows the poses.
var place := Vector3()
var heading := 0.0
# The View that is wanted.
var view := {}

var asset: Asset
# The server's number for it, or -1.
var instance := -1
# The tick of its frame 0.
var first_tick := 0

var _requests: Requests
var _sent_view := {}
var _waiting := []


func spawn_request() -> Dictionary:
	_sent_view = _possible_view()
	return {"character": character, "view": _sent_view, "x": place.x, "z": place.z, "heading": heading}


func attach(requests: Requests, spawn: Dictionary, described: Asset) -> void:
	_requests = requests
	instance = spawn.instance
	first_tick = spawn.tick
	asset = described
	update_view()
	while not _waiting.empty():
		callv("command", _waiting.pop_front())
	emit_signal("spawned")


func detach() -> void:
	_requests = null
	instance = -1


func deliver(pose: Reference) -> void:
	place = pose.place()
	heading = pose.heading
	emit_signal("posed", pose)


func command(id: int, action: String, body: Dictionary) -> void:
	if _requests:
		_requests.ask("command", {"instance": instance, action: body}, self, "_on_command_reply", id)
		return
	_waiting.append([id, action, body])
	if _waiting.size() > MAX_WAITING:
		emit_signal("refused", _waiting.pop_front()[0], "too many commands are waiting for a connection")


func refuse_waiting(reason: String) -> void:
	var waiting := _waiting
	_waiting = []
	for entry in waiting:
		emit_signal("refused", entry[0], reason)


func lacks_basis() -> bool:
	return instance >= 0 and view.stream == Schema.Stream.BASIS and not asset.basis


func update_view() -> void:
	var possible := _possible_view()
	if _requests and possible.values() != _sent_view.values():
		_sent_view = possible
		_requests.ask("set_view", {"instance": instance, "view": possible}, self, "_on_view_reply")


# The vertex stream stands in until the basis is here, and a level beyond the coarsest means the coarsest.
func _possible_view() -> Dictionary:
	var possible := view.duplicate()
	var known := instance >= 0
	if not known or not asset.basis:
		possible.stream = Schema.Stream.VERTEX
	var has_levels: bool = known and possible.stream == Schema.Stream.VERTEX
	possible.level = int(min(view.level, asset.description.levels.size())) if has_levels else 0
	return possible


func _on_command_reply(reply: Dictionary, id: int) -> void:
	if reply.has("outcome"):
		var outcome: Dictionary = reply.outcome
		outcome.parameters = asset.name_parameters(outcome.motion, outcome.parameters)
		outcome.motion = asset.motion_name(outcome.motion)
		emit_signal("replied", id, outcome)
	elif reply.has("refusal"):
		emit_signal("refused", id, reply.refusal.reason)


func _on_view_reply(reply: Dictionary, _context) -> void:
	if reply.has("refusal") and not reply.has("lost"):
		emit_signal("failed", "the view was refused: " + reply.refusal.reason)
