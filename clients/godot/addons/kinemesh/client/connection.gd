# The dialogue with a server, or with one server after another, on behalf of the nodes that hold it.
extends Reference

signal state_changed(state, reason)
# Something was damaged, refused or lost.
signal failed(message)

const Address = preload("address.gd")
const Cast = preload("cast.gd")
const Check = preload("../protocol/check.gd")
const Library = preload("library.gd")
const Link = preload("link.gd")
const Reader = preload("../protocol/protobuf_reader.gd")
const Requests = preload("requests.gd")
const Roster = preload("roster.gd")
const Schema = preload("../protocol/schema.gd")
const Settings = preload("settings.gd")
const Spawner = preload("spawner.gd")
const TickReader = preload("tick_reader.gd")

enum State { CLOSED, CONNECTING, CONNECTED, RECONNECTING, FAILED }

# Seconds. Pings measure the round trip, and keep a paused connection from seeming dead.
const PING_INTERVAL := 2.0
const PINGS_PER_TIMEOUT := 3
# A stall of the game itself counts for no more than this.
const LONGEST_STEP := 0.25
# How long a room's connection stays open, after its last node has gone, for its characters to be removed.
const FAREWELL := 2.0

var settings: Settings
var spawner: Spawner
var roster: Roster

var state: int = State.CONNECTING
var was_welcomed := false
# True once it is CLOSED and has no more to do.
var is_finished := false
# From Welcome: the CharacterSummary of each character on offer, the Role and the Limits.
var characters := []
var role: int = Schema.Role.PLAYER
var limits := {}
# Of the last Ping, in seconds.
var round_trip := 0.0
var ticks_received := 0
var bytes_received := 0
# True while every character is hidden.
var paused := false

var _link: Link
var _requests: Requests
var _library: Library
var _cast: Cast
var _holders := 0
var _wants_retry := false
var _last_loss := ""
var _sent_budget := 0
var _last_poll := 0.0
var _since_ping := INF
var _since_release := 0.0


func _init(wanted: Settings) -> void:
	settings = wanted
	_link = Link.new(settings)
	_requests = Requests.new(_link)
	_library = Library.new(_requests)
	_cast = Cast.new(_requests)
	spawner = Spawner.new(_requests, _library, _cast)
	roster = Roster.new(_library, _cast, spawner)
	_link.connect("opened", self, "_on_opened")
	_link.connect("received", self, "_on_received")
	_link.connect("lost", self, "_on_lost")
	_library.connect("failed", self, "_report")
	spawner.connect("faulted", _link, "drop", [Schema.CloseCode.MALFORMED])
	roster.connect("faulted", _link, "drop", [Schema.CloseCode.MALFORMED])


# A new holder gives a failed connection another try.
func hold() -> void:
	_holders += 1
	if state == State.FAILED:
		retry()


# The connection closes when its last holder lets go.
func release() -> void:
	_holders -= 1
	if _holders > 0:
		return
	var owes_farewell: bool = state == State.CONNECTED and is_in_room() and not _requests.is_idle()
	state = State.CLOSED
	if not owes_farewell:
		finish()


func finish() -> void:
	state = State.CLOSED
	is_finished = true
	_link.stop()
	_lose_server("the connection was closed")


# Tries again what has failed: the connection, or characters that were refused.
func retry() -> void:
	spawner.clear_obstacles()
	# Not at once, since this may be a handler of the failure that others have yet to hear of.
	_wants_retry = state != State.CONNECTED


func is_in_room() -> bool:
	return Address.has_room(settings.address)


func poll() -> void:
	var now := OS.get_ticks_usec() / 1e6
	var delta := min(now - _last_poll, LONGEST_STEP)
	_last_poll = now
	if _wants_retry and state != State.CLOSED:
		_restart()
	_link.expects_download = state == State.CONNECTED and _expects_download()
	_link.poll(delta)
	_requests.poll(delta)
	if state == State.CONNECTED:
		_serve_members()
		spawner.poll(delta)
		_ping(delta)
	elif state == State.CLOSED and not is_finished:
		_since_release += delta
		if _requests.is_idle() or _since_release > FAREWELL:
			finish()


func _restart() -> void:
	_wants_retry = false
	_link.restart()
	if state == State.FAILED:
		_set_state(State.RECONNECTING if was_welcomed else State.CONNECTING)


func _expects_download() -> bool:
	return _library.is_fetching or spawner.awaits_description() or (is_in_room() and not roster.has_begun)


func _serve_members() -> void:
	var members := spawner.members + roster.members
	var all_hidden := not members.empty()
	for member in members:
		all_hidden = all_hidden and member.view.hidden
		if member.lacks_basis():
			_library.fetch_basis(member.asset)
		_cast.update_view(member)
	if all_hidden != paused:
		paused = all_hidden
		_requests.tell("pause", {"paused": paused})
	if settings.budget != _sent_budget:
		_sent_budget = settings.budget
		_requests.tell("budget", {"bytes_per_second": _sent_budget})


func _ping(delta: float) -> void:
	_since_ping += delta
	if _since_ping > PING_INTERVAL or min(_since_ping, _link.silence) > settings.timeout / PINGS_PER_TIMEOUT:
		_since_ping = 0.0
		_requests.tell("ping", {"token": OS.get_ticks_usec() / 1e6})


func _set_state(next: int, reason := "") -> void:
	if state != State.CLOSED:
		state = next
		emit_signal("state_changed", state, reason)


func _lose_server(reason: String) -> void:
	for member in _cast.members():
		_cast.unseat(member)
	_library.lose_server()
	paused = false
	_sent_budget = 0
	_requests.end(reason)


func _report(message: String) -> void:
	emit_signal("failed", message)


func _on_opened() -> void:
	ticks_received = 0
	var hello := {"version": Schema.VERSION, "fixed_views": settings.fixed_views, "checked": true, "snapshots": true}
	hello.token = _link.credentials.token
	hello.view = roster.begin()
	_requests.send_now("hello", hello)


func _on_lost(reason: String, again: bool, is_routine: bool) -> void:
	if state == State.CLOSED:
		finish()
		return
	# Handlers of the refusals must find the new state already.
	state = State.FAILED if not again else State.RECONNECTING if was_welcomed else State.CONNECTING
	_lose_server("the connection was lost before the answer came: " + reason)
	# A server that stays away is reported once, not at every try.
	if not (is_routine and again) and (reason != _last_loss or not again):
		_last_loss = reason
		_report(reason)
	_set_state(state, reason)
	if state == State.FAILED and not _wants_retry:
		spawner.obstruct(reason)


func _on_received(bytes: PoolByteArray) -> void:
	bytes_received += bytes.size()
	if TickReader.is_tick(bytes):
		_on_tick(bytes)
	elif not Check.passes(bytes):
		_link.drop("a message fails its check")
	else:
		var reader := Reader.new()
		var message := reader.read("ServerMessage", bytes)
		if reader.error:
			_link.drop("a message cannot be read: " + reader.error)
		else:
			_on_message(message)


func _on_message(message: Dictionary) -> void:
	# Before any signal, so that its handlers find the newest. A new instance's is kept when it is seated.
	_cast.keep_snapshots(message.snapshots)
	if message.has("reply"):
		message.reply.snapshots = message.snapshots
		_requests.answer(message.reply)
	elif message.has("pong"):
		round_trip = OS.get_ticks_usec() / 1e6 - message.pong.token
	elif message.has("welcome"):
		_on_welcome(message.welcome)
	elif message.has("description"):
		var error := _library.describe(message.description)
		if error:
			_link.drop(error, Schema.CloseCode.MALFORMED)
	elif message.has("roster"):
		roster.take(message.roster)
	elif message.has("move"):
		_requests.leave()
	elif message.has("error"):
		_link.drop(message.error.message, message.error.code)


func _on_tick(bytes: PoolByteArray) -> void:
	var poses := _cast.ticks.read(bytes)
	_cast.keep_snapshots(_cast.ticks.snapshots)
	ticks_received += 1
	if _requests.limits:
		_requests.send_now("ack", {"count": ticks_received})
	if not _cast.ticks.errors.empty():
		_requests.tell("resync", {})
		_report(PoolStringArray(_cast.ticks.errors).join("; "))
	_cast.deliver(poses)


func _on_welcome(welcome: Dictionary) -> void:
	if not welcome.has("limits") or welcome.limits.commands_per_second == 0:
		_link.drop("the server states no limits", Schema.CloseCode.MALFORMED)
		return
	was_welcomed = true
	_last_loss = ""
	characters = welcome.characters
	role = welcome.role
	limits = welcome.limits
	_requests.start(limits)
	spawner.start(welcome)
	_set_state(State.CONNECTED)
