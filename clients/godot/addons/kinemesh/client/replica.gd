# Follows one instance's frames, on either stream, and turns them into poses.
extends Reference

const Asset = preload("asset.gd")
const CoefficientDecoder = preload("../codec/coefficient_decoder.gd")
const Pose = preload("pose.gd")
const VertexDecoder = preload("../codec/vertex_decoder.gd")

# As many as the server keeps for a character that gets no frames.
const MAX_EVENTS := 32

# Why the last frame was refused, or empty.
var error := ""

var _asset: Asset
var _vertices: VertexDecoder
var _coefficients: CoefficientDecoder
var _waiting := false
var _state := {}
var _view := {}
var _events := []


func _init(asset: Asset) -> void:
	_asset = asset


# Frames are skipped, with no error, until the next key frame.
func wait_for_key() -> void:
	_waiting = true


# Returns null for a frame that is skipped or refused. Its events then come with the next pose.
func accept(frame: Dictionary) -> Pose:
	error = ""
	_state = frame.get("state", _state)
	_view = frame.get("view", _view)
	_events += frame.events
	while _events.size() > MAX_EVENTS:
		_events.pop_front()
	if _waiting and not VertexDecoder.is_key(frame.vertices) and not CoefficientDecoder.is_key(frame.coefficients):
		return null

	var pose := Pose.new()
	if is_nan(frame.heading) or is_inf(frame.heading):
		error = "the heading is not finite"
	elif frame.coefficients.size() > 0:
		error = _decode_coefficients(frame.coefficients, pose)
	else:
		error = _decode_vertices(frame.vertices, pose)
	_waiting = error != ""
	if _waiting:
		return null
	pose.x = frame.x
	pose.z = frame.z
	pose.heading = frame.heading
	pose.state = _state
	pose.view = _view
	pose.events = _events
	_events = []
	return pose


func _decode_vertices(bytes: PoolByteArray, pose: Pose) -> String:
	_coefficients = null
	if not _vertices:
		_vertices = VertexDecoder.new(_asset.model)
	var refusal := _vertices.decode(bytes)
	pose.point_count = _vertices.points.size()
	pose.packed_points = var2bytes(_vertices.points)
	return refusal


func _decode_coefficients(bytes: PoolByteArray, pose: Pose) -> String:
	_vertices = null
	if not _asset.basis:
		return "coefficients came before the basis"
	if not _coefficients:
		_coefficients = CoefficientDecoder.new(_asset.basis.scales)
	var refusal := _coefficients.decode(bytes)
	pose.point_count = _asset.basis.point_count
	pose.basis = _asset.basis
	pose.weights = _coefficients.weights
	return refusal
