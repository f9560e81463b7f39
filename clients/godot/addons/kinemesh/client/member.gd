# One character's part in a connection, whoever owns it. It outlives reconnections.
extends Reference

# It has an instance, for the first time or after a reconnection.
signal seated
signal posed(pose)
signal failed(message)

const Asset = preload("asset.gd")
const Schema = preload("../protocol/schema.gd")

const UNWATCHED := {"stream": Schema.Stream.VERTEX, "level": 0, "precision": 16, "interval": 1, "hidden": true}

var character := ""
var label := ""
var identity := ""
# The View that is wanted, and the one that the server was last asked for.
var view := UNWATCHED
var sent_view := {}

var asset: Asset
# The server's number for it, or -1.
var instance := -1


func deliver(pose: Reference) -> void:
	emit_signal("posed", pose)


func lacks_basis() -> bool:
	return instance >= 0 and view.stream == Schema.Stream.BASIS and not asset.basis


# The vertex stream stands in until the basis is here, and a level beyond the coarsest means the coarsest.
func possible_view() -> Dictionary:
	var possible := view.duplicate()
	var known := instance >= 0
	if not known or not asset.basis:
		possible.stream = Schema.Stream.VERTEX
	var has_levels: bool = known and possible.stream == Schema.Stream.VERTEX
	possible.level = int(min(view.level, asset.description.levels.size())) if has_levels else 0
	return possible
