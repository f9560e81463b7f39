// A simulated client's spawns and commands, and the server's replies to them.
#include "base/clock.h"
#include "base/fail.h"
#include "loadtest/load/session_parts.h"

#include <math.h>

enum {
    MOST_OPEN_SPAWNS = 32,
    MOST_BATCHED = 256,   // The protocol's limit.
    BATCH_OVERHEAD = 16,  // Bytes around the commands of a batch,
    COMMAND_OVERHEAD = 3, // and around each.
    SPAWN_ID = 0,         // A batch's id is its slot plus 1.
};

// A character gets a command every one to two of these, and a session sends a batch about every so many.
#define COMMAND_SECONDS 1.0f
#define BATCH_SECONDS 0.1f
#define FLOOR_METRES 20

// Sends the commands that are due, or as many as one message holds.
static void send_batch(km_load_session *session, uint32_t slot, double now) {
    static km_command commands[MOST_BATCHED];
    static km_wire_command wires[MOST_BATCHED];
    Kinemesh__Command *list[MOST_BATCHED];
    uint32_t count = 0;
    size_t size = BATCH_OVERHEAD;
    for (uint32_t i = 0; i < session->member_count && count < MOST_BATCHED; i++) {
        if (session->members[i].due > now) {
            continue;
        }
        km_random random = session->members[i].random;
        km_load_steering_draw(&session->crowd->target->steering, &random, &commands[count]);
        km_command_to_wire(&commands[count], &wires[count]);
        list[count] = &wires[count].message;
        list[count]->instance = i;
        size += COMMAND_OVERHEAD + kinemesh__command__get_packed_size(list[count]);
        if (count > 0 && size > session->message_bytes) {
            break;
        }
        double due = now + COMMAND_SECONDS * km_random_between(&random, 1, 2);
        session->members[i] = (km_load_member){due, random};
        count++;
    }
    session->batches[slot] = (km_load_batch){.count = count, .sent = km_clock_seconds()};
    if (count == 1) {
        list[0]->id = slot + 1;
        km_load_session_send(session, &KM_CLIENT_MESSAGE(COMMAND, .command = list[0]));
    } else if (count > 1) {
        Kinemesh__Commands message = KINEMESH__COMMANDS__INIT;
        message.id = slot + 1;
        message.n_commands = count;
        message.commands = list;
        km_load_session_send(session, &KM_CLIENT_MESSAGE(COMMANDS, .commands = &message));
    }
}

static double next_due(const km_load_session *session) {
    double due = INFINITY;
    for (uint32_t i = 0; i < session->member_count; i++) {
        due = KM_MIN(due, session->members[i].due);
    }
    return due;
}

// Commands go by a timer of their own. Sent in answer to ticks, each would wait a whole frame.
static void steer(uv_timer_t *timer) {
    km_load_session *session = timer->data;
    double now = km_clock_seconds(), due = next_due(session);
    for (uint32_t slot = 0; slot < KM_MIN(KM_MOST_OPEN_BATCHES, session->open_limit) && due <= now; slot++) {
        if (session->batches[slot].count == 0) {
            send_batch(session, slot, now);
            due = next_due(session);
        }
    }
    double pause = BATCH_SECONDS * km_random_between(&session->random, 0.5f, 1.5f);
    if (!session->ended && session->member_count > 0) {
        uv_timer_start(timer, steer, (uint64_t)(1000 * fmax(due - now, pause)) + 2, 0);
    }
}

static void spawn_more(km_load_session *session) {
    const km_target *target = session->crowd->target;
    uint32_t wanted = session->spawns_allowed;
    Kinemesh__View view = km_view_message(target->view);
    Kinemesh__Spawn spawn = KINEMESH__SPAWN__INIT;
    spawn.character = (char *)target->asset->info.name;
    spawn.view = &view;
    for (; session->spawns_sent < wanted &&
           session->spawns_sent - session->spawns_answered < KM_MIN(MOST_OPEN_SPAWNS, session->open_limit);
         session->spawns_sent++) {
        spawn.x = km_random_between(&session->random, -FLOOR_METRES, FLOOR_METRES);
        spawn.z = km_random_between(&session->random, -FLOOR_METRES, FLOOR_METRES);
        spawn.heading = km_random_between(&session->random, -180, 180);
        km_load_session_send(session, &KM_CLIENT_MESSAGE(SPAWN, .spawn = &spawn));
    }
    if (session->spawns_answered == wanted) {
        km_load_session_settle(session);
        steer(&session->timer);
    }
}

// Going over a limit would close the connection, so the characters beyond it count as refused. Each takes up
// to a command a second.
static void keep_to_limits(km_load_session *session, const Kinemesh__Limits *limits) {
    km_tally *tally = session->crowd->tally;
    uint32_t wanted = (uint32_t)tally->plan.characters;
    uint32_t steerable = limits->commands_per_second ? limits->commands_per_second : wanted;
    session->spawns_allowed = KM_MIN(wanted, KM_MIN(limits->instances, steerable));
    if (session->spawns_allowed < wanted) {
        km_error reason;
        km_error_set(&reason, KM_ERROR_LIMIT,
                     "the server allows a connection %u characters and %u commands a second",
                     limits->instances, limits->commands_per_second);
        km_tally_add_refusal(tally, &tally->spawns_refused, reason.message);
        tally->spawns_refused += wanted - session->spawns_allowed - 1;
    }
}

void km_load_hear_welcome(km_load_session *session, const Kinemesh__Welcome *welcome) {
    if (!welcome->limits || welcome->limits->open_requests == 0 || session->open_limit > 0) {
        km_load_session_breach(session, "its Welcome came twice or states no limits");
        return;
    }
    session->message_bytes = welcome->limits->message_bytes;
    session->open_limit = welcome->limits->open_requests;
    session->ack_every = KM_MIN(session->crowd->tally->plan.ack_every, welcome->window / 2);
    keep_to_limits(session, welcome->limits);
    spawn_more(session);
}

static void hear_spawned(km_load_session *session, const Kinemesh__Reply *reply) {
    km_tally *tally = session->crowd->tally;
    if (reply->result_case == KINEMESH__REPLY__RESULT_REFUSAL) {
        km_tally_add_refusal(tally, &tally->spawns_refused, reply->refusal->reason);
    } else if (reply->result_case == KINEMESH__REPLY__RESULT_SPAWNED &&
               reply->spawned->instance == session->member_count) {
        // Their first commands are spread out, as the later ones will be.
        km_load_member *added = &session->members[session->member_count];
        added->due = km_clock_seconds() + km_random_between(&added->random, 0, COMMAND_SECONDS);
        tally->sessions += session->member_count++ == 0;
        tally->characters++;
    } else {
        km_load_session_breach(session, "a Spawn did not get the lowest free instance");
        return;
    }
    session->spawns_answered++;
    spawn_more(session);
}

static void hear_outcomes(km_load_session *session, km_load_batch *sent, const Kinemesh__Reply *reply) {
    km_tally *tally = session->crowd->tally;
    uint32_t accepted = 0;
    if (reply->result_case == KINEMESH__REPLY__RESULT_OUTCOME) {
        sent->tick = reply->outcome->tick;
        accepted = 1;
    } else if (reply->result_case == KINEMESH__REPLY__RESULT_REFUSAL) {
        km_tally_add_refusal(tally, &tally->commands_refused, reply->refusal->reason);
        tally->commands_refused += sent->count - 1;
    } else if (reply->result_case == KINEMESH__REPLY__RESULT_RESULTS &&
               reply->results->n_results == sent->count) {
        for (size_t i = 0; i < sent->count; i++) {
            const Kinemesh__Result *result = reply->results->results[i];
            if (result->result_case == KINEMESH__RESULT__RESULT_OUTCOME) {
                sent->tick = KM_MAX(sent->tick, result->outcome->tick);
                accepted++;
            } else {
                km_tally_add_refusal(tally, &tally->commands_refused,
                                     result->result_case == KINEMESH__RESULT__RESULT_REFUSAL
                                         ? result->refusal->reason
                                         : "no reason given");
            }
        }
    } else {
        km_load_session_breach(session, "a Reply does not fit its commands");
    }
    sent->count = accepted;
    sent->answered = accepted > 0;
    session->answered_batches += sent->answered;
}

void km_load_hear_reply(km_load_session *session, const Kinemesh__Reply *reply) {
    uint32_t slot = reply->id - 1;
    if (reply->id == SPAWN_ID && session->spawns_answered < session->spawns_sent) {
        hear_spawned(session, reply);
    } else if (slot < KM_MOST_OPEN_BATCHES && session->batches[slot].count > 0 &&
               !session->batches[slot].answered) {
        hear_outcomes(session, &session->batches[slot], reply);
    } else {
        km_load_session_breach(session, "it answered a request that was not made");
    }
}

void km_load_batch_finish(km_load_session *session, km_load_batch *sent, double now) {
    km_crowd *crowd = session->crowd;
    double ms = 1000 * (now - sent->sent);
    km_durations_add(&crowd->recent_latency, ms, sent->count);
    if (km_crowd_is_measuring(crowd, sent->sent)) {
        km_durations_add(&crowd->tally->latency, ms, sent->count);
        crowd->tally->commands += sent->count;
    }
    session->answered_batches -= sent->answered;
    *sent = (km_load_batch){0};
}
