# Draws a character between two poses. It only hands their bytes to the GPU: the shaders do the work on vertices.
extends MeshInstance

const Asset = preload("../client/asset.gd")
const BasisPass = preload("basis_pass.gd")
const LevelMesh = preload("level_mesh.gd")
const Looks = preload("looks.gd")
const Pose = preload("../client/pose.gd")
const Sheet = preload("sheet.gd")

var asset: Asset
# The level of detail that is shown, or -1 before the first pose.
var level := -1
var tint := Color.white setget set_tint

var _level_mesh: LevelMesh
var _materials := {}
var _basis_pass: BasisPass
# The vertex stream's two poses, and their textures.
var _poses := [null, null]
var _sheets := [Sheet.new(), Sheet.new()]
# What is shown.
var _earlier: Pose
var _later: Pose
var _share := 0.0


func _init(drawn: Asset) -> void:
	asset = drawn
	if not asset.drawing_cache.has("looks"):
		asset.drawing_cache.looks = Looks.new(asset.description)


func set_tint(colour: Color) -> void:
	tint = colour
	_set_uniform("tint", tint)


func show_poses(earlier: Pose, later: Pose, share: float) -> void:
	# The streams cannot be mixed, so the earlier pose holds until the change.
	if earlier.basis != later.basis:
		later = earlier
	var wanted := asset.level_for(int(min(earlier.point_count, later.point_count)))
	if wanted < 0 or (earlier == _earlier and later == _later and share == _share):
		return
	_earlier = earlier
	_later = later
	_share = share
	if wanted != level:
		_use_level(wanted)
	_set_uniform("from_basis", earlier.basis != null)
	if earlier.basis:
		_expand_basis()
	else:
		_upload_points()


# Where the shader puts a vertex, in this node's coordinates.
func vertex_position(vertex: int) -> Vector3:
	var point: int = _level_mesh.vertex_points[vertex]
	return _earlier.point(point).linear_interpolate(_later.point(point), _share) * asset.description.point_unit


func _use_level(wanted: int) -> void:
	level = wanted
	if not asset.drawing_cache.has(level):
		asset.drawing_cache[level] = LevelMesh.new(asset.description, level)
	_level_mesh = asset.drawing_cache[level]
	mesh = _level_mesh.mesh
	for surface in mesh.get_surface_count():
		var index: int = _level_mesh.surface_materials[surface]
		if not _materials.has(index):
			_materials[index] = asset.drawing_cache.looks.make_material(index)
		set_surface_material(surface, _materials[index])
	_set_uniform("fans", _level_mesh.fans)
	_set_uniform("tint", tint)


func _upload_points() -> void:
	# The later pose becomes the earlier one, so each is uploaded once.
	if _poses[1] == _earlier and _poses[0] != _earlier:
		_poses.invert()
		_sheets.invert()
	for slot in 1 if _later == _earlier else 2:
		var pose: Pose = _later if slot else _earlier
		if _poses[slot] != pose:
			_poses[slot] = pose
			_sheets[slot].fill(pose.packed_points, Image.FORMAT_RG8)
	_set_uniform("earlier", _sheets[0])
	_set_uniform("later", _sheets[0 if _later == _earlier else 1])
	_set_uniform("share", _share)


func _expand_basis() -> void:
	if not asset.drawing_cache.has("basis"):
		asset.drawing_cache.basis = Sheet.new()
		asset.drawing_cache.basis.fill(asset.basis.content, Image.FORMAT_R8)
	if not _basis_pass:
		_basis_pass = BasisPass.new(asset.basis, asset.drawing_cache.basis)
		add_child(_basis_pass)
	_basis_pass.expand(_earlier.weights, _later.weights, _share)
	_set_uniform("expanded", _basis_pass.get_texture())


func _set_uniform(uniform: String, value) -> void:
	for material in _materials.values():
		material.set_shader_param(uniform, value)
