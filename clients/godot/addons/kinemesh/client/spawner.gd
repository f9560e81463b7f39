# Gets this client's own characters onto each server that the connection reaches, and off it when they leave.
extends Reference

# The server has broken the protocol.
signal faulted(reason)

const Backoff = preload("backoff.gd")
const Cast = preload("cast.gd")
const Library = preload("library.gd")
const OwnMember = preload("own_member.gd")
const Requests = preload("requests.gd")
const Schema = preload("../protocol/schema.gd")

var members := []

var _requests: Requests
var _library: Library
var _cast: Cast
var _welcome := {}
# The members whose Spawn is unanswered, as a set. Some may have left since.
var _pending := {}
# For those that a server refused to take back: {backoff, wait}.
var _retries := {}
# Instances that have no member, and are removed when their plans have been found.
var _lingering := 0


func _init(requests: Requests, library: Library, cast: Cast) -> void:
	_requests = requests
	_library = library
	_cast = cast


func add(member: OwnMember) -> void:
	member.obstacle = ""
	members.append(member)


func remove(member: OwnMember) -> void:
	members.erase(member)
	_retries.erase(member)
	if member.instance < 0:
		return
	if member.awaits_plan and not member.is_connected("search_ended", self, "_on_search_ended"):
		# Or the plan would go to the next character that gets its number.
		_lingering += 1
		member.connect("search_ended", self, "_on_search_ended", [member.instance], CONNECT_ONESHOT)
	else:
		_remove_instance(member.instance)
	_cast.unseat(member)


# Another connection has resumed it, so this one must not take it back.
func surrender(member: OwnMember) -> void:
	members.erase(member)
	member.snapshot = PoolByteArray()
	member.obstruct("another connection has taken the character over")
	member.emit_signal("taken_over")


func start(welcome: Dictionary) -> void:
	_welcome = welcome
	clear_obstacles()


func clear_obstacles() -> void:
	_retries.clear()
	for member in members:
		member.obstacle = ""


func obstruct(reason: String) -> void:
	for member in members.duplicate():
		member.obstruct(reason)


func is_resuming(identity: String) -> bool:
	for member in members:
		if member.identity == identity and member.instance < 0 and not member.obstacle:
			return true
	return false


func awaits_description() -> bool:
	for member in _pending:
		if not _library.find(_character_name(member)):
			return true
	return false


# Spawns those that have no instance.
func poll(delta: float) -> void:
	var owned := _pending.size() + _lingering
	var absent := []
	for member in members:
		if member.instance >= 0:
			owned += 1
		elif not member.obstacle and not _pending.has(member) and _is_due(member, delta):
			absent.append(member)
	for member in absent:
		if not _requests.limits or not member in members:
			continue
		if _welcome.role == Schema.Role.VIEWER:
			_refuse(member, "this connection's role is viewer: it may only watch")
		elif owned < _requests.limits.instances:
			owned += 1
			_pending[member] = true
			_requests.ask("spawn", member.spawn_request(), self, "_on_spawn_reply", member)
		elif _pending.empty() and _lingering == 0:
			# Until then, a place may yet come free.
			_refuse(member, "this connection may own at most %d characters" % _requests.limits.instances)


func _is_due(member: OwnMember, delta: float) -> bool:
	if not _retries.has(member):
		return true
	_retries[member].wait -= delta
	return _retries[member].wait <= 0


# Empty if the server does not offer it.
func _character_name(member: OwnMember) -> String:
	for summary in _welcome.characters:
		if member.character in ["", summary.name]:
			return summary.name
	return ""


func _refuse(member: OwnMember, reason: String) -> void:
	var message := "the character was refused: " + reason
	member.obstruct(message)
	member.emit_signal("failed", message)


# A server that has just taken in another's clients may be too busy for a moment.
func _retry(member: OwnMember, reason: String) -> void:
	var is_first := not _retries.has(member)
	if is_first:
		_retries[member] = {"backoff": Backoff.new()}
	_retries[member].wait = _retries[member].backoff.next_wait()
	if is_first:
		member.emit_signal("failed", "the character cannot be resumed yet: " + reason)


func _on_spawn_reply(reply: Dictionary, member: OwnMember) -> void:
	_pending.erase(member)
	if reply.has("spawned"):
		_on_spawned(reply, member)
	elif reply.has("refusal") and not reply.has("lost") and member in members:
		if member.identity and _character_name(member):
			_retry(member, reply.refusal.reason)
		else:
			_refuse(member, reply.refusal.reason)


func _on_spawned(reply: Dictionary, member: OwnMember) -> void:
	var spawned: Dictionary = reply.spawned
	var asset := _library.find(spawned.character)
	if not asset or not (spawned.fps > 0 and spawned.fps < INF) or _cast.find(spawned.instance):
		emit_signal("faulted", "a character was spawned with no description, no frame rate or another's number")
		return
	_cast.fps = spawned.fps
	if not member in members:
		_remove_instance(spawned.instance)
		return
	_retries.erase(member)
	# The next server may have another first character.
	member.character = spawned.character
	member.identity = spawned.identity
	member.spawned = spawned
	_cast.seat(member, spawned.instance, asset)
	_cast.keep_snapshots(reply.snapshots)
	_cast.update_view(member)
	member.send_waiting(_requests)
	member.emit_signal("seated")


func _on_search_ended(was_lost: bool, instance: int) -> void:
	_lingering -= 1
	if not was_lost:
		_remove_instance(instance)


func _remove_instance(instance: int) -> void:
	_requests.ask("remove", {"instance": instance}, self, "_on_remove_reply")


func _on_remove_reply(_reply: Dictionary, _context) -> void:
	pass
