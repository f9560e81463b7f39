# Holds what the shaders draw against an ordinary Godot mesh with the same vertices, normals and material.
extends "support/suite.gd"

const Asset = preload("res://addons/kinemesh/client/asset.gd")
const Figure = preload("res://addons/kinemesh/view/figure.gd")
const Schema = preload("res://addons/kinemesh/protocol/schema.gd")

# Of a colour channel, from 0 to 1.
const TOLERANCE := 0.06

var _asset: Asset
# Two poses of a run from each stream.
var _poses := {}


func prepare():
	var hero := add_character({"layers": 0})
	hero.node.play_motion("move", {"speed": 3})
	yield(until(hero, "footfall", 2), "completed")
	_poses.vertex = _last_two(hero)
	hero.node.stream = Character.Stream.BASIS
	yield(until_true(hero, "last('pose_received').basis != null"), "completed")
	yield(more_poses(hero, 5), "completed")
	_poses.basis = _last_two(hero)
	hero.node.stream = Character.Stream.VERTEX
	hero.node.level = 2
	yield(until_true(hero, "node.figure.level == 2"), "completed")
	yield(more_poses(hero, 5), "completed")
	_poses.coarse = _last_two(hero)
	_asset = hero.node.figure.asset


func test_each_stream_is_drawn_with_its_colours_normals_and_shadow():
	_build_stage()
	var material := SpatialMaterial.new()
	material.vertex_color_use_as_albedo = true
	material.vertex_color_is_srgb = true
	material.roughness = 0.75
	material.params_cull_mode = SpatialMaterial.CULL_DISABLED
	for name in _poses:
		yield(_compare(_asset, _poses[name], material, name), "completed")


# The demo gets a one-sided, masked, textured material here, so a wrong winding or a flipped v would show.
func test_materials_and_textures_are_drawn():
	_build_stage()
	var image := Image.new()
	image.create(64, 64, false, Image.FORMAT_RGBA8)
	var patch := Image.new()
	patch.create(64, 16, false, Image.FORMAT_RGBA8)
	var bands := [Color(0.9, 0.2, 0.1), Color(0.2, 0.7, 0.3), Color(0.2, 0.7, 0.3, 0), Color(0.2, 0.3, 0.9)]
	for i in bands.size():
		patch.fill(bands[i])
		image.blit_rect(patch, Rect2(0, 0, 64, 16), Vector2(0, 16 * i))
	var path := OS.get_environment("KINEMESH_SCRATCH").plus_file("bands.png")
	image.save_png(path)

	var description := _asset.description.duplicate()
	description.colours = PoolByteArray()
	description.images = [{"media_type": "image/png", "data": read_file(path)}]
	description.materials = [_masked_material()]
	description.triangle_materials = []
	for _triangle in description.triangles.size() / 3:
		description.triangle_materials.append(0)
	description.uv_triangles = description.triangles
	description.uvs = []
	for point in description.vertex_points:
		description.uvs += [0.5, _poses.vertex[0].point(point).y * description.point_unit]
	var textured := Asset.new()
	equal(textured.describe(description), "", "the description's error")

	var material := SpatialMaterial.new()
	material.albedo_texture = ImageTexture.new()
	material.albedo_texture.create_from_image(image)
	# The sRGB for a linear 0.5.
	material.albedo_color = Color(0.7354, 1, 1)
	material.params_use_alpha_scissor = true
	material.params_alpha_scissor_threshold = 0.5
	# Without this, a masked SpatialMaterial casts no shadow.
	material.params_depth_draw_mode = SpatialMaterial.DEPTH_DRAW_ALPHA_OPAQUE_PREPASS
	yield(_compare(textured, _poses.vertex, material, "textured"), "completed")


func test_a_room_draws_its_characters_until_they_leave():
	_build_stage()
	var empty: Image = yield(_photograph(Spatial.new()), "completed")
	var hero := add_character({"room": "drawn", "session": "owner", "visible": false})
	var seats := add_room({"room": "drawn"})
	yield(until(seats, "character_arrived"), "completed")
	yield(until_true(seats.last("character_arrived"), "is_shown()"), "completed")
	var full: Image = yield(_photograph(Spatial.new()), "completed")
	check(_count_differences(full, empty) > 3000, "the character is in the picture")
	hero.node.free()
	yield(until(seats, "character_left"), "completed")
	yield(self, "idle_frame")
	equal(_count_differences(yield(_photograph(Spatial.new()), "completed"), empty), 0, "what is left of it")


static func _masked_material() -> Dictionary:
	return {
		"colour": [0.5, 1.0, 1.0, 1.0],
		"metallic": 0.0,
		"roughness": 1.0,
		"double_sided": false,
		"alpha_mode": Schema.AlphaMode.MASK,
		"alpha_cutoff": 0.5,
		"image": 0,
		"wrap_u": Schema.Wrap.CLAMP,
		"wrap_v": Schema.Wrap.REPEAT,
	}


static func _last_two(hero: Recorder) -> Array:
	return [hero.all("pose_received")[-4], hero.last("pose_received")]


func _build_stage() -> void:
	var camera := Camera.new()
	camera.fov = 40
	root.add_child(camera)
	camera.look_at_from_position(Vector3(2, 1.8, 2.2), Vector3(0, 0.8, 0), Vector3.UP)
	var sun := DirectionalLight.new()
	sun.rotation_degrees = Vector3(-55, 0, 0)
	sun.shadow_enabled = true
	sun.directional_shadow_mode = DirectionalLight.SHADOW_ORTHOGONAL
	sun.directional_shadow_max_distance = 8
	root.add_child(sun)
	var ground := MeshInstance.new()
	ground.mesh = PlaneMesh.new()
	ground.mesh.size = Vector2(6, 6)
	root.add_child(ground)


func _compare(asset: Asset, poses: Array, material: Material, what: String):
	var empty: Image = yield(_photograph(Spatial.new()), "completed")
	var figure := Figure.new(asset)
	root.add_child(figure)
	figure.show_poses(poses[1], poses[1], 0)
	figure.show_poses(poses[0], poses[1], 0.4)
	var twin := _plain_twin(figure)
	twin.material_override = material
	var drawn: Image = yield(_photograph(figure), "completed")
	var expected: Image = yield(_photograph(twin), "completed")
	var covered := _count_differences(expected, empty)
	var wrong := _count_differences(expected, drawn)
	print("  %s: %d of %d pixels differ" % [what, wrong, covered])
	check(covered > 3000 and wrong < 0.02 * covered, what + " looks like its twin")


func _plain_twin(figure: Figure) -> MeshInstance:
	var description := figure.asset.description
	var positions := []
	var colours := []
	var uvs := []
	var rgba: PoolByteArray = description.colours
	for v in description.vertex_points.size():
		positions.append(figure.vertex_position(v))
		colours.append(Color8(rgba[4 * v], rgba[4 * v + 1], rgba[4 * v + 2]) if rgba.size() else Color.white)
		uvs.append(Vector2(description.uvs[2 * v], 1 - description.uvs[2 * v + 1]) if description.uvs else Vector2())
	# At a coarse level, vertices in one place share a normal.
	var keys: Array = positions if figure.level > 0 else range(positions.size())
	var sums := {}
	var indices := []
	for at in range(0, description.triangles.size(), 3):
		var t: Array = description.triangles.slice(at, at + 2)
		var normal: Vector3 = (positions[t[1]] - positions[t[0]]).cross(positions[t[2]] - positions[t[0]])
		for corner in [0, 2, 1]:
			sums[keys[t[corner]]] = sums.get(keys[t[corner]], Vector3()) + 1000 * normal
			indices.append(t[corner])
	var normals := []
	for key in keys:
		normals.append(sums.get(key, Vector3.UP).normalized())
	var arrays := []
	arrays.resize(Mesh.ARRAY_MAX)
	arrays[Mesh.ARRAY_VERTEX] = PoolVector3Array(positions)
	arrays[Mesh.ARRAY_NORMAL] = PoolVector3Array(normals)
	arrays[Mesh.ARRAY_COLOR] = PoolColorArray(colours)
	arrays[Mesh.ARRAY_TEX_UV] = PoolVector2Array(uvs)
	arrays[Mesh.ARRAY_INDEX] = PoolIntArray(indices)
	var twin := MeshInstance.new()
	twin.mesh = ArrayMesh.new()
	twin.mesh.add_surface_from_arrays(Mesh.PRIMITIVE_TRIANGLES, arrays, [], 0)
	return twin


# Takes the very next frame, so a basis that was expanded a frame late would show. Frees the subject.
func _photograph(subject: Spatial):
	if not subject.is_inside_tree():
		root.add_child(subject)
	yield(VisualServer, "frame_post_draw")
	var image := root.get_texture().get_data()
	subject.free()
	yield(self, "idle_frame")
	return image


static func _count_differences(first: Image, second: Image) -> int:
	first.lock()
	second.lock()
	var count := 0
	for y in first.get_height():
		for x in first.get_width():
			var change := first.get_pixel(x, y) - second.get_pixel(x, y)
			count += int(max(abs(change.r), max(abs(change.g), abs(change.b))) > TOLERANCE)
	first.unlock()
	second.unlock()
	return count
