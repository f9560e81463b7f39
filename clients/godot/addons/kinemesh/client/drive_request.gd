# Checks what a game asks of mocap, and puts it as a Drive.
extends Reference

const JOINT_COUNT := 17
# As many as fit in a message.
const MOST_SAMPLES := 56


# The file goes under "take", which is no field of a Drive.
static func of_take(bvh: PoolByteArray, names: Dictionary, mend: bool) -> Dictionary:
	var pairs := []
	for role in names:
		pairs.append("%s=%s" % [role, names[role]])
	return {"take": bvh, "names": pairs, "mend": mend}


# Of many, an even choice is sent.
static func of_samples(samples: Array, lookahead_ms: int) -> Dictionary:
	var count := int(min(samples.size(), MOST_SAMPLES))
	var chosen := []
	for i in count:
		chosen.append({"joints": numbers(samples[int(float(i) * samples.size() / count)])})
	return {"samples": chosen, "lookahead_ms": lookahead_ms}


# Why the skeletons cannot be written, or "". The server judges the values.
static func fault(skeletons: Array) -> String:
	for skeleton in skeletons:
		if not ((skeleton is PoolVector3Array or skeleton is Array) and skeleton.size() == JOINT_COUNT):
			return "a skeleton must be %d points" % JOINT_COUNT
		for joint in skeleton:
			if not joint is Vector3:
				return "a joint is %s, but must be a Vector3" % [joint]
	return "" if skeletons else "live joints need at least one sample of the performer"


static func numbers(skeleton: PoolVector3Array) -> Array:
	var all := []
	for joint in skeleton:
		all += [joint.x, joint.y, joint.z]
	return all
