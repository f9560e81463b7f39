# A second game for room_test.gd. It stands in a room until the file `quit` appears, and writes `gone` as it ends.
extends SceneTree

const Character = preload("res://addons/kinemesh/kinemesh_character.gd")
const Server = preload("server.gd")

const LIFETIME_MSEC := 30000


func _initialize() -> void:
	Engine.target_fps = 60
	var visitor := Character.new()
	visitor.url = OS.get_environment("KINEMESH_URL")
	visitor.room = "quitting"
	root.add_child(visitor)
	while not (visitor.is_spawned() and File.new().file_exists(Server.scratch("quit"))) and OS.get_ticks_msec() < LIFETIME_MSEC:
		yield(self, "idle_frame")
	quit()


func _finalize() -> void:
	Server.write(Server.scratch("gone"), "")
