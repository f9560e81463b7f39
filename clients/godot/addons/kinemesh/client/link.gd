# A WebSocket that opens again by itself, with back-off and jitter, until it is told that this is not worth it.
extends Reference

signal opened
signal received(message)
# `again` says whether it will try to reconnect.
signal lost(reason, again)

const Schema = preload("../protocol/schema.gd")

const SCHEMES := {"ws": "ws", "http": "ws", "wss": "wss", "https": "wss"}
const FINAL_CODES := [
	Schema.CloseCode.TOO_BIG, Schema.CloseCode.MALFORMED, Schema.CloseCode.VERSION, Schema.CloseCode.TOO_MANY_REQUESTS
]
# Seconds. The first try after a loss is at once; then the wait doubles between these.
const FIRST_WAIT := 0.25
const LONGEST_WAIT := 10.0
# A connection that lasted this long starts the back-off afresh.
const STEADY_AGE := 5.0
const BUFFER_SETTING := "kinemesh/max_message_mib"
const DEFAULT_BUFFER_MIB := 32
const MAX_PACKETS := 4096
const OUTPUT_KIB := 1024

# Seconds of silence after which the connection counts as lost.
var patience := 10.0

var _url: String
var _socket: WebSocketClient
# What the socket reported during its poll(), in which it must not be freed.
var _news := []
var _stopped := false
var _failures := 0
var _wait := 0.0
var _age := 0.0
var _silence := 0.0
var _random := RandomNumberGenerator.new()


func _init(url: String) -> void:
	_url = url
	_random.randomize()


# The WebSocket's address for what `kinemesh serve` prints, a bare HOST:PORT, or a whole ws:// URL. "" if it is none.
static func stream_url(address: String) -> String:
	var parts := address.strip_edges().split("?", true, 1)
	var halves := parts[0].split("://", true, 1)
	var scheme: String = SCHEMES.get(halves[0].to_lower(), "") if halves.size() > 1 else "ws"
	var rest: String = halves[halves.size() - 1].trim_suffix("/").trim_suffix("/stream")
	var authority := rest.split("/")[0].split(":")
	if not scheme or not authority[0] or authority.size() > 2 or not _is_printable(address.strip_edges()):
		return ""
	if authority.size() == 2 and not (authority[1].is_valid_integer() and int(authority[1]) > 0 and int(authority[1]) < 65536):
		return ""
	return "%s://%s/stream%s" % [scheme, rest, "?" + parts[1] if parts.size() > 1 else ""]


func poll(delta: float) -> void:
	if not _socket:
		_wait -= delta
		if _wait <= 0 and not _stopped:
			_open()
		return
	_silence += delta
	_socket.poll()
	while not _news.empty():
		_silence = 0.0
		var item: Array = _news.pop_front()
		callv(item[0], item[1])
	if _socket and _socket.get_connection_status() == WebSocketClient.CONNECTION_CONNECTED:
		_age += delta
	if _socket and _silence > patience:
		drop("the server has not answered for %d seconds" % patience)


func send(message: PoolByteArray) -> void:
	if _socket and _socket.get_connection_status() == WebSocketClient.CONNECTION_CONNECTED:
		if _socket.get_peer(1).is_connected_to_host() and _socket.get_peer(1).put_packet(message) != OK:
			_news.append(["drop", ["a message could not be sent"]])


# Gives up the present connection. The close code, if there is one, decides whether another follows.
func drop(reason: String, code := 0) -> void:
	_close()
	_stopped = code in FINAL_CODES
	if _age >= STEADY_AGE:
		_failures = 0
	var longest := min(FIRST_WAIT * pow(2, _failures - 1), LONGEST_WAIT)
	_wait = longest * _random.randf_range(0.5, 1.0) if _failures > 0 else 0.0
	_failures += 1
	emit_signal("lost", reason, not _stopped)


func stop() -> void:
	_stopped = true
	_close()


func _open() -> void:
	_age = 0.0
	_silence = 0.0
	_socket = WebSocketClient.new()
	_socket.set_buffers(_buffer_mib() * 1024, MAX_PACKETS, OUTPUT_KIB, MAX_PACKETS)
	_socket.connect("connection_established", self, "_on_established")
	_socket.connect("data_received", self, "_on_data")
	_socket.connect("server_close_request", self, "_on_close_request")
	_socket.connect("connection_closed", self, "_on_closed")
	_socket.connect("connection_error", self, "_on_error")
	if _socket.connect_to_url(_url) != OK:
		drop("the server cannot be reached")


func _close() -> void:
	if _socket:
		_socket.set_block_signals(true)
		if _socket.get_connection_status() == WebSocketClient.CONNECTION_CONNECTED:
			_socket.disconnect_from_host()
			_socket.poll()
	_socket = null
	_news.clear()


# The address goes into an HTTP request, which a space or a line break would split.
static func _is_printable(text: String) -> bool:
	for byte in text.to_utf8():
		if byte <= 32 or byte >= 127:
			return false
	return true


static func _buffer_mib() -> int:
	if ProjectSettings.has_setting(BUFFER_SETTING):
		return int(clamp(ProjectSettings.get_setting(BUFFER_SETTING), 1, 512))
	return DEFAULT_BUFFER_MIB


func _on_established(_protocol: String) -> void:
	_socket.get_peer(1).set_no_delay(true)
	_news.append(["emit_signal", ["opened"]])


func _on_data() -> void:
	_news.append(["emit_signal", ["received", _socket.get_peer(1).get_packet()]])


func _on_close_request(code: int, _reason: String) -> void:
	_news.append(["drop", ["the server closed the connection with code %d" % code, code]])


func _on_closed(_cleanly: bool) -> void:
	var hint := "the connection broke, or a message was over %d MiB (project setting %s)"
	_news.append(["drop", [hint % [_buffer_mib(), BUFFER_SETTING]]])


func _on_error() -> void:
	_news.append(["drop", ["the server cannot be reached"]])
