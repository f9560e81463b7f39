# A character that this client spawns and commands. It keeps what it takes to spawn it again, and holds commands while
# it has no instance.
extends "member.gd"

signal replied(id, outcome)
signal planned(id, plan)
signal refused(id, reason)
signal taken_over
# `awaits_plan` has become false.
signal search_ended(was_lost)

const Requests = preload("requests.gd")

# Beyond this many commands that wait for a connection or a plan, the oldest is refused.
const MAX_WAITING := 256

# Where to spawn, in metres and degrees. It follows the poses.
var place := Vector3()
var heading := 0.0
var snapshot := PoolByteArray()
# The last Spawned.
var spawned := {}
# Why it is not being spawned and takes no commands, or empty.
var obstacle := ""
# Whether the server is searching for a plan that it is to perform. Commands wait meanwhile: the server would carry them
# out at once, and then let the plan take over.
var awaits_plan := false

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
	elif instance >= 0 and _requests.limits and not awaits_plan:
		_send(id, action, body)
	else:
		_waiting.append([id, action, body])
		if _waiting.size() > MAX_WAITING:
			call_deferred("emit_signal", "refused", _waiting.pop_front()[0], "too many commands are waiting")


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
	elif action in ["find_plan", "perform_plan"]:
		var request := body.duplicate()
		request.character = character
		if action == "perform_plan":
			request.instance = instance
			awaits_plan = true
		_requests.ask("find_plan", request, self, "_on_reply", [id, action, body])
	else:
		_requests.ask("command", {"instance": instance, action: body}, self, "_on_reply", [id, action, body])


func _on_reply(reply: Dictionary, entry: Array) -> void:
	if entry[1] == "perform_plan":
		awaits_plan = false
		emit_signal("search_ended", reply.has("lost"))
		# First, so that what the game's handlers ask comes after what has waited.
		if not reply.has("lost"):
			send_waiting(_requests)
	if reply.has("plan"):
		emit_signal("planned", entry[0], reply.plan)
	elif reply.has("outcome"):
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
