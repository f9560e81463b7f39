// A conversation with a server, as a file: messages in order, each with a byte for who sent it and four for
// its size.
#ifndef KM_TESTS_RELEASES_CONVERSATION_H
#define KM_TESTS_RELEASES_CONVERSATION_H

#include "tests/server/websocket.h"

// Makes every kind of request of a server that has the release's character.
void conversation_record(const test_server *server, const char *path);

// Sends the client's side, and requires the same kinds of answer. Returns how many there were.
unsigned conversation_replay(const test_server *server, const char *path);

#endif
