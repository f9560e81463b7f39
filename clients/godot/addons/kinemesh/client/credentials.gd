# Gets the token for each try: the fixed one, or the answer of a provider, which may yield.
extends Reference

const Settings = preload("settings.gd")

var token := ""
# True until a provider that has yielded returns.
var is_pending := false
# Why the provider gave no token, or empty.
var error := ""

var _expired := ""
# Tells the present question's answer from a late one.
var _question := 0


func ask(settings: Settings) -> void:
	_question += 1
	is_pending = false
	error = ""
	if not settings.token_provider:
		token = settings.token
	elif not settings.token_provider.is_valid():
		error = "the token provider's object or method does not exist"
	else:
		var answer = settings.token_provider.call_func()
		if answer is GDScriptFunctionState:
			is_pending = true
			answer.connect("completed", self, "_take", [_question])
		else:
			_take(answer, _question)


# The server has said that the present token has run out.
func expire() -> void:
	_expired = token


func has_expired() -> bool:
	return token != "" and token == _expired


func can_renew(settings: Settings) -> bool:
	return settings.token_provider != null or settings.token != _expired


func _take(answer, question: int) -> void:
	if question != _question:
		return
	is_pending = false
	token = answer.strip_edges() if answer is String else ""
	if not token:
		error = "the token provider gave no token"
