# One try's WebSocket. Godot's must not be freed in one of its own signals, so this keeps the news for poll() to return.
extends Reference

enum News { OPENED, RECEIVED, CLOSED }

const BUFFER_SETTING := "kinemesh/max_message_mib"
const DEFAULT_BUFFER_MIB := 32
const MAX_PACKETS := 4096
const OUTPUT_KIB := 8192

var _client := WebSocketClient.new()
var _is_secure: bool
var _was_open := false
var _news := []
var _send_has_failed := false


# With no certificate, the project's authorities are trusted.
func _init(address: String, trusted_certificate: X509Certificate) -> void:
	_is_secure = address.begins_with("wss:")
	_client.verify_ssl = true
	_client.trusted_ssl_certificate = trusted_certificate
	_client.set_buffers(_buffer_mib() * 1024, MAX_PACKETS, OUTPUT_KIB, MAX_PACKETS)
	_client.connect("connection_established", self, "_on_established")
	_client.connect("data_received", self, "_on_data")
	_client.connect("server_close_request", self, "_on_close_request")
	_client.connect("connection_closed", self, "_on_closed")
	_client.connect("connection_error", self, "_on_error")
	if _client.connect_to_url(address) != OK:
		_on_error()


# Returns what has happened, in order: [OPENED], [RECEIVED, bytes] or [CLOSED, reason, code or 0].
func poll() -> Array:
	_client.poll()
	# This comes last, since the server may have said why.
	if _send_has_failed:
		_news.append([News.CLOSED, "a message could not be sent", 0])
	var news := _news
	_news = []
	return news


func send(message: PoolByteArray) -> void:
	if _is_open() and _client.get_peer(1).put_packet(message) != OK:
		_send_has_failed = true


func close() -> void:
	_client.set_block_signals(true)
	# Godot would put the close frame ahead of messages that are still queued.
	if _is_open():
		_client.poll()
	if _is_open():
		_client.disconnect_from_host()
		_client.poll()


func _is_open() -> bool:
	return _client.get_connection_status() == WebSocketClient.CONNECTION_CONNECTED


static func _buffer_mib() -> int:
	if ProjectSettings.has_setting(BUFFER_SETTING):
		return int(clamp(ProjectSettings.get_setting(BUFFER_SETTING), 1, 512))
	return DEFAULT_BUFFER_MIB


func _on_established(_protocol: String) -> void:
	_was_open = true
	_client.get_peer(1).set_no_delay(true)
	_news.append([News.OPENED])


func _on_data() -> void:
	_news.append([News.RECEIVED, _client.get_peer(1).get_packet()])


func _on_close_request(code: int, _reason: String) -> void:
	_news.append([News.CLOSED, "the server closed the connection with code %d" % code, code])


func _on_closed(_cleanly: bool) -> void:
	var hint := "the connection broke, or a message was over %d MiB (project setting %s)"
	_news.append([News.CLOSED, hint % [_buffer_mib(), BUFFER_SETTING], 0])


func _on_error() -> void:
	if _was_open:
		_on_closed(false)
		return
	var hint := ", or its certificate is not trusted" if _is_secure else ""
	_news.append([News.CLOSED, "the server cannot be reached" + hint, 0])
