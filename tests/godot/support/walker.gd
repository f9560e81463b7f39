# A performer who walks along +Z, as skeletons and as a BVH file.
extends Reference

const SPEED := 1.2
# Name, parent, offset, and the degrees by which it swings.
const BONES := [
	["Hips", -1, Vector3(), 0],
	["Spine1", 0, Vector3(0, 0.3, 0), 0],
	["Head", 1, Vector3(0, 0.32, 0), 0],
	["LeftArm", 1, Vector3(0.19, 0.2, 0), 20],
	["LeftForeArm", 3, Vector3(0.04, -0.28, 0), 0],
	["LeftHand", 4, Vector3(0, -0.25, 0.04), 0],
	["RightArm", 1, Vector3(-0.19, 0.2, 0), -20],
	["RightForeArm", 6, Vector3(-0.04, -0.28, 0), 0],
	["RightHand", 7, Vector3(0, -0.25, 0.04), 0],
	["LeftUpLeg", 0, Vector3(0.09, -0.06, 0), -20],
	["LeftLeg", 9, Vector3(0, -0.42, 0.03), 0],
	["LeftFoot", 10, Vector3(0, -0.42, -0.03), 0],
	["LeftToeBase", 11, Vector3(0, -0.05, 0.14), 0],
	["RightUpLeg", 0, Vector3(-0.09, -0.06, 0), 20],
	["RightLeg", 13, Vector3(0, -0.42, 0.03), 0],
	["RightFoot", 14, Vector3(0, -0.42, -0.03), 0],
	["RightToeBase", 15, Vector3(0, -0.05, 0.14), 0],
]


# `roll` is in degrees about its way.
static func skeleton(seconds: float, roll := 0.0) -> PoolVector3Array:
	var frames := [Transform(Basis(Vector3.BACK, deg2rad(roll)), Vector3(0, 0.96, SPEED * seconds))]
	var joints := PoolVector3Array([frames[0].origin])
	for bone in BONES.slice(1, BONES.size()):
		frames.append(frames[bone[1]] * Transform(Basis(Vector3.RIGHT, deg2rad(bone[3] * sin(TAU * seconds))), bone[2]))
		joints.append(frames.back().origin)
	return joints


static func bvh(seconds: int, fps: int) -> String:
	var lines := ["HIERARCHY", _hierarchy(0), "MOTION", "Frames: %d" % (seconds * fps + 1), "Frame Time: %.8f" % (1.0 / fps)]
	for frame in seconds * fps + 1:
		var time: float = frame / float(fps)
		var line := "0 0.96 %f" % (SPEED * time)
		for bone in BONES:
			line += " %f" % (bone[3] * sin(TAU * time))
		lines.append(line)
	return PoolStringArray(lines).join("\n") + "\n"


static func _hierarchy(joint: int) -> String:
	var offset: Vector3 = BONES[joint][2]
	var children := ""
	for child in BONES.size():
		if BONES[child][1] == joint:
			children += _hierarchy(child)
	return "%s %s\n{\nOFFSET %f %f %f\nCHANNELS %s Xrotation\n%s}\n" % [
		"JOINT" if joint else "ROOT", BONES[joint][0], offset.x, offset.y, offset.z,
		"1" if joint else "4 Xposition Yposition Zposition", children if children else "End Site\n{\nOFFSET 0 0 0.02\n}\n",
	]
