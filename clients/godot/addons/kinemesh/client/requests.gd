# Sends messages, and matches each Reply to its request. It holds back what would go over the server's limits.
extends Reference

const Link = preload("link.gd")
const Writer = preload("../protocol/protobuf_writer.gd")

# Ping and Leave are requests too, so a few places are left free.
const RESERVED := 16
# The server allows two seconds' worth of messages at once. Half a second's may be sent together, and one second's may
# be unanswered, so even those that a stall has bunched up stay within that.
const BURST_SECONDS := 0.5
# Each of these waits while so many of them all are open. The server refuses a connection more plans and drives, and
# acknowledgements would wait behind more parts of a take.
const HEAVY := {"find_plan": 4, "drive": 4, "send_take": 16}

# From Welcome. Empty while nothing may be sent: before it, and after Leave.
var limits := {}

var _link: Link
var _last_id := 0
# By id: [receiver, method, context].
var _open := {}
# Those of them that are HEAVY, as a set.
var _open_heavy := {}
# [id, bytes, handler, kind] for those that wait for a place.
var _queue := []
# The newest waiting message of each kind that gets no Reply.
var _notes := {}
var _allowance := 0.0


func _init(link: Link) -> void:
	_link = link


func start(welcome_limits: Dictionary) -> void:
	limits = welcome_limits
	_allowance = _burst()


func poll(delta: float) -> void:
	if limits:
		_allowance = min(_allowance + delta * limits.commands_per_second, _burst())
		_send_queued()


# For Hello and Ack, which do not count towards a limit.
func send_now(kind: String, body: Dictionary) -> void:
	_link.send(Writer.write("ClientMessage", {kind: body}))


# Sends a message that gets no Reply.
func tell(kind: String, body: Dictionary) -> void:
	_notes[kind] = body
	_send_queued()


# `receiver.method(reply, context)` is called once. If the connection ends first, the reply is a refusal that also has
# the key "lost", and "unsent" if the server cannot have seen the request.
func ask(kind: String, body: Dictionary, receiver: Reference, method: String, context = null) -> void:
	_last_id = _last_id % 0xffffffff + 1
	body.id = _last_id
	_queue.append([_last_id, Writer.write("ClientMessage", {kind: body}), [receiver, method, context], kind])
	_send_queued()


func answer(reply: Dictionary) -> void:
	var handler: Array = _open.get(reply.id, [])
	if _open.erase(reply.id):
		_open_heavy.erase(reply.id)
		_send_queued()
		handler[0].call(handler[1], reply, handler[2])


# Answers Move. Whatever is asked from now on stays unsent.
func leave() -> void:
	if limits:
		send_now("leave", {})
	limits = {}


func is_idle() -> bool:
	return _open.empty() and _queue.empty()


func end(reason: String) -> void:
	var sent := _open.values()
	var unsent := _queue
	limits = {}
	_open = {}
	_open_heavy = {}
	_queue = []
	_notes = {}
	for entry in unsent:
		entry[2][0].call(entry[2][1], {"refusal": {"reason": reason}, "lost": true, "unsent": true}, entry[2][2])
	for handler in sent:
		handler[0].call(handler[1], {"refusal": {"reason": reason}, "lost": true}, handler[2])


func _burst() -> float:
	return max(BURST_SECONDS * limits.commands_per_second, 1)


func _send_queued() -> void:
	if not limits:
		return
	while _allowance >= 1 and not _notes.empty():
		var kind: String = _notes.keys()[0]
		_allowance -= 1
		send_now(kind, _notes[kind])
		_notes.erase(kind)
	var places := max(min(limits.open_requests - RESERVED, limits.commands_per_second), 1)
	while _allowance >= 1 and not _queue.empty() and _open.size() < places:
		if _open_heavy.size() >= HEAVY.get(_queue[0][3], INF):
			return
		_send(_queue.pop_front())


func _send(entry: Array) -> void:
	var size: int = entry[1].size()
	var handler: Array = entry[2]
	if size > limits.message_bytes:
		var reason := "the request takes %d bytes, but the most is %d" % [size, limits.message_bytes]
		handler[0].call_deferred(handler[1], {"refusal": {"reason": reason}}, handler[2])
		return
	_allowance -= 1
	_open[entry[0]] = handler
	if entry[3] in HEAVY:
		_open_heavy[entry[0]] = true
	_link.send(entry[1])
