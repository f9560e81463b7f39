# Turns what a user gives as a url and a room into a WebSocket's address.
extends Reference

const SCHEMES := {"ws": "ws", "http": "ws", "wss": "wss", "https": "wss"}
const ROOM_LETTERS := "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-"
const LONGEST_ROOM := 63


# Why the two make no address, or "".
static func fault(url: String, room: String) -> String:
	if not stream_url(url):
		return "the url is not like ws://HOST:PORT"
	if not room:
		return ""
	if has_room(stream_url(url)):
		return "a room is named both in the url and in the room property"
	if room.length() > LONGEST_ROOM or room.lstrip(ROOM_LETTERS):
		return "a room's name is 1 to %d letters, digits, dots, hyphens and underscores" % LONGEST_ROOM
	return ""


# For what `kinemesh serve` prints, a bare HOST:PORT, or a whole ws:// URL. "" if it is none of them.
static func stream_url(url: String, room := "") -> String:
	var parts := url.strip_edges().split("?", true, 1)
	var halves := parts[0].split("://", true, 1)
	var scheme: String = SCHEMES.get(halves[0].to_lower(), "") if halves.size() > 1 else "ws"
	var rest: String = halves[halves.size() - 1].trim_suffix("/").trim_suffix("/stream")
	var authority := rest.split("/")[0].split(":")
	if not scheme or not authority[0] or authority.size() > 2 or not _is_printable(url.strip_edges()):
		return ""
	if authority.size() == 2 and not (authority[1].is_valid_integer() and int(authority[1]) > 0 and int(authority[1]) < 65536):
		return ""
	var query := PoolStringArray()
	if room:
		query.append("room=" + room)
	if parts.size() > 1:
		query.append(parts[1])
	return "%s://%s/stream%s" % [scheme, rest, "?" + query.join("&") if query.size() > 0 else ""]


static func has_room(address: String) -> bool:
	return "?room=" in address or "&room=" in address


# The address goes into an HTTP request, which a space or a line break would split.
static func _is_printable(text: String) -> bool:
	for byte in text.to_utf8():
		if byte <= 32 or byte >= 127:
			return false
	return true
