# How a connection is made. The nodes' properties of the same names say what each means.
extends Reference

const OPTIONS := [
	"session", "fixed_views", "auto_reconnect", "timeout", "budget", "trusted_certificate", "token", "token_provider"
]

# The WebSocket's, with the room in it.
var address := ""
var session := ""
var fixed_views := false
var auto_reconnect := true
var timeout := 5.0
var budget := 0
var trusted_certificate: X509Certificate
var token := ""
var token_provider: FuncRef


func equals(other: Reference) -> bool:
	for option in OPTIONS:
		if get(option) != other.get(option):
			return false
	return address == other.address
