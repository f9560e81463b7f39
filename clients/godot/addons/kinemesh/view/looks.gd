# Makes Godot's materials from those of a Description. Its shaders and textures are shared by all that it makes.
extends Reference

const Schema = preload("../protocol/schema.gd")
const FIGURE_SHADER = preload("figure.shader")

# For a mesh with neither materials nor colours. Linear.
const CLAY := [0.6, 0.55, 0.5, 1.0]
const PLAIN := {
	"colour": [],
	"metallic": 0.0,
	"roughness": 0.75,
	"double_sided": true,
	"alpha_mode": Schema.AlphaMode.OPAQUE,
	"alpha_cutoff": 0.0,
	"wrap_u": Schema.Wrap.REPEAT,
	"wrap_v": Schema.Wrap.REPEAT,
}
# Godot picks a material's passes by what its shader's text uses, so these cannot be uniforms.
const ALPHA_MARK := "// The alpha mode goes here."
const ALPHA_CODE := {
	Schema.AlphaMode.MASK: "if (colour.a < alpha_cutoff) { discard; }",
	Schema.AlphaMode.BLEND: "ALPHA = colour.a;",
}

var _description: Dictionary
var _shaders := {}
var _textures := {}


func _init(description: Dictionary) -> void:
	_description = description


# `index` is into Description.materials, or -1.
func make_material(index: int) -> ShaderMaterial:
	var look: Dictionary = _description.materials[index] if index >= 0 else PLAIN
	var colour: Array = look.colour
	if colour.empty():
		colour = CLAY if index < 0 and _description.colours.size() == 0 else [1.0, 1.0, 1.0, 1.0]
	var material := ShaderMaterial.new()
	material.shader = _shader(look.double_sided, look.alpha_mode)
	# A Color would be taken for sRGB.
	material.set_shader_param("base_colour", Plane(colour[0], colour[1], colour[2], colour[3]))
	material.set_shader_param("point_unit", _description.point_unit)
	for name in ["metallic", "roughness", "alpha_cutoff", "wrap_u", "wrap_v"]:
		material.set_shader_param(name, look[name])
	if look.has("image") and not _description.uv_triangles.empty():
		material.set_shader_param("image", _texture(look.image))
	return material


func _shader(double_sided: bool, alpha_mode: int) -> Shader:
	var key := 2 * alpha_mode + int(double_sided)
	if not _shaders.has(key):
		var code: String = FIGURE_SHADER.code.replace(ALPHA_MARK, ALPHA_CODE.get(alpha_mode, ""))
		if alpha_mode == Schema.AlphaMode.BLEND:
			code = code.replace("depth_draw_opaque", "depth_draw_alpha_prepass")
		_shaders[key] = Shader.new()
		_shaders[key].code = code.replace("cull_back", "cull_disabled") if double_sided else code
	return _shaders[key]


# Null for an image that cannot be read.
func _texture(index: int) -> Texture:
	if not _textures.has(index):
		var file: Dictionary = _description.images[index]
		var image := Image.new()
		if file.media_type == "image/png":
			image.load_png_from_buffer(file.data)
		elif file.media_type == "image/jpeg":
			image.load_jpg_from_buffer(file.data)
		_textures[index] = null
		if image.is_empty():
			push_warning('Kinemesh: image %d of "%s" cannot be read, and is left out' % [index, _description.name])
		else:
			# Godot decodes sRGB only from colour formats.
			image.convert(Image.FORMAT_RGBA8)
			_textures[index] = ImageTexture.new()
			_textures[index].create_from_image(image, Texture.FLAGS_DEFAULT | Texture.FLAG_ANISOTROPIC_FILTER)
	return _textures[index]
