# Gets the token for each try: the fixed one, or the answer of a provider, which may yield.
extends Reference

const Settings = preload("settings.gd")

var token := ""
# Why the provider gave no token, or empty.
var error := ""

var _expired := ""
# The provider's call that is waited for.
var _call: GDScriptFunctionState


func ask(settings: Settings) -> void:
	if _call:
		_call.disconnect("completed", self, "_take")
	_call = null
	error = ""
	if not settings.token_provider:
		token = settings.token
	elif not settings.token_provider.is_valid():
		error = "the token provider's object or method does not exist"
	else:
		var answer = settings.token_provider.call_func()
		if answer is GDScriptFunctionState:
			_call = answer
			_call.connect("completed", self, "_take")
		else:
			_take(answer)


# True until a provider that has yielded returns.
func is_pending() -> bool:
	return _call != null


# The server has said that the present token has run out.
func expire() -> void:
	_expired = token


func has_expired() -> bool:
	return token != "" and token == _expired


func can_renew(settings: Settings) -> bool:
	return settings.token_provider != null or settings.token != _expired


# A function that returns null completes with no argument.
func _take(answer = null) -> void:
	_call = null
	token = answer.strip_edges() if answer is String else ""
	if not token:
		error = "the token provider gave no token"
