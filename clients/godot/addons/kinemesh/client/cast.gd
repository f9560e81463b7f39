# The members that have an instance on the present server. It hands them their poses, and asks for their views.
extends Reference

const Asset = preload("asset.gd")
const Member = preload("member.gd")
const OwnMember = preload("own_member.gd")
const Replica = preload("replica.gd")
const Requests = preload("requests.gd")
const TickReader = preload("tick_reader.gd")

# Of the session's clock.
var fps := 0.0
var ticks := TickReader.new()

var _requests: Requests
var _by_instance := {}


func _init(requests: Requests) -> void:
	_requests = requests


func members() -> Array:
	return _by_instance.values()


func find(instance: int) -> Member:
	return _by_instance.get(instance)


func seat(member: Member, instance: int, asset: Asset) -> void:
	member.instance = instance
	member.asset = asset
	_by_instance[instance] = member
	ticks.replicas[instance] = Replica.new(asset)


func unseat(member: Member) -> void:
	_by_instance.erase(member.instance)
	ticks.replicas.erase(member.instance)
	member.instance = -1


func keep_snapshots(snapshots: Array) -> void:
	for snapshot in snapshots:
		var member := find(snapshot.instance) as OwnMember
		if member:
			member.snapshot = snapshot.data


# Takes what TickReader.read() returns.
func deliver(poses: Array) -> void:
	for entry in poses:
		if _by_instance.has(entry[0]):
			entry[1].time = entry[1].tick / fps
			_by_instance[entry[0]].deliver(entry[1])


func update_view(member: Member) -> void:
	var view := member.possible_view()
	if member.instance >= 0 and view.values() != member.sent_view.values():
		member.sent_view = view
		var request := {"instance": member.instance, "view": view}
		_requests.ask("set_view", request, self, "_on_view_reply", [member, member.instance])


func _on_view_reply(reply: Dictionary, asked: Array) -> void:
	var holder := find(asked[1])
	if not holder:
		return
	if holder != asked[0]:
		# The number went to a newcomer while the request was on its way, so the newcomer may have got that view.
		holder.sent_view = {}
	elif reply.has("refusal") and holder is OwnMember:
		holder.emit_signal("failed", "the view was refused: " + reply.refusal.reason)
