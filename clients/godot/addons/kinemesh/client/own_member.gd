# A character that this client spawns and commands. It keeps what it takes to spawn it again, and holds commands while
# it has no instance.
extends "member.gd"

signal replied(id, outcome)
signal refused(id, reason)
signal taken_over

const Requests = preload("requests.gd")

# Beyond this many commands that wait for a connection, the oldest is refused.
const MAX_WAITING := 256

# Where to spawn, in metres and degrees. It follows the poses.
var place := Vector3()
var heading := 0.0
var snapshot := PoolByteArray()
# The last Spawned.
var spawned := {}
# Why it is not being spawned and takes no commands, or empty.
var obstacle := ""

var _requests: Requests
# Each is [id, action, body].
var _waiting := []


func spawn_request() -> Dictionary:
	sent_view = possible_view()
	return {
		"character": character,
		"view": sent_view,
		"x": place.x,
		"z": place.z,
		"heading": heading,
		"snapshot": snapshot,
		"label": label,
	}


func deliver(pose: Reference) -> void:
	place = pose.place()
	heading = pose.heading
	.deliver(pose)


# Call it once the member has an instance.
func send_waiting(requests: Requests) -> void:
	_requests = requests
	var waiting := _waiting
	_waiting = []
	for entry in waiting:
		callv("command", entry)


func command(id: int, action: String, body: Dictionary) -> void:
	if obstacle:
		call_deferred("emit_signal", "refused", id, obstacle)
	elif instance >= 0 and _requests.limits:
		_send(id, action, body)
	else:
		_waiting.append([id, action, body])
		if _waiting.size() > MAX_WAITING:
			call_deferred("emit_signal", "refused", _waiting.pop_front()[0], "too many commands are waiting for a connection")


# Refuses the commands that wait, and later ones until `obstacle` is cleared.
func obstruct(reason: String) -> void:
	obstacle = reason
	var waiting := _waiting
	_waiting = []
	for entry in waiting:
		emit_signal("refused", entry[0], reason)


func _send(id: int, action: String, body: Dictionary) -> void:
	var most: int = _requests.limits.path_points
	if action == "path" and body.points.size() > most:
		call_deferred("emit_signal", "refused", id, "the path has %d points, but the most is %d" % [body.points.size(), most])
	else:
		_requests.ask("command", {"instance": instance, action: body}, self, "_on_reply", [id, action, body])


func _on_reply(reply: Dictionary, entry: Array) -> void:
	if reply.has("outcome"):
		var outcome: Dictionary = reply.outcome
		outcome.parameters = asset.name_parameters(outcome.motion, outcome.parameters)
		outcome.motion = asset.motion_name(outcome.motion)
		emit_signal("replied", entry[0], outcome)
	elif reply.has("unsent") and not obstacle:
		_put_back(entry)
	elif reply.has("refusal"):
		emit_signal("refused", entry[0], reply.refusal.reason)


# Ids rise, so they give its place among the commands that have come since.
func _put_back(entry: Array) -> void:
	var at := _waiting.size()
	while at > 0 and _waiting[at - 1][0] > entry[0]:
		at -= 1
	_waiting.insert(at, entry)
