# Discs on the floor that spread and fade, for footfalls and clicks.
extends Spatial

const SECONDS := 1.6

var _disc := CylinderMesh.new()
var _tween := Tween.new()


func _ready() -> void:
	_disc.height = 0.004
	_disc.rings = 0
	add_child(_tween)


func add(position: Vector3, radius: float, colour: Color) -> void:
	var material := SpatialMaterial.new()
	material.flags_unshaded = true
	material.flags_transparent = true
	material.albedo_color = colour
	var ripple := MeshInstance.new()
	ripple.mesh = _disc
	ripple.material_override = material
	ripple.cast_shadow = GeometryInstance.SHADOW_CASTING_SETTING_OFF
	ripple.translation = position
	ripple.scale = Vector3(radius / 2, 1, radius / 2)
	add_child(ripple)
	var spread := Vector3(radius, 1, radius)
	_tween.interpolate_property(ripple, "scale", ripple.scale, spread, SECONDS, Tween.TRANS_CUBIC, Tween.EASE_OUT)
	_tween.interpolate_property(material, "albedo_color:a", colour.a, 0.0, SECONDS)
	_tween.interpolate_callback(ripple, SECONDS, "queue_free")
	_tween.start()
