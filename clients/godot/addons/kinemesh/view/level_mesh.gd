# A character's mesh at one level of detail. Each vertex's UV2 tells figure.shader which point it is, and which fan
# of triangles gives its normal. Its positions only set the bounds.
extends Reference

const Sheet = preload("sheet.gd")

var mesh := ArrayMesh.new()
# For each surface, an index into Description.materials, or -1.
var surface_materials := []
# Pairs: first each fan's start and end, then for each of their triangles the points of its other two corners.
var fans := Sheet.new()
# The point that stands for each vertex.
var vertex_points: Array

var _description: Dictionary
# The fan of each vertex.
var _owners: Array


func _init(description: Dictionary, level: int) -> void:
	_description = description
	vertex_points = description.vertex_points.duplicate()
	_owners = range(vertex_points.size())
	if level > 0:
		_collapse(description.levels[level - 1])
	var corners_by_material := _gather_triangles()
	for material in corners_by_material:
		_add_surface(corners_by_material[material])
		surface_materials.append(material)


func _collapse(level: Dictionary) -> void:
	for vertex in vertex_points.size():
		if vertex_points[vertex] >= level.point_count:
			vertex_points[vertex] = level.parents[vertex_points[vertex] - level.point_count]
	_owners = vertex_points


# Fills `fans`, and returns the corners to draw with each material.
func _gather_triangles() -> Dictionary:
	var triangles: Array = _description.triangles
	var materials: Array = _description.triangle_materials
	var corners_by_material := {}
	var around := []
	for _owner in int(max(vertex_points.size(), _description.point_count)):
		around.append([])
	for corner in range(0, triangles.size(), 3):
		var a: int = vertex_points[triangles[corner]]
		var b: int = vertex_points[triangles[corner + 1]]
		var c: int = vertex_points[triangles[corner + 2]]
		if a == b or b == c or c == a:
			continue
		around[_owners[triangles[corner]]] += [b, c]
		around[_owners[triangles[corner + 1]]] += [c, a]
		around[_owners[triangles[corner + 2]]] += [a, b]
		var material: int = materials[corner / 3] if materials else -1
		if not corners_by_material.has(material):
			corners_by_material[material] = []
		# Godot's front faces are clockwise.
		for turn in [0, 2, 1]:
			corners_by_material[material].append(corner + turn)
	_store_fans(around)
	return corners_by_material


func _store_fans(around: Array) -> void:
	var pairs := []
	var end := around.size()
	for fan in around:
		pairs.append(end)
		end += fan.size() / 2
		pairs.append(end)
	for fan in around:
		for point in fan:
			pairs.append(point)
	fans.fill_floats(PoolRealArray(pairs), Image.FORMAT_RGF)


func _add_surface(corners: Array) -> void:
	var uv_triangles: Array = _description.uv_triangles
	var rgba: PoolByteArray = _description.colours
	# A vertex is copied for each UV that it has.
	var copies := {}
	var indices := []
	var references := []
	var uvs := []
	var colours := []
	for corner in corners:
		var vertex: int = _description.triangles[corner]
		var uv: int = uv_triangles[corner] if uv_triangles else 0
		var key := uv * vertex_points.size() + vertex
		if not copies.has(key):
			copies[key] = references.size()
			references.append(Vector2(vertex_points[vertex], _owners[vertex]))
			uvs.append(Vector2(_description.uvs[2 * uv], 1 - _description.uvs[2 * uv + 1]) if uv_triangles else Vector2())
			var at := 4 * vertex
			colours.append(Color8(rgba[at], rgba[at + 1], rgba[at + 2], rgba[at + 3]) if rgba.size() else Color.white)
		indices.append(copies[key])
	var arrays := []
	arrays.resize(Mesh.ARRAY_MAX)
	arrays[Mesh.ARRAY_VERTEX] = _bounding_positions(references.size())
	arrays[Mesh.ARRAY_TEX_UV2] = PoolVector2Array(references)
	arrays[Mesh.ARRAY_TEX_UV] = PoolVector2Array(uvs)
	arrays[Mesh.ARRAY_COLOR] = PoolColorArray(colours)
	arrays[Mesh.ARRAY_INDEX] = PoolIntArray(indices)
	# No compression: half floats cannot hold the references.
	mesh.add_surface_from_arrays(Mesh.PRIMITIVE_TRIANGLES, arrays, [], 0)


# No point can lie outside the range of its 16 bits, so these bounds hold for every pose.
func _bounding_positions(count: int) -> PoolVector3Array:
	var reach: Vector3 = Vector3.ONE * 32768 * _description.point_unit
	var positions := []
	for i in count:
		positions.append(reach if i % 2 else -reach)
	return PoolVector3Array(positions)
