# The kinds of character that a connection has met. They are kept through a reconnection, unless the build has changed.
extends Reference

signal failed(message)

const Asset = preload("asset.gd")
const Requests = preload("requests.gd")

var is_fetching := false

var _requests: Requests
var _assets := {}
# Sets of names: those that the present server has described, and those whose basis it has been asked for.
var _described := {}
var _fetched := {}


func _init(requests: Requests) -> void:
	_requests = requests


# Returns why the Description is unusable, or "".
func describe(description: Dictionary) -> String:
	var known: Asset = _assets.get(description.name)
	if not known or not _is_same_build(known.description, description):
		var asset := Asset.new()
		var error := asset.describe(description)
		if error:
			return 'the description of "%s" is unusable: %s' % [description.name, error]
		_assets[description.name] = asset
	_described[description.name] = true
	return ""


# Null unless the present server has described it.
func find(character: String) -> Asset:
	return _assets[character] if _described.has(character) else null


# The server sends one basis at a time, so call this until the asset has it.
func fetch_basis(asset: Asset) -> void:
	if is_fetching or _fetched.has(asset.description.name):
		return
	_fetched[asset.description.name] = true
	if asset.description.has("basis"):
		is_fetching = true
		_requests.ask("fetch_basis", {"hash": asset.description.basis["hash"]}, self, "_on_basis_reply", asset)
	else:
		_report_basis(asset, "the server keeps it private")


func lose_server() -> void:
	_described.clear()
	_fetched.clear()


static func _is_same_build(first: Dictionary, second: Dictionary) -> bool:
	return first.checksum == second.checksum and first.has("basis") == second.has("basis")


func _on_basis_reply(reply: Dictionary, asset: Asset) -> void:
	is_fetching = false
	if reply.has("lost"):
		return
	var error: String = reply.refusal.reason if reply.has("refusal") else ""
	if not error:
		error = asset.accept_basis(reply.get("basis", PoolByteArray()))
	if error:
		_report_basis(asset, error)


func _report_basis(asset: Asset, cause: String) -> void:
	emit_signal("failed", '"%s" stays on the vertex stream, with no basis: %s' % [asset.description.name, cause])
