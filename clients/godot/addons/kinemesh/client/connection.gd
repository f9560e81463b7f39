# A session on a server, shared by its members. After a loss it spawns them again where they last stood.
extends Reference

signal state_changed(state, reason)
# Something was damaged or refused, and the connection goes on.
signal failed(message)

const Asset = preload("asset.gd")
const Check = preload("../protocol/check.gd")
const Link = preload("link.gd")
const Member = preload("member.gd")
const Reader = preload("../protocol/protobuf_reader.gd")
const Replica = preload("replica.gd")
const Requests = preload("requests.gd")
const Schema = preload("../protocol/schema.gd")
const TickReader = preload("tick_reader.gd")

enum State { CLOSED, CONNECTING, CONNECTED, RECONNECTING, FAILED }

# Seconds. Pings keep a paused connection from seeming dead; a description or a basis may take long on a thin link.
const PING_INTERVAL := 2.0
const PATIENCE := 10.0
const DOWNLOAD_PATIENCE := 120.0
# A stall of the game itself counts for no more than this.
const LONGEST_STEP := 0.25

var state: int = State.CONNECTING
# The CharacterSummary of each character on offer.
var characters := []
# Of the last Ping, in seconds.
var round_trip := 0.0
var ticks_received := 0
var bytes_received := 0
# True while every member is hidden.
var paused := false
# Bytes a second that the server should keep under, or 0.
var budget := 0 setget set_budget

var _fixed_views: bool
var _link: Link
var _requests: Requests
var _ticks := TickReader.new()
var _members := []
var _by_instance := {}
var _assets := {}
# The names of the characters whose basis has been asked for on this connection.
var _fetched := {}
var _downloads := 0
var _fps := 0.0
var _last_poll := 0.0
var _until_ping := 0.0


func _init(stream_url: String, fixed_views: bool) -> void:
	_fixed_views = fixed_views
	_link = Link.new(stream_url)
	_requests = Requests.new(_link)
	_link.connect("opened", self, "_on_opened")
	_link.connect("received", self, "_on_received")
	_link.connect("lost", self, "_on_lost")


func join(member: Member) -> void:
	_members.append(member)
	if state == State.CONNECTED:
		_spawn(member)


# The connection closes when its last member leaves.
func leave(member: Member) -> void:
	_members.erase(member)
	if member.instance >= 0:
		_remove(member.instance)
	member.detach()
	if _members.empty():
		_link.stop()
		state = State.CLOSED
		_requests.refuse_all("the connection was closed")


func set_budget(bytes_per_second: int) -> void:
	budget = int(clamp(bytes_per_second, 0, 0xffffffff))
	if state == State.CONNECTED:
		_requests.tell("budget", {"bytes_per_second": budget})


func poll() -> void:
	# A signal's handler may let go of the last other reference.
	var _alive := self
	var now := OS.get_ticks_usec() / 1e6
	var delta := min(now - _last_poll, LONGEST_STEP)
	_last_poll = now
	_link.patience = DOWNLOAD_PATIENCE if _downloads > 0 else PATIENCE
	_link.poll(delta)
	if state != State.CONNECTED:
		return
	_serve_members()
	_until_ping -= delta
	if _until_ping <= 0:
		_until_ping = PING_INTERVAL
		_requests.tell("ping", {"token": OS.get_ticks_usec() / 1e6})


func _serve_members() -> void:
	var all_hidden := true
	for member in _members.duplicate():
		all_hidden = all_hidden and member.view.hidden
		if member.lacks_basis():
			_fetch_basis(member.asset)
	if all_hidden != paused:
		paused = all_hidden
		_requests.tell("pause", {"paused": paused})


func _on_opened() -> void:
	ticks_received = 0
	_requests.tell("hello", {"version": Schema.VERSION, "fixed_views": _fixed_views, "checked": true})


func _on_lost(reason: String, again: bool) -> void:
	for member in _members:
		member.detach()
	_by_instance.clear()
	_ticks.replicas.clear()
	_fetched.clear()
	paused = false
	state = State.RECONNECTING if again else State.FAILED
	_requests.refuse_all("the connection was lost: " + reason)
	emit_signal("state_changed", state, reason)


func _on_received(bytes: PoolByteArray) -> void:
	bytes_received += bytes.size()
	if TickReader.is_tick(bytes):
		_on_tick(bytes)
		return
	if not Check.passes(bytes):
		_link.drop("a message fails its check")
		return
	var reader := Reader.new()
	var message := reader.read("ServerMessage", bytes)
	if reader.error:
		_link.drop("a message cannot be read: " + reader.error)
	elif message.has("reply"):
		_requests.answer(message.reply)
	elif message.has("pong"):
		round_trip = OS.get_ticks_usec() / 1e6 - message.pong.token
	elif message.has("welcome"):
		_on_welcome(message.welcome)
	elif message.has("description"):
		_on_description(message.description)
	elif message.has("error"):
		_link.drop(message.error.message, message.error.code)


func _on_tick(bytes: PoolByteArray) -> void:
	var poses := _ticks.read(bytes)
	ticks_received += 1
	_requests.tell("ack", {"count": ticks_received})
	if not _ticks.errors.empty():
		_requests.tell("resync", {})
		emit_signal("failed", PoolStringArray(_ticks.errors).join("; "))
	for entry in poses:
		if _by_instance.has(entry[0]):
			entry[1].time = entry[1].tick / _fps
			_by_instance[entry[0]].deliver(entry[1])


func _on_welcome(welcome: Dictionary) -> void:
	characters = welcome.characters
	_requests.limits = welcome.get("limits", _requests.limits)
	state = State.CONNECTED
	set_budget(budget)
	for member in _members:
		_spawn(member)
	emit_signal("state_changed", state, "")


func _on_description(description: Dictionary) -> void:
	var known: Asset = _assets.get(description.name)
	if known and known.description.checksum == description.checksum:
		if known.description.has("basis") == description.has("basis"):
			return
	var asset := Asset.new()
	var error := asset.describe(description)
	if error:
		_link.drop('the description of "%s" is unusable: %s' % [description.name, error], Schema.CloseCode.MALFORMED)
	else:
		_assets[description.name] = asset


func _spawn(member: Member) -> void:
	_downloads += 1
	_requests.ask("spawn", member.spawn_request(), self, "_on_spawn_reply", member)


func _on_spawn_reply(reply: Dictionary, member: Member) -> void:
	_downloads -= 1
	if not reply.has("spawned"):
		if reply.has("refusal") and not reply.has("lost"):
			member.emit_signal("failed", "the character was refused: " + reply.refusal.reason)
		return
	var spawned: Dictionary = reply.spawned
	if not _assets.has(spawned.character) or not (spawned.fps > 0 and spawned.fps < INF):
		_link.drop("a character was spawned with no description or no frame rate", Schema.CloseCode.MALFORMED)
		return
	_fps = spawned.fps
	if not member in _members:
		_remove(spawned.instance)
		return
	_by_instance[spawned.instance] = member
	_ticks.replicas[spawned.instance] = Replica.new(_assets[spawned.character])
	member.attach(_requests, spawned, _assets[spawned.character])


func _remove(instance: int) -> void:
	_by_instance.erase(instance)
	_ticks.replicas.erase(instance)
	_requests.ask("remove", {"instance": instance}, self, "_on_remove_reply")


func _on_remove_reply(_reply: Dictionary, _context) -> void:
	pass


# The server sends one basis at a time, so this waits for other downloads.
func _fetch_basis(asset: Asset) -> void:
	if _downloads > 0 or _fetched.has(asset.description.name):
		return
	_fetched[asset.description.name] = true
	if asset.description.has("basis"):
		_downloads += 1
		_requests.ask("fetch_basis", {"hash": asset.description.basis["hash"]}, self, "_on_basis_reply", asset)
	else:
		_report_basis(asset, "the server keeps it private")


func _on_basis_reply(reply: Dictionary, asset: Asset) -> void:
	_downloads -= 1
	if reply.has("lost"):
		return
	var error: String = reply.refusal.reason if reply.has("refusal") else ""
	if not error:
		error = asset.accept_basis(reply.get("basis", PoolByteArray()))
	if error:
		_report_basis(asset, error)
	for member in _members:
		member.update_view()


func _report_basis(asset: Asset, cause: String) -> void:
	emit_signal("failed", '"%s" stays on the vertex stream, with no basis: %s' % [asset.description.name, cause])
