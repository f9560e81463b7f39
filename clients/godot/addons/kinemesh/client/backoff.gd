# How long to wait before each try, in seconds. The jitter keeps a server's clients from all coming back together.
extends Reference

const FIRST_WAIT := 0.05
# Doubling from here fits five tries into the 3 s for which a room keeps a lost owner's characters.
const SECOND_WAIT := 0.19
const LONGEST_WAIT := 10.0

var _failures := 0
var _random := RandomNumberGenerator.new()


func _init() -> void:
	_random.randomize()


func next_wait() -> float:
	_failures += 1
	if _failures == 1:
		return _random.randf_range(0, FIRST_WAIT)
	return min(SECOND_WAIT * pow(2, _failures - 2), LONGEST_WAIT) * _random.randf_range(0.5, 1.0)


func reset() -> void:
	_failures = 0
