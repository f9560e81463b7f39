# A scene tree's connections. It polls them, also while the game is paused, and lets nodes with equal settings share one.
extends Reference

const Connection = preload("connection.gd")
const Settings = preload("settings.gd")

var _connections := []


func _init(tree: SceneTree) -> void:
	tree.connect("idle_frame", self, "_poll")
	tree.root.connect("tree_exiting", self, "_finish_all")


# A connection has one view of each character, so two nodes that show a room cannot share it.
func acquire(settings: Settings, shows_room: bool) -> Connection:
	for connection in _connections:
		var is_free: bool = connection.state != Connection.State.CLOSED and not (shows_room and connection.roster.is_watched)
		if is_free and connection.settings.equals(settings):
			return connection
	_connections.append(Connection.new(settings))
	return _connections.back()


func _poll() -> void:
	for connection in _connections.duplicate():
		connection.poll()
		if connection.is_finished:
			_connections.erase(connection)


func _finish_all() -> void:
	for connection in _connections:
		connection.finish()
	_connections.clear()
