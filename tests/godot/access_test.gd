# Tokens, TLS and limits, against real servers.
extends "support/suite.gd"

const State = Character.State

var _asked := 0
var _answers := []


# Like a provider that asks a back end, it yields. It repeats its last answer.
func _provide():
	_asked += 1
	yield(self, "idle_frame")
	yield(self, "idle_frame")
	var answer = _answers.pop_front() if _answers.size() > 1 else _answers[0]
	return Server.mint(answer) if answer is Array else answer


func _provider(answers: Array) -> FuncRef:
	_asked = 0
	_answers = answers
	return funcref(self, "_provide")


func _until_failed(recorder: Recorder):
	return until_true(recorder, "node.get_connection_state() == %d" % State.FAILED)


# Makes NAME.crt and NAME.key with OpenSSL, and returns the certificate.
func _certify(file_name: String, subject: String, more := []) -> X509Certificate:
	var stem := Server.scratch(file_name)
	var arguments := ["req", "-x509", "-days", "2", "-nodes", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]
	arguments += ["-subj", "/CN=" + subject, "-keyout", stem + ".key", "-out", stem + ".crt"] + more
	equal(OS.execute("openssl", arguments, true, []), 0, "the status of openssl")
	return load(stem + ".crt") as X509Certificate


func _add_tls_server(host: String) -> Server:
	var signer := ["-CA", Server.scratch("authority.crt"), "-CAkey", Server.scratch("authority.key")]
	_certify(host, host, signer + ["-addext", "basicConstraints=CA:FALSE"])
	var stem := Server.scratch(host)
	return add_server(Server.key() + ["--tls-certificate", stem + ".crt", "--tls-key", stem + ".key"])


func test_a_missing_or_wrong_token_fails_once_and_a_good_one_mends_it():
	var server := add_server(Server.key() + ["--log-level", "debug"])
	var proxy := add_proxy(server)
	var hero := add_character({"url": proxy.url})
	yield(_until_failed(hero), "completed")
	var wrong := Server.mint([], "second")
	hero.node.token = wrong
	yield(_until_failed(hero), "completed")
	yield(wait(0.5), "completed")
	equal([proxy.connections, hero.count("error_occurred")], [2, 2], "the connections and errors")
	check("token" in hero.last("error_occurred"), "the error names the token")
	hero.node.token = Server.mint()
	yield(until(hero, "pose_received"), "completed")
	for token in [wrong, hero.node.token]:
		check(not token in server.read_log() + str(hero.all("error_occurred")), "no log holds a token")


func test_nodes_that_are_given_different_tokens_do_not_share():
	var server := add_server(Server.key())
	var player := add_character({"url": server.url})
	var viewer := add_character({"url": server.url})
	player.node.stop()
	player.node.token = Server.mint()
	viewer.node.token = Server.mint(["--role", "viewer"])
	yield(until(player, "replied"), "completed")
	yield(until(viewer, "error_occurred"), "completed")
	equal([player.node.is_viewer(), viewer.node.is_viewer()], [false, true], "the roles")


func test_an_expired_token_is_tried_again_only_with_a_new_one():
	var proxy := add_proxy(add_server(Server.key()))
	var hero := add_character({"url": proxy.url, "token": Server.mint(["--seconds", "4"])})
	yield(until(hero, "spawned"), "completed")
	yield(_until_failed(hero), "completed")
	check("expired" in hero.last("error_occurred"), "the error says so")
	var connections := proxy.connections
	hero.node.reconnect()
	yield(wait(0.5), "completed")
	equal([proxy.connections, hero.node.get_connection_state()], [connections, State.FAILED], "the connections and the state")
	hero.node.token = Server.mint()
	yield(until(hero, "resumed"), "completed")


func test_a_provider_or_a_new_token_carries_it_past_the_expiry():
	var server := add_server(Server.key())
	var provided := add_character({"url": server.url, "token_provider": _provider([["--seconds", "4"], []])})
	var renewed := add_character({"url": server.url, "token": Server.mint(["--seconds", "4"])})
	yield(until(renewed, "spawned"), "completed")
	renewed.node.token = Server.mint()
	for hero in [provided, renewed]:
		yield(until(hero, "resumed"), "completed")
		check(hero.count("spawned") == 2 and not "expired" in str(hero.all("error_occurred")), "the expiry is no error")
	equal(_asked, 2, "the number of questions")


func test_a_provider_is_asked_again_if_it_has_nothing_but_not_if_it_has_nothing_new():
	var proxy := add_proxy(add_server(Server.key()))
	var provider := _provider([null, "", Server.mint(["--seconds", "1"])])
	yield(wait(2), "completed")
	var hero := add_character({"url": proxy.url, "token_provider": provider})
	yield(_until_failed(hero), "completed")
	check("gave no token" in hero.all("error_occurred")[0], "the first error names the provider")
	check("no new one" in hero.last("error_occurred"), "the last names the expiry")
	equal([_asked, proxy.connections], [4, 1], "the questions and connections")


func test_no_saved_scene_holds_a_token():
	var server := add_server(Server.key())
	var token := Server.mint(["--rooms", "lobby"])
	var room := add_room({"url": server.url, "room": "lobby", "token": token})
	var hero := add_character({"label": "Ada", "token": token}, room.node)
	hero.node.owner = room.node
	yield(until(hero, "pose_received"), "completed")
	var scene := PackedScene.new()
	equal(scene.pack(room.node), OK, "the result of packing")
	equal(ResourceSaver.save("user://saved.tscn", scene), OK, "the result of saving")
	var text := read_file("user://saved.tscn").get_string_from_utf8()
	check('room = "lobby"' in text and 'label = "Ada"' in text, "other properties are saved")
	check(not "token" in text and not token.split(".")[2] in text, "the token is not")


func test_wss_needs_a_trusted_certificate_for_that_host():
	allow_engine_error("TLS handshake error")
	var authority := _certify("authority", "Test authority")
	var stranger := _certify("stranger", "Another authority")
	var server := _add_tls_server("127.0.0.1")
	var misnamed := _add_tls_server("elsewhere.invalid")
	var token := Server.mint()
	for case in [[server, null], [server, stranger], [misnamed, authority]]:
		var wary := add_character({"url": case[0].url, "token": token, "trusted_certificate": case[1], "auto_reconnect": false})
		yield(_until_failed(wary), "completed")
		check(wary.count("spawned") == 0 and "certificate" in wary.last("error_occurred"), "it is refused")
	var hero := add_character({"url": server.url.replace("https", "wss"), "token": token, "trusted_certificate": authority})
	hero.node.stream = Character.Stream.BASIS
	hero.node.go_to(Vector3(0, 0, 1))
	yield(until(hero, "path_finished"), "completed")
	yield(until_true(hero, "last('pose_received').basis != null"), "completed")
	equal(hero.all("error_occurred"), [], "the errors")


func test_a_character_over_the_limit_is_refused_and_the_connection_goes_on():
	var proxy := add_proxy(add_server(Server.key()))
	var properties := {"url": proxy.url, "token": Server.mint(["--count", "1"])}
	var hero := add_character(properties)
	var extra := add_character(properties)
	yield(until(extra, "error_occurred"), "completed")
	check("at most 1" in extra.last("error_occurred"), "the error names the limit")
	hero.node.respawn()
	yield(until(hero, "spawned", 2), "completed")
	hero.node.free()
	extra.node.reconnect()
	yield(until(extra, "pose_received"), "completed")
	equal(proxy.connections, 1, "the number of connections")


func test_commands_keep_to_the_servers_rate():
	var hero := add_character({"url": add_server(["--max-command-rate", "30"]).url})
	for _i in 100:
		hero.node.stop()
	yield(until(hero, "replied", 100), "completed")
	equal([hero.count("spawned"), hero.all("error_occurred")], [1, []], "the spawns and errors")
