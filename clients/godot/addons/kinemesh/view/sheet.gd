# A texture that holds a plain array for a shader: item i is the texel (i % WIDTH, i / WIDTH).
extends ImageTexture

const WIDTH := 4096
# Not RGBA8: Godot stores that as sRGB, and texelFetch() converts it.
const TEXEL_SIZES := {Image.FORMAT_R8: 1, Image.FORMAT_RG8: 2, Image.FORMAT_RF: 4, Image.FORMAT_RGF: 8}

var _rows := 0


# A sheet keeps the format that it is first filled with.
func fill(bytes: PoolByteArray, format: int) -> void:
	var row_size: int = WIDTH * TEXEL_SIZES[format]
	var rows := int(max((bytes.size() + row_size - 1) / row_size, 1))
	bytes.resize(rows * row_size)
	var image := Image.new()
	image.create_from_data(WIDTH, rows, false, format, bytes)
	if rows == _rows:
		set_data(image)
	else:
		create_from_image(image, 0)
	_rows = rows


func fill_floats(values: PoolRealArray, format: int) -> void:
	# The floats follow a header of 8 bytes.
	fill(var2bytes(values).subarray(8, -1) if values.size() > 0 else PoolByteArray(), format)
