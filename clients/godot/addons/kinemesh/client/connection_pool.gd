# Gives characters with the same address, session name and options one connection, which the scene tree polls.
extends Reference

const Connection = preload("connection.gd")

const META := "kinemesh_connections"


static func acquire(tree: SceneTree, stream_url: String, session: String, fixed_views: bool) -> Connection:
	if not tree.has_meta(META):
		tree.set_meta(META, {})
	var pool: Dictionary = tree.get_meta(META)
	for key in pool.keys():
		var held: Connection = pool[key].get_ref()
		if not held or held.state in [Connection.State.CLOSED, Connection.State.FAILED]:
			pool.erase(key)
	var name := "%s %s %s" % [stream_url, fixed_views, session]
	if pool.has(name):
		return pool[name].get_ref()
	var connection := Connection.new(stream_url, fixed_views)
	tree.connect("idle_frame", connection, "poll")
	pool[name] = weakref(connection)
	return connection
