# Expands one character's coefficients into points on the GPU, once for all the passes that draw it.
extends Viewport

const ShapeBasis = preload("../codec/shape_basis.gd")
const Sheet = preload("sheet.gd")
const BASIS_SHADER = preload("basis.shader")

const WIDTH := 256

var _weights := Sheet.new()


# `content` holds the bytes of the basis.
func _init(basis: ShapeBasis, content: Sheet) -> void:
	size = Vector2(WIDTH, (3 * basis.point_count + WIDTH - 1) / WIDTH)
	usage = USAGE_2D_NO_SAMPLING
	disable_3d = true
	hdr = false
	transparent_bg = true
	gui_disable_input = true
	render_target_update_mode = UPDATE_DISABLED
	var material := ShaderMaterial.new()
	material.shader = BASIS_SHADER
	material.set_shader_param("content", content)
	material.set_shader_param("mean_offset", basis.mean_offset)
	material.set_shader_param("point_count", basis.point_count)
	material.set_shader_param("component_count", basis.scales.size())
	material.set_shader_param("weights", _weights)
	var canvas := ColorRect.new()
	canvas.rect_size = size
	canvas.material = material
	add_child(canvas)


func expand(from: PoolRealArray, to: PoolRealArray, share: float) -> void:
	var weights := []
	for k in from.size():
		weights.append(lerp(from[k], to[k], share))
	_weights.fill_floats(PoolRealArray(weights), Image.FORMAT_RF)
	render_target_update_mode = UPDATE_ONCE
