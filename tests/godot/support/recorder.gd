# Keeps the arguments of all a node's signals.
extends Reference

var node: Spatial

var _heard := {}


func _init(recorded: Spatial) -> void:
	node = recorded
	for declared in node.get_script().get_script_signal_list():
		_heard[declared.name] = []
		node.connect(declared.name, self, "_hear_%d" % declared.args.size(), [declared.name])


# One entry for each emission: its only argument, or a list of them.
func all(signal_name: String) -> Array:
	return _heard[signal_name]


func count(signal_name: String) -> int:
	return _heard[signal_name].size()


func last(signal_name: String):
	return _heard[signal_name].back()


func _hear_0(signal_name: String) -> void:
	_heard[signal_name].append([])


func _hear_1(first, signal_name: String) -> void:
	_heard[signal_name].append(first)


func _hear_2(first, second, signal_name: String) -> void:
	_heard[signal_name].append([first, second])
