# Stands between one client at a time and the test's server, on loopback, to damage messages or make them up.
extends Node

const Check = preload("res://addons/kinemesh/protocol/check.gd")
const Address = preload("res://addons/kinemesh/client/address.gd")
const Writer = preload("res://addons/kinemesh/protocol/protobuf_writer.gd")

const BUFFER_KIB := 8192

var url := ""
var connections := 0
# Every message from the server, as it was sent.
var heard := []
# The next message from the server that begins with this byte gets a bit flipped.
var damage := -1

var _target: String
var _server := WebSocketServer.new()
var _upstream: WebSocketClient
var _peer := 0


func _init(server_url: String) -> void:
	_target = Address.stream_url(server_url)
	_server.bind_ip = "127.0.0.1"
	_server.set_buffers(BUFFER_KIB, 1024, BUFFER_KIB, 1024)
	_server.connect("client_connected", self, "_on_client")
	# Godot cannot say which port it was given for 0. These lie below the range that Linux hands out.
	var port := 10000 + OS.get_process_id() % 20000
	while _server.listen(port) != OK:
		port += 1
	url = "ws://127.0.0.1:%d" % port


func _process(_delta: float) -> void:
	_server.poll()
	if not _upstream or not _server.has_peer(_peer):
		_upstream = null
		return
	_upstream.poll()
	if _upstream.get_connection_status() != WebSocketClient.CONNECTION_CONNECTED:
		return
	var client := _server.get_peer(_peer)
	while client.get_available_packet_count() > 0:
		_upstream.get_peer(1).put_packet(client.get_packet())
	while _upstream.get_peer(1).get_available_packet_count() > 0:
		var message := _upstream.get_peer(1).get_packet()
		heard.append(message)
		if message[0] == damage:
			damage = -1
			message[message.size() / 2] ^= 4
		client.put_packet(message)


func send(message: Dictionary) -> void:
	message.check = Check.crc32(Writer.write("ServerMessage", message))
	_server.get_peer(_peer).put_packet(Writer.write("ServerMessage", message))


func _on_client(id: int, _protocol: String) -> void:
	connections += 1
	_peer = id
	_upstream = WebSocketClient.new()
	_upstream.set_buffers(BUFFER_KIB, 1024, BUFFER_KIB, 1024)
	_upstream.connect_to_url(_target)
