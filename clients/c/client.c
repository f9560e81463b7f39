#include <kinemesh/client.h>

#include "base/fail.h"
#include "clients/c/link.h"
#include "clients/c/message.h"
#include "clients/c/roster.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// The largest command, a full path, takes about 1 KB.
#define MOST_MESSAGE_BYTES 4096

#define MOST_OPEN_REQUESTS 1024
#define AWAITED_ID 0 // Of the one request that a call waits for. A command's id is its slot plus 1.
#define NO_INSTANCE UINT32_MAX

typedef struct open_command {
    const km_asset *asset; // NULL in a free slot.
    uint32_t id;           // The caller's.
} open_command;

// A message that came while a call was waiting for another.
typedef struct deferred {
    struct deferred *next;
    Kinemesh__ServerMessage *message;
} deferred;

struct km_client {
    km_client_options options;
    km_link *link;
    Kinemesh__ServerMessage *welcome;
    Kinemesh__ServerMessage *answer; // The last that a call waited for.
    Kinemesh__ServerMessage *latest; // The one that news is being made of,
    size_t frames_read;              // and how far, if it is a Tick.
    deferred *first_deferred, *last_deferred;
    km_roster roster;
    float fps;
    open_command commands[MOST_OPEN_REQUESTS];
    uint32_t open_requests;
    uint64_t ticks_handled;
    km_client_traffic traffic;
};

km_client_options km_client_defaults(void) {
    return (km_client_options){.timeout_seconds = 30};
}

static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static km_status send_message(km_client *client, const Kinemesh__ClientMessage *message, km_error *error) {
    uint8_t bytes[MOST_MESSAGE_BYTES];
    if (kinemesh__client_message__get_packed_size(message) > sizeof bytes) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "the request takes more than %zu bytes", sizeof bytes);
    }
    return km_link_send(client->link, bytes, kinemesh__client_message__pack(message, bytes), error);
}

static km_status send_request(km_client *client, const Kinemesh__ClientMessage *message, km_error *error) {
    if (km_client_requests_left(client) == 0) {
        return KM_FAIL(error, KM_ERROR_LIMIT,
                       "%u requests are waiting for an answer, and the server takes no more",
                       client->open_requests);
    }
    KM_TRY(send_message(client, message, error));
    client->open_requests++;
    return KM_OK;
}

static void drop_message(Kinemesh__ServerMessage **message) {
    if (*message) {
        kinemesh__server_message__free_unpacked(*message, NULL);
        *message = NULL;
    }
}

static km_status report_server_error(const Kinemesh__Error *cause, km_error *error) {
    km_status status = cause->code == KINEMESH__CLOSE_CODE__CLOSE_CODE_VERSION ? KM_ERROR_VERSION
                       : cause->code == KINEMESH__CLOSE_CODE__CLOSE_CODE_FULL  ? KM_ERROR_LIMIT
                                                                               : KM_ERROR_IO;
    return KM_FAIL(error, status, "the server closed the connection with code %d: %s", cause->code,
                   cause->message);
}

static bool is_news(const Kinemesh__ServerMessage *message) {
    return message->body_case == KINEMESH__SERVER_MESSAGE__BODY_REPLY
               ? message->reply->id != AWAITED_ID
               : message->body_case != KINEMESH__SERVER_MESSAGE__BODY_WELCOME &&
                     message->body_case != KINEMESH__SERVER_MESSAGE__BODY_DESCRIPTION;
}

// Replaces `*place` with the next message from the link, or with NULL if none has come by the deadline.
static km_status next_message(km_client *client, double deadline, Kinemesh__ServerMessage **place,
                              km_error *error) {
    drop_message(place);
    const uint8_t *bytes = NULL;
    size_t size = 0;
    KM_TRY(km_link_receive(client->link, deadline - seconds_now(), &bytes, &size, error));
    if (!bytes) {
        return KM_OK;
    }
    Kinemesh__ServerMessage *message = *place = kinemesh__server_message__unpack(NULL, size, bytes);
    if (!message) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "a message of %zu bytes is not a protobuf ServerMessage",
                       size);
    }
    *(is_news(message) ? &client->traffic.frame_bytes : &client->traffic.setup_bytes) += size;
    if (message->body_case == KINEMESH__SERVER_MESSAGE__BODY_ERROR) {
        return report_server_error(message->error, error);
    }
    if (message->body_case == KINEMESH__SERVER_MESSAGE__BODY_DESCRIPTION) {
        *place = NULL;
        return km_roster_describe(&client->roster, message, error);
    }
    return KM_OK;
}

static km_status defer_answer(km_client *client, km_error *error) {
    deferred *entry = malloc(sizeof *entry);
    if (!entry) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory");
    }
    *entry = (deferred){.message = client->answer};
    client->answer = NULL;
    *(client->first_deferred ? &client->last_deferred->next : &client->first_deferred) = entry;
    client->last_deferred = entry;
    return KM_OK;
}

static void resume_deferred(km_client *client) {
    deferred *entry = client->first_deferred;
    drop_message(&client->latest);
    client->latest = entry->message;
    client->first_deferred = entry->next;
    free(entry);
}

// Reads until client->answer is of the kind wanted.
static km_status await_message(km_client *client, Kinemesh__ServerMessage__BodyCase wanted, km_error *error) {
    double deadline = seconds_now() + client->options.timeout_seconds;
    do {
        KM_TRY(next_message(client, deadline, &client->answer, error));
        if (client->answer && is_news(client->answer)) {
            KM_TRY(defer_answer(client, error));
        } else if (client->answer && client->answer->body_case == wanted) {
            return KM_OK;
        }
    } while (seconds_now() < deadline);
    return KM_FAIL(error, KM_ERROR_IO, "the server did not answer within %g s",
                   client->options.timeout_seconds);
}

// Sends a request, and leaves its Reply in client->answer.
static km_status ask(km_client *client, const Kinemesh__ClientMessage *message,
                     Kinemesh__Reply__ResultCase wanted, km_error *error) {
    KM_TRY(send_request(client, message, error));
    KM_TRY(await_message(client, KINEMESH__SERVER_MESSAGE__BODY_REPLY, error));
    client->open_requests--;
    const Kinemesh__Reply *reply = client->answer->reply;
    if (reply->result_case == KINEMESH__REPLY__RESULT_REFUSAL) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s", reply->refusal->reason);
    }
    return reply->result_case == wanted
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_FORMAT, "the server's answer does not fit the request");
}

static km_status greet(km_client *client, const char *url, km_error *error) {
    KM_TRY(km_link_open(url, client->options.timeout_seconds, &client->link, error));
    Kinemesh__Hello hello = KINEMESH__HELLO__INIT;
    hello.version = KINEMESH__VERSION__VERSION_CURRENT;
    hello.clock = client->options.stepped ? KINEMESH__CLOCK__CLOCK_STEPPED : KINEMESH__CLOCK__CLOCK_REAL_TIME;
    hello.window = client->options.window;
    hello.fixed_views = client->options.fixed_views;
    KM_TRY(send_message(client, &KM_CLIENT_MESSAGE(HELLO, .hello = &hello), error));

    KM_TRY(await_message(client, KINEMESH__SERVER_MESSAGE__BODY_WELCOME, error));
    const Kinemesh__Welcome *welcome = client->answer->welcome;
    client->welcome = client->answer;
    client->answer = NULL;
    if (welcome->version != hello.version) {
        return KM_FAIL(error, KM_ERROR_VERSION,
                       "the server speaks protocol version %u, but this client version %u", welcome->version,
                       hello.version);
    }
    if (!welcome->limits) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the server's Welcome states no limits");
    }
    return KM_OK;
}

km_status km_client_connect(const char *url, const km_client_options *options, km_client **client,
                            km_error *error) {
    km_client *made = calloc(1, sizeof *made);
    if (!made) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory");
    }
    made->options = *options;
    km_status status = greet(made, url, error);
    if (status != KM_OK) {
        km_client_close(made);
        return status;
    }
    *client = made;
    return KM_OK;
}

void km_client_close(km_client *client) {
    if (client) {
        km_link_close(client->link);
        km_roster_close(&client->roster);
        while (client->first_deferred) {
            resume_deferred(client);
        }
        drop_message(&client->welcome);
        drop_message(&client->answer);
        drop_message(&client->latest);
        free(client);
    }
}

void km_client_hang_up(km_client *client) {
    km_link_close(client->link);
    client->link = NULL;
}

const char *km_client_offer(const km_client *client, size_t index) {
    const Kinemesh__Welcome *welcome = client->welcome->welcome;
    return index < welcome->n_characters ? welcome->characters[index]->name : NULL;
}

// Does nothing if the client has it, or if there is none to have: then the server refuses the view, and says
// why.
static km_status fetch_basis(km_client *client, uint32_t instance, km_error *error) {
    km_asset *asset = km_roster_asset(&client->roster, km_client_asset(client, instance)->info.name);
    if (asset->basis || !asset->description->basis) {
        return KM_OK;
    }
    Kinemesh__FetchBasis fetch = KINEMESH__FETCH_BASIS__INIT;
    fetch.hash = asset->description->basis->hash;
    KM_TRY(ask(client, &KM_CLIENT_MESSAGE(FETCH_BASIS, .fetch_basis = &fetch), KINEMESH__REPLY__RESULT_BASIS,
               error));
    ProtobufCBinaryData bytes = client->answer->reply->basis;
    km_status status = km_asset_set_basis(asset, bytes.data, bytes.len, error);
    drop_message(&client->answer);
    return status;
}

static km_status check_instance(const km_client *client, uint32_t instance, km_error *error) {
    return km_roster_replica(&client->roster, instance)
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_INVALID, "the session has no instance %u", instance);
}

km_status km_client_add(km_client *client, const km_client_entry *entry, uint32_t *instance,
                        km_error *error) {
    Kinemesh__View view = km_view_message(entry->view);
    Kinemesh__Spawn spawn = KINEMESH__SPAWN__INIT;
    spawn.character = (char *)entry->character;
    spawn.view = &view;
    spawn.x = entry->x;
    spawn.z = entry->z;
    spawn.heading = entry->heading;
    KM_TRY(ask(client, &KM_CLIENT_MESSAGE(SPAWN, .spawn = &spawn), KINEMESH__REPLY__RESULT_SPAWNED, error));
    const Kinemesh__Spawned *spawned = client->answer->reply->spawned;
    KM_TRY(km_roster_add(&client->roster, spawned, error));
    *instance = spawned->instance;
    client->fps = spawned->fps;
    return entry->view.basis ? fetch_basis(client, *instance, error) : KM_OK;
}

// Frames that are still unread must not reach a later character with the same number.
static void disown_frames(Kinemesh__ServerMessage *message, uint32_t instance) {
    bool is_tick = message && message->body_case == KINEMESH__SERVER_MESSAGE__BODY_TICK;
    for (size_t i = 0; is_tick && i < message->tick->n_frames; i++) {
        if (message->tick->frames[i]->instance == instance) {
            message->tick->frames[i]->instance = NO_INSTANCE;
        }
    }
}

km_status km_client_remove(km_client *client, uint32_t instance, km_error *error) {
    Kinemesh__Remove removal = KINEMESH__REMOVE__INIT;
    removal.instance = instance;
    KM_TRY(ask(client, &KM_CLIENT_MESSAGE(REMOVE, .remove = &removal), KINEMESH__REPLY__RESULT_DONE, error));
    km_roster_remove(&client->roster, instance);
    disown_frames(client->latest, instance);
    for (deferred *entry = client->first_deferred; entry; entry = entry->next) {
        disown_frames(entry->message, instance);
    }
    return KM_OK;
}

km_status km_client_set_view(km_client *client, uint32_t instance, km_client_view view, km_error *error) {
    KM_TRY(check_instance(client, instance, error));
    if (view.basis) {
        KM_TRY(fetch_basis(client, instance, error));
    }
    Kinemesh__View wire = km_view_message(view);
    Kinemesh__SetView change = KINEMESH__SET_VIEW__INIT;
    change.instance = instance;
    change.view = &wire;
    return ask(client, &KM_CLIENT_MESSAGE(SET_VIEW, .set_view = &change), KINEMESH__REPLY__RESULT_DONE,
               error);
}

km_status km_client_set_budget(km_client *client, uint32_t bytes_per_second, km_error *error) {
    Kinemesh__Budget budget = KINEMESH__BUDGET__INIT;
    budget.bytes_per_second = bytes_per_second;
    return send_message(client, &KM_CLIENT_MESSAGE(BUDGET, .budget = &budget), error);
}

float km_client_fps(const km_client *client) {
    return client->fps;
}

static const km_replica *replica_of(const km_client *client, uint32_t instance) {
    const km_replica *replica = km_roster_replica(&client->roster, instance);
    assert(replica);
    return replica;
}

const km_asset *km_client_asset(const km_client *client, uint32_t instance) {
    return replica_of(client, instance)->asset;
}

const km_character_info *km_client_character_of(const km_client *client, uint32_t instance) {
    return &km_client_asset(client, instance)->info;
}

km_motion_info km_client_motion_of(const km_client *client, uint32_t instance, uint32_t motion) {
    return km_asset_motion(km_client_asset(client, instance), motion);
}

uint32_t km_client_level_count(const km_client *client, uint32_t instance) {
    return (uint32_t)km_client_asset(client, instance)->description->n_levels;
}

uint32_t km_client_requests_left(const km_client *client) {
    uint32_t limit = client->welcome->welcome->limits->open_requests;
    return (limit < MOST_OPEN_REQUESTS ? limit : MOST_OPEN_REQUESTS) - client->open_requests;
}

km_status km_client_steer(km_client *client, uint32_t instance, const km_command *command, double seconds,
                          uint32_t id, km_error *error) {
    KM_TRY(check_instance(client, instance, error));
    uint32_t slot = 0;
    while (slot < MOST_OPEN_REQUESTS - 1 && client->commands[slot].asset) {
        slot++;
    }
    km_wire_command wire;
    km_command_to_wire(command, &wire);
    wire.message.id = slot + 1;
    wire.message.instance = instance;
    if (seconds != KM_CLIENT_NOW) {
        wire.message.when_case = KINEMESH__COMMAND__WHEN_TIME;
        wire.message.time = seconds;
    }
    KM_TRY(send_request(client, &KM_CLIENT_MESSAGE(COMMAND, .command = &wire.message), error));
    client->commands[slot] = (open_command){km_client_asset(client, instance), id};
    return KM_OK;
}

km_status km_client_advance(km_client *client, uint64_t until, km_error *error) {
    Kinemesh__Advance advance = KINEMESH__ADVANCE__INIT;
    advance.until = until;
    return send_message(client, &KM_CLIENT_MESSAGE(ADVANCE, .advance = &advance), error);
}

km_status km_client_ping(km_client *client, km_error *error) {
    Kinemesh__Ping ping = KINEMESH__PING__INIT;
    ping.token = seconds_now();
    return send_request(client, &KM_CLIENT_MESSAGE(PING, .ping = &ping), error);
}

// A failure is left for a later receive to report, after the messages that came before it.
static void acknowledge_tick(km_client *client) {
    Kinemesh__Ack ack = KINEMESH__ACK__INIT;
    ack.count = ++client->ticks_handled;
    send_message(client, &KM_CLIENT_MESSAGE(ACK, .ack = &ack), NULL);
}

static bool has_unread_frames(const km_client *client) {
    return client->latest && client->latest->body_case == KINEMESH__SERVER_MESSAGE__BODY_TICK &&
           client->frames_read < client->latest->tick->n_frames;
}

static km_status read_frame(km_client *client, km_news *news, km_error *error) {
    while (has_unread_frames(client)) {
        const Kinemesh__Tick *tick = client->latest->tick;
        const Kinemesh__Frame *frame = tick->frames[client->frames_read++];
        km_replica *replica = km_roster_replica(&client->roster, frame->instance);
        if (!replica) {
            continue;
        }
        km_status status = km_replica_apply(replica, tick->number, frame, error);
        if (status != KM_OK) {
            km_error_prefix(error, "frame %" PRIu64, tick->number);
            return status;
        }
        client->traffic.frames++;
        *news = (km_news){.kind = KM_NEWS_FRAME, .frame = replica->frame};
        break;
    }
    return KM_OK;
}

static km_status read_reply(km_client *client, const Kinemesh__Reply *reply, km_news *news, km_error *error) {
    uint32_t slot = reply->id - 1;
    if (slot >= MOST_OPEN_REQUESTS || !client->commands[slot].asset) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the server answered a request that was not made");
    }
    open_command command = client->commands[slot];
    client->commands[slot].asset = NULL;
    *news = (km_news){.kind = KM_NEWS_REPLY, .reply = {.id = command.id}};
    if (reply->result_case == KINEMESH__REPLY__RESULT_REFUSAL) {
        km_make_printable(reply->refusal->reason);
        news->reply.refusal = reply->refusal->reason;
        return KM_OK;
    }
    if (reply->result_case != KINEMESH__REPLY__RESULT_OUTCOME) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the reply to command %u has no outcome", command.id);
    }
    const Kinemesh__Outcome *outcome = reply->outcome;
    news->reply.frame = outcome->tick;
    news->reply.outcome = (km_outcome){.motion = outcome->motion, .clamped = outcome->clamped};
    return km_asset_read_parameters(command.asset, outcome->motion, outcome->parameters,
                                    outcome->n_parameters, news->reply.outcome.parameters, error);
}

static km_status read_news(km_client *client, km_news *news, km_error *error) {
    const Kinemesh__ServerMessage *message = client->latest;
    switch (message->body_case) {
    case KINEMESH__SERVER_MESSAGE__BODY_TICK:
        acknowledge_tick(client);
        client->frames_read = 0;
        return read_frame(client, news, error);
    case KINEMESH__SERVER_MESSAGE__BODY_REPLY:
        client->open_requests -= client->open_requests > 0;
        return read_reply(client, message->reply, news, error);
    case KINEMESH__SERVER_MESSAGE__BODY_PONG:
        client->open_requests -= client->open_requests > 0;
        *news = (km_news){.kind = KM_NEWS_PONG, .round_trip_seconds = seconds_now() - message->pong->token};
        return KM_OK;
    default:
        return KM_OK; // Something that a newer server has added.
    }
}

km_status km_client_receive(km_client *client, double seconds, km_news *news, km_error *error) {
    *news = (km_news){.kind = KM_NEWS_NONE};
    if (!client->roster.described) {
        return KM_FAIL(error, KM_ERROR_INVALID, "there is nothing to receive before a character is spawned");
    }
    KM_TRY(read_frame(client, news, error));
    double deadline = seconds_now() + seconds;
    for (bool more = true; more && news->kind == KM_NEWS_NONE;
         more = client->first_deferred || seconds_now() < deadline) {
        if (client->first_deferred) {
            resume_deferred(client);
        } else {
            KM_TRY(next_message(client, deadline, &client->latest, error));
        }
        if (client->latest) {
            KM_TRY(read_news(client, news, error));
        }
    }
    return KM_OK;
}

void km_client_positions_of(const km_client *client, uint32_t instance, float *positions) {
    km_replica_positions(replica_of(client, instance), positions);
}

km_client_traffic km_client_count(const km_client *client) {
    return client->traffic;
}
