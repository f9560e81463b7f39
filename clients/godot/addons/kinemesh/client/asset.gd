# One kind of character: its Description, checked so that no index in it is out of range, and its streams' models.
extends Reference

const ShapeBasis = preload("../codec/shape_basis.gd")
const VertexModel = preload("../codec/vertex_model.gd")

var description := {}
var model := VertexModel.new()
# Null until it has been fetched.
var basis: ShapeBasis
# Meshes and textures, which all figures of this character share.
var drawing_cache := {}


# Returns what is wrong with the Description, or "".
func describe(message: Dictionary) -> String:
	description = message
	var error := model.parse(message.stream_model)
	if error:
		return "stream_model: " + error
	if model.point_count != message.point_count:
		return "stream_model has %d points, not %d" % [model.point_count, message.point_count]
	if not (message.point_unit > 0 and message.point_unit < INF):
		return "point_unit is not a positive number"
	var field := _faulty_field()
	return "%s has the wrong length, or a value out of range" % field if field else ""


# Returns why the bytes are not this character's basis, or "".
func accept_basis(bytes: PoolByteArray) -> String:
	if bytes.size() == 0 or not description.has("basis"):
		return "there is none"
	var hashing := HashingContext.new()
	hashing.start(HashingContext.HASH_SHA256)
	hashing.update(bytes)
	if hashing.finish().hex_encode() != description.basis["hash"]:
		return "its SHA-256 is not the one in the description"
	var parsed := ShapeBasis.new()
	var error := parsed.parse(bytes, model.point_count)
	if not error:
		basis = parsed
	return error


# The finest level of detail that needs no more than `point_count` points, or -1.
func level_for(point_count: int) -> int:
	if point_count >= model.point_count:
		return 0
	for i in description.levels.size():
		if description.levels[i].point_count <= point_count:
			return i + 1
	return -1


func motion_name(index: int) -> String:
	return description.motions[index].name if index < description.motions.size() else ""


# A motion's parameter values by name.
func name_parameters(index: int, values: Array) -> Dictionary:
	var named := {}
	if index < description.motions.size():
		var parameters: Array = description.motions[index].parameters
		for i in int(min(parameters.size(), values.size())):
			named[parameters[i].name] = values[i]
	return named


func _faulty_field() -> String:
	var d := description
	var corners: int = d.triangles.size()
	var vertices: int = d.vertex_points.size()
	var sound := {
		"triangles": corners % 3 == 0 and _all_below(d.triangles, vertices),
		"vertex_points": _all_below(d.vertex_points, d.point_count),
		"colours": d.colours.size() in [0, 4 * vertices],
		"uv_triangles": d.uv_triangles.size() in [0, corners] and _all_below(d.uv_triangles, d.uvs.size() / 2),
		"triangle_materials": d.triangle_materials.size() in [0, corners / 3],
		"materials": _all_below(d.triangle_materials, d.materials.size()),
		"levels": true,
	}
	for material in d.materials:
		if material.get("image", -1) >= d.images.size() or not material.colour.size() in [0, 4]:
			sound.materials = false
	for level in d.levels:
		var kept: int = level.point_count
		if kept + level.parents.size() != d.point_count or not _all_below(level.parents, kept):
			sound.levels = false
	for field in sound:
		if not sound[field]:
			return field
	return ""


static func _all_below(values: Array, limit: int) -> bool:
	return values.empty() or values.max() < limit
