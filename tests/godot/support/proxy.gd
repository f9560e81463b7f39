# Gives a test's servers one address, as a load balancer does. It passes bytes on, to `port` on loopback.
extends Node

var url := ""
# Of the server that new connections go to. With 0, they are closed at once.
var port := 0
var connections := 0

var _listener := TCP_Server.new()
# Each is [client, server].
var _pairs := []


func _init(server_port: int) -> void:
	port = server_port
	# Godot cannot say which port it was given for 0. These lie below the range that Linux hands out.
	var own_port := 10000 + OS.get_process_id() % 20000
	while _listener.listen(own_port, "127.0.0.1") != OK:
		own_port += 1
	url = "ws://127.0.0.1:%d" % own_port


func _process(_delta: float) -> void:
	while _listener.is_connection_available():
		var client := _listener.take_connection()
		var server := StreamPeerTCP.new()
		connections += 1
		if port > 0 and server.connect_to_host("127.0.0.1", port) == OK:
			_pairs.append([client, server])
	for pair in _pairs.duplicate():
		if pair[1].get_status() != StreamPeerTCP.STATUS_CONNECTING:
			if not (_pass_on(pair[0], pair[1]) and _pass_on(pair[1], pair[0])):
				_pairs.erase(pair)


func cut() -> void:
	_pairs.clear()


# False once either end has closed.
static func _pass_on(source: StreamPeerTCP, sink: StreamPeerTCP) -> bool:
	if not source.is_connected_to_host() or not sink.is_connected_to_host():
		return false
	var size := source.get_available_bytes()
	if size > 0:
		return sink.put_data(source.get_data(size)[1]) == OK
	var more := source.get_partial_data(1)
	return more[0] == OK and (more[1].size() == 0 or sink.put_data(more[1]) == OK)
