# What both of the add-on's nodes are made of first: the properties that choose a connection, and holding it.
# Below a KinemeshRoom, a character uses the room's connection, and its own properties do not count.
extends Spatial

# `reason` says why a connection was lost.
signal connection_state_changed(state, reason)
# With nothing connected to this, the message goes to Godot's error log.
signal error_occurred(message)

const Address = preload("../client/address.gd")
const Connection = preload("../client/connection.gd")
const ConnectionPool = preload("../client/connection_pool.gd")
const Schema = preload("../protocol/schema.gd")
const Settings = preload("../client/settings.gd")

const State = Connection.State

const POOL_META := "kinemesh_connections"
const SHORTEST_TIMEOUT := 0.5

export var url := "ws://127.0.0.1:8080" setget set_url
# All who name the same room on one server see each other's characters.
export var room := "" setget set_room
# Nodes whose properties here are all equal share a connection. Any other text keeps this one apart.
export var session := "" setget set_session
# Forbids the server to lower precision, level and rate when the game or the link misses ticks.
export var fixed_views := false setget set_fixed_views
export var auto_reconnect := true setget set_auto_reconnect
# Seconds without an answer after which the server counts as lost.
export(float, 0.5, 120) var timeout := 5.0 setget set_timeout
# Bytes a second that the server should keep the connection under, or 0.
export(int, 0, 100000000) var budget := 0 setget set_budget
# For wss://: the server's certificate or its authority's, in place of the project's authorities.
export(X509Certificate) var trusted_certificate: X509Certificate setget set_trusted_certificate

# Not exported, so that no scene file can hold it.
var token := "" setget set_token
# Called before each try, in place of `token`. It returns a String, and may yield first.
var token_provider: FuncRef setget set_token_provider

# For reading. Null outside the tree, or if the properties make no address.
var connection: Connection

# Why there is no connection.
var _fault := "the node is not in the scene tree"
var _is_active := false
# The room whose connection this node uses, and the nodes that use this one's.
var _host: Spatial
var _guests := []


func _enter_tree() -> void:
	if _holds_connection():
		_is_active = true
		_host = _find_host()
		if _host:
			_host._guests.append(self)
		_change_connection("")


func _exit_tree() -> void:
	if _is_active:
		_is_active = false
		_fault = "the node is not in the scene tree"
		_change_connection(_fault)
		if _host:
			_host._guests.erase(self)
		_host = null


func get_connection_state() -> int:
	return connection.state if connection else State.CLOSED


# Whether the token lets this connection only watch.
func is_viewer() -> bool:
	return connection != null and connection.role == Schema.Role.VIEWER


# Tries again now, after a failure or during a wait. Characters are resumed.
func reconnect() -> void:
	if connection:
		connection.retry()


func set_url(value: String) -> void:
	if value != url:
		url = value
		_move()


func set_room(value: String) -> void:
	if value != room:
		room = value
		_move()


func set_session(value: String) -> void:
	if value != session:
		session = value
		_move()


func set_fixed_views(value: bool) -> void:
	if value != fixed_views:
		fixed_views = value
		_move()


func set_auto_reconnect(value: bool) -> void:
	auto_reconnect = value
	_adjust("auto_reconnect")


func set_timeout(value: float) -> void:
	timeout = value if value > SHORTEST_TIMEOUT else SHORTEST_TIMEOUT
	_adjust("timeout")


func set_budget(value: int) -> void:
	budget = int(clamp(value, 0, 0xffffffff))
	_adjust("budget")


func set_trusted_certificate(value: X509Certificate) -> void:
	trusted_certificate = value
	_adjust("trusted_certificate", true)


func set_token(value: String) -> void:
	token = value.strip_edges()
	_adjust("token", true)


func set_token_provider(value: FuncRef) -> void:
	token_provider = value
	_adjust("token_provider", true)


# To override: the node has got `connection`, or has none because of `_fault`.
func _join() -> void:
	pass


# To override: the node is about to lose `connection`. With no reason, it takes what it was doing to the next one.
func _part(_reason: String) -> void:
	pass


# To override.
func _holds_connection() -> bool:
	return true


# To override.
func _shows_room() -> bool:
	return false


func _find_host() -> Spatial:
	var ancestor: Node = null if _shows_room() else get_parent()
	while ancestor and not (ancestor.has_method("_shows_room") and ancestor._shows_room()):
		ancestor = ancestor.get_parent()
	return ancestor as Spatial


func _move() -> void:
	if _is_active and not _host:
		_change_connection("the node has changed its connection")


# Until a server has let the node in, other settings mean another connection: two nodes that are given different tokens
# in _ready() must not end up sharing one. From then on they change the connection that is there.
func _adjust(option: String, may_mend := false) -> void:
	if not connection or not _is_active or _host or connection.settings.get(option) == get(option):
		return
	if not connection.was_welcomed:
		_change_connection("")
		return
	connection.settings.set(option, get(option))
	if may_mend and connection.state == State.FAILED:
		connection.retry()


func _change_connection(reason: String) -> void:
	_part(reason)
	var old := connection
	if old:
		old.disconnect("state_changed", self, "_on_state_changed")
		if not _host:
			old.disconnect("failed", self, "_report")
	connection = _acquire() if _is_active else null
	if connection:
		connection.hold()
		connection.connect("state_changed", self, "_on_state_changed")
		if not _host:
			connection.connect("failed", self, "_report")
		call_deferred("_announce_state", weakref(connection))
	if _is_active:
		_join()
	for guest in _guests.duplicate():
		guest._change_connection(reason)
	if old:
		old.release()


func _acquire() -> Connection:
	if _host:
		_fault = _host._fault
		return _host.connection
	var settings := Settings.new()
	settings.address = Address.stream_url(url, room)
	_fault = Address.fault(url, room)
	if not _fault and _shows_room() and not Address.has_room(settings.address):
		_fault = "the room property is empty"
	if _fault:
		call_deferred("_report_fault")
		return null
	for option in Settings.OPTIONS:
		settings.set(option, get(option))
	if not get_tree().has_meta(POOL_META):
		get_tree().set_meta(POOL_META, ConnectionPool.new(get_tree()))
	var pool: ConnectionPool = get_tree().get_meta(POOL_META)
	return pool.acquire(settings, _shows_room())


func _announce_state(acquired: WeakRef) -> void:
	if connection and connection == acquired.get_ref():
		_on_state_changed(connection.state, "")


func _on_state_changed(state: int, reason: String) -> void:
	emit_signal("connection_state_changed", state, reason)


# A script's _ready() may have mended it meanwhile.
func _report_fault() -> void:
	if _is_active and _fault:
		_report(_fault)


func _report(cause: String) -> void:
	# A query may hold a secret.
	var message := "%s: %s" % [(_host.url if _host else url).split("?")[0], cause]
	if get_signal_connection_list("error_occurred").empty():
		push_error("Kinemesh: %s: %s" % [name, message])
	emit_signal("error_occurred", message)
