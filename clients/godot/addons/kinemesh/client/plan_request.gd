# Checks what a game asks of a plan, and puts it as a FindPlan.
extends Reference

const TARGETS := ["distance", "time", "deadline_ms"]


# Why the request cannot be written, or "". The server judges the values.
static func fault(keys: Array, targets: Dictionary) -> String:
	for i in keys.size():
		var key = keys[i]
		if not (key is Array and key.size() == 2 and key[0] is String and _is_count(key[1])):
			return "key frame %d is %s, but must be [clip, frame]" % [i, key]
	for name in targets:
		if not name in TARGETS:
			return 'a plan has no target "%s"; it has distance, time and deadline_ms' % [name]
		if not (targets[name] is float or targets[name] is int):
			return 'the value of "%s" is not a number' % [name]
	return "" if _is_count(targets.get("deadline_ms", 0)) else "deadline_ms must be a whole number, 0 or more"


# Empty if there is a fault.
static func body(keys: Array, targets: Dictionary) -> Dictionary:
	if fault(keys, targets):
		return {}
	var request := targets.duplicate()
	request["keys"] = []
	for key in keys:
		request["keys"].append({"clip": key[0], "frame": key[1]})
	return request


# Numbers that come from JSON are floats.
static func _is_count(value) -> bool:
	return (value is int or value is float) and value >= 0 and value <= 0xffffffff and value == floor(value)
