# A real `kinemesh serve` on a free port of loopback. It is killed when the node is freed.
extends Node

const START_MSEC := 30000

var url := ""
var port := 0

var _pid := 0
var _log := scratch("server-%d.log" % get_instance_id())


func _init(arguments: Array) -> void:
	var command := [program(), "serve", "--port", "0", "--threads", "1"] + arguments
	_pid = OS.execute("sh", ["-c", 'exec "$@" >"$0" 2>&1', _log] + command, false)
	write(scratch("pids/%d" % _pid), "")
	var deadline := OS.get_ticks_msec() + START_MSEC
	while port == 0 and OS.get_ticks_msec() < deadline:
		OS.delay_msec(20)
		for line in read_log().split("\n"):
			if line.begins_with("http") and line.ends_with("/"):
				url = line
				port = int(line.split(":")[2])


func _exit_tree() -> void:
	kill()


func kill() -> void:
	if _pid > 0:
		OS.kill(_pid)
		Directory.new().remove(scratch("pids/%d" % _pid))
	_pid = 0


func send_signal(signal_name: String) -> void:
	if _pid > 0:
		OS.execute("sh", ["-c", "kill -%s %d" % [signal_name, _pid]], true, [])


func read_log() -> String:
	var file := File.new()
	return file.get_as_text() if file.open(_log, File.READ) == OK else ""


static func program() -> String:
	return OS.get_environment("KINEMESH_BUILD").plus_file("kinemesh")


static func scratch(path: String) -> String:
	return OS.get_environment("KINEMESH_SCRATCH").plus_file(path)


static func write(path: String, text: String) -> void:
	var file := File.new()
	file.open(path, File.WRITE)
	file.store_string(text)
	file.close()


# The arguments that give a server, or mint(), the key of that name.
static func key(key_name := "first") -> Array:
	var path := scratch(key_name + ".key")
	if not File.new().file_exists(path):
		write(path, Crypto.new().generate_random_bytes(32).hex_encode() + "\n")
	return ["--key-file", path]


static func mint(arguments := [], key_name := "first") -> String:
	var output := []
	OS.execute(program(), ["token"] + key(key_name) + arguments, true, output)
	return output[0].strip_edges()
