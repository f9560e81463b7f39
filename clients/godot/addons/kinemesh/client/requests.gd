# Sends messages, and matches each Reply to its request. It keeps within the server's limits.
extends Reference

const Link = preload("link.gd")
const Writer = preload("../protocol/protobuf_writer.gd")

# From Welcome. A Ping is a request too, so a few places are left free.
const RESERVED := 16
var limits := {"message_bytes": 16384, "open_requests": 256}

var _link: Link
var _last_id := 0
# By id: [receiver, method, context].
var _open := {}
# [id, bytes, handler] for those that wait for a place.
var _queue := []


func _init(link: Link) -> void:
	_link = link


# Sends a message that gets no Reply.
func tell(kind: String, body: Dictionary) -> void:
	_link.send(Writer.write("ClientMessage", {kind: body}))


# `receiver.method(reply, context)` is called once, with a refusal if the connection is lost first.
func ask(kind: String, body: Dictionary, receiver: Reference, method: String, context = null) -> void:
	_last_id = _last_id % 0xffffffff + 1
	body.id = _last_id
	var bytes := Writer.write("ClientMessage", {kind: body})
	if bytes.size() > limits.message_bytes:
		var reason := "the request takes %d bytes, but the most is %d" % [bytes.size(), limits.message_bytes]
		receiver.call_deferred(method, {"refusal": {"reason": reason}}, context)
		return
	_queue.append([_last_id, bytes, [receiver, method, context]])
	_send_queued()


func answer(reply: Dictionary) -> void:
	var handler: Array = _open.get(reply.id, [])
	if _open.erase(reply.id):
		_send_queued()
		handler[0].call(handler[1], reply, handler[2])


func refuse_all(reason: String) -> void:
	var handlers := _open.values()
	for waiting in _queue:
		handlers.append(waiting[2])
	_open.clear()
	_queue.clear()
	for handler in handlers:
		handler[0].call(handler[1], {"refusal": {"reason": reason}, "lost": true}, handler[2])


func _send_queued() -> void:
	while not _queue.empty() and _open.size() < max(limits.open_requests - RESERVED, 1):
		var next: Array = _queue.pop_front()
		_open[next[0]] = next[2]
		_link.send(next[1])
