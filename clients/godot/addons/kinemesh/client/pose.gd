# One decoded frame of one character, in the session's coordinates.
extends Reference

const ShapeBasis = preload("../codec/shape_basis.gd")
const VertexDecoder = preload("../codec/vertex_decoder.gd")

var tick := 0
# Seconds on the session's clock.
var time := 0.0
# In tenths of a millimetre, and degrees.
var x := 0
var z := 0
var heading := 0.0
# The MotionState, the View (empty while it is the one spawned with), and the Events since the last pose.
var state := {}
var view := {}
var events := []

var point_count := 0
# From the vertex stream: the decoder's points, as var2bytes() lays them out.
var packed_points := PoolByteArray()
# From the basis stream: the basis, and the weights of its components.
var basis: ShapeBasis
var weights := PoolRealArray()


# Where the character stands, in metres.
func place() -> Vector3:
	return Vector3(x / 10000.0, 0, z / 10000.0)


# One of the `point_count` points, in the character's own frame and in point units.
func point(index: int) -> Vector3:
	if basis:
		return basis.point(index, weights)
	# The array has a header of 8 bytes, and so has each of its 64-bit integers one of 4.
	var at := 8 + 12 * index
	return VertexDecoder.unpack(bytes2var(packed_points.subarray(at, at + 11)))
