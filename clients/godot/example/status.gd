# Says what a character is doing, or why it is not there.
extends Label

const Character = preload("res://addons/kinemesh/kinemesh_character.gd")

const NOTICE_MSEC := 4000

export var target_path: NodePath

var _notice := ""
var _notice_end := 0

onready var _target: Character = get_node(target_path)


func _ready() -> void:
	_target.connect("error_occurred", self, "notify")
	_target.connect("refused", self, "_on_refused")
	_target.connect("spawned", self, "notify", [""])
	_target.connect("started_afresh", self, "notify")


func _process(_delta: float) -> void:
	if _target.is_spawned():
		text = _activity() + ("\n" + _notice if OS.get_ticks_msec() < _notice_end else "")
	elif _target.is_viewer() and _target.get_connection_state() == Character.State.CONNECTED:
		text = "Watching"
	else:
		text = Character.State.keys()[_target.get_connection_state()].capitalize() + "\n" + _notice


func _activity() -> String:
	var description := _target.get_description()
	var line: String = "%s: %s" % [description.name, _target.motion]
	for parameter in _target.parameters:
		line += "   %s %.1f" % [parameter, _target.parameters[parameter]]
	line += "\n%s stream, level %d\n" % [["Vertex", "Basis"][_target.stream], max(_target.figure.level, 0)]
	for i in int(min(description.motions.size(), 9)):
		line += "%d %s   " % [i + 1, description.motions[i].name]
	return line


func notify(message: String) -> void:
	_notice = message
	_notice_end = OS.get_ticks_msec() + NOTICE_MSEC


func _on_refused(_id: int, reason: String) -> void:
	notify(reason)
