# A character that this client spawns and commands. It keeps what it takes to spawn it again, and holds commands while
# it has no instance.
extends "member.gd"

signal replied(id, outcome)
signal planned(id, plan)
signal driven(id, driving)
signal refused(id, reason)
signal taken_over
# `awaits_plan` has become false.
signal search_ended(was_lost)

const Requests = preload("requests.gd")

# A SendTake without its data.
const PART_OVERHEAD := 32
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
# Whether the server is preparing a plan or a drive that it is to perform. Commands wait meanwhile: the server would carry
# them out at once, and then let the plan take over.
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
	elif action == "drive":
		_drive(id, body)
	elif action == "send_joints":
		var request := body.duplicate()
		request.instance = instance
		_requests.ask(action, request, self, "_on_reply", [id, action, body])
	else:
		_requests.ask("command", {"instance": instance, action: body}, self, "_on_reply", [id, action, body])


# The parts and their Drive are asked together, since the server holds one take for a connection.
func _drive(id: int, body: Dictionary) -> void:
	var take: PoolByteArray = body.get("take", PoolByteArray())
	var most: int = _requests.limits.take_bytes
	if most == 0 or take.size() > most:
		var reason := "the take has %d bytes, but the most is %d" % [take.size(), most]
		call_deferred("emit_signal", "refused", id, reason if most else "the server takes no mocap")
		return
	var upload := {"entry": [id, "drive", body]}
	var step: int = _requests.limits.message_bytes - PART_OVERHEAD
	for offset in range(0, take.size(), step):
		var data := take.subarray(offset, int(min(offset + step, take.size())) - 1)
		_requests.ask("send_take", {"offset": offset, "data": data}, self, "_on_part_reply", upload)
	var request := body.duplicate()
	request.character = character
	request.instance = instance
	awaits_plan = true
	_requests.ask("drive", request, self, "_on_drive_reply", upload)


func _on_part_reply(reply: Dictionary, upload: Dictionary) -> void:
	if reply.has("refusal") and not upload.has("refusal"):
		upload.refusal = reply.refusal


# After a part is refused, the server only says that there is no take.
func _on_drive_reply(reply: Dictionary, upload: Dictionary) -> void:
	if reply.has("refusal"):
		reply.refusal = upload.get("refusal", reply.refusal)
	_on_reply(reply, upload.entry)


func _on_reply(reply: Dictionary, entry: Array) -> void:
	if entry[1] in ["perform_plan", "drive"]:
		awaits_plan = false
		emit_signal("search_ended", reply.has("lost"))
		# First, so that what the game's handlers ask comes after what has waited.
		if not reply.has("lost"):
			send_waiting(_requests)
	if reply.has("plan"):
		emit_signal("planned", entry[0], reply.plan)
	elif reply.has("driving"):
		emit_signal("driven", entry[0], reply.driving)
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
