# Gives characters with the same address and session name one connection, which the scene tree polls.
extends Reference

const Connection = preload("connection.gd")

const META := "kinemesh_connections"


static func acquire(tree: SceneTree, stream_url: String, session: String) -> Connection:
	if not tree.has_meta(META):
		tree.set_meta(META, {})
	var pool: Dictionary = tree.get_meta(META)
	for key in pool.keys():
		var held: Connection = pool[key].get_ref()
		if not held or held.state in [Connection.State.CLOSED, Connection.State.FAILED]:
			pool.erase(key)
	var name := stream_url + " " + session
	if pool.has(name):
		return pool[name].get_ref()
	var connection := Connection.new(stream_url)
	tree.connect("idle_frame", connection, "poll")
	pool[name] = weakref(connection)
	return connection
