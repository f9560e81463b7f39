# Turns the bytes of a Tick into poses, and keeps damage from reaching any of them.
extends Reference

const Check = preload("../protocol/check.gd")
const Reader = preload("../protocol/protobuf_reader.gd")

const TICK_KEY := 0x0a

# A Replica for each instance.
var replicas := {}
# What was wrong with the last Tick, if anything. The server must then be sent a Resync.
var errors := []
# The Snapshots that came with the last Tick.
var snapshots := []

var _reader := Reader.new()


static func is_tick(message: PoolByteArray) -> bool:
	return message.size() > 0 and message[0] == TICK_KEY


# Returns [instance, pose] for each frame to deliver, in order.
func read(message: PoolByteArray) -> Array:
	errors = []
	snapshots = []
	if not Check.passes(message):
		return _lose("it fails its check")
	var whole := _reader.read("ServerMessage", message)
	var tick: Dictionary = whole.get("tick", {})
	if tick.empty():
		return _lose(_reader.error)
	snapshots = whole.snapshots
	var poses := []
	for frame in tick.frames:
		var replica = replicas.get(frame.instance)
		if not replica:
			continue
		var pose = replica.accept(frame)
		if pose:
			pose.tick = tick.number
			poses.append([frame.instance, pose])
		elif replica.error:
			errors.append("tick %d, instance %d: %s" % [tick.number, frame.instance, replica.error])
	return poses


func _lose(cause: String) -> Array:
	errors.append("a tick is damaged: " + cause)
	for replica in replicas.values():
		replica.wait_for_key()
	return []
