# Keeps a socket open: gets a token, connects, and after a loss tries again if that is worth it.
extends Reference

signal opened
signal received(message)
# `again` says whether it will try to reconnect, and `is_routine` that it is only moving or renewing its token.
signal lost(reason, again, is_routine)

const Backoff = preload("backoff.gd")
const Credentials = preload("credentials.gd")
const Schema = preload("../protocol/schema.gd")
const Settings = preload("settings.gd")
const Socket = preload("socket.gd")

enum Step { WAITING, ASKING, CONNECTED, STOPPED }

const Code = Schema.CloseCode
# 0 and 1005 stand for no code.
const PASSING_CODES := [0, 1005, Code.GOING_AWAY, Code.MOVED, Code.FULL, Code.NO_HELLO]
# Seconds. A server that still talks this long after the socket opened starts the back-off afresh.
const STEADY_AGE := 5.0
# Godot shows nothing of a message until it is whole, and a description or a basis may take long on a thin link.
const DOWNLOAD_TIMEOUT := 120.0
const PROVIDER_TIMEOUT := 30.0

var credentials := Credentials.new()
var expects_download := false
# Seconds since anything came.
var silence := 0.0

var _settings: Settings
var _socket: Socket
var _backoff := Backoff.new()
var _step: int = Step.WAITING
var _wait := 0.0
var _age := 0.0


func _init(settings: Settings) -> void:
	_settings = settings


func poll(delta: float) -> void:
	silence += delta
	_age += delta
	_wait -= delta
	if _step == Step.WAITING and _wait <= 0:
		_step = Step.ASKING
		silence = 0.0
		credentials.ask(_settings)
	if _step == Step.ASKING:
		_open_with_token()
	if _step == Step.CONNECTED:
		_listen()


func send(message: PoolByteArray) -> void:
	if _socket:
		_socket.send(message)


# Gives up the present try. The close code, if there is one, decides whether another follows.
func drop(reason: String, code := 0) -> void:
	var again := code in PASSING_CODES
	if code == Code.EXPIRED:
		credentials.expire()
		again = credentials.can_renew(_settings)
	_wait = 0.0 if code == Code.MOVED else _backoff.next_wait()
	_end(reason, again, code in [Code.MOVED, Code.EXPIRED])


func stop() -> void:
	_step = Step.STOPPED
	if _socket:
		_socket.close()
	_socket = null


# Tries at once, if it had stopped or was waiting.
func restart() -> void:
	if _step in [Step.STOPPED, Step.WAITING]:
		_step = Step.WAITING
		_wait = 0.0


func _end(reason: String, again: bool, is_routine := false) -> void:
	stop()
	if again and _settings.auto_reconnect:
		_step = Step.WAITING
	emit_signal("lost", reason, _step == Step.WAITING, is_routine)


func _open_with_token() -> void:
	if credentials.is_pending():
		if silence > PROVIDER_TIMEOUT:
			drop("the token provider has not answered for %d seconds" % PROVIDER_TIMEOUT)
	elif credentials.error:
		drop(credentials.error)
	elif credentials.has_expired():
		_end("the token has expired, and there is no new one", false)
	else:
		_step = Step.CONNECTED
		silence = 0.0
		_socket = Socket.new(_settings.address, _settings.trusted_certificate)


func _listen() -> void:
	var socket := _socket
	for item in socket.poll():
		silence = 0.0
		match item[0]:
			Socket.News.OPENED:
				_age = 0.0
				emit_signal("opened")
			Socket.News.RECEIVED:
				if _age >= STEADY_AGE:
					_backoff.reset()
				emit_signal("received", item[1])
			Socket.News.CLOSED:
				drop(item[1], item[2])
		if _socket != socket:
			return
	var patience := max(_settings.timeout, DOWNLOAD_TIMEOUT if expects_download else 0.0)
	if silence > patience:
		drop("the server has not answered for %s seconds" % patience)
