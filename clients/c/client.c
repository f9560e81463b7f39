// The application's requests, and what it may know of the characters.
#include "base/fail.h"
#include "clients/c/commands.h"
#include "clients/c/drives.h"
#include "clients/c/inner.h"
#include "clients/c/plans.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MOST_ERRANDS 4096
#define USUAL_SILENCE_SECONDS 5
#define USUAL_MESH_STORE (64 << 20)
#define USUAL_LOOK_STORE (128 << 20)
#define USUAL_LOOK_RATE 4000000

_Static_assert((int)KM_CLIENT_INVALID == KM_ERROR_INVALID && (int)KM_CLIENT_LIMIT == KM_ERROR_LIMIT &&
                   (int)KM_CLIENT_NO_MEMORY == KM_ERROR_MEMORY && (int)KM_CLIENT_REACH == KM_COMMAND_REACH,
               "these pass through as they are");

km_client *km_client_create(const km_client_options *options) {
    km_client_options chosen = options ? *options : (km_client_options){0};
    km_client *client = km_engine_space_of(chosen.space) ? calloc(1, sizeof *client) : NULL;
    if (client) {
        client->options = chosen;
        client->options.silence_seconds =
            chosen.silence_seconds > 0 ? chosen.silence_seconds : USUAL_SILENCE_SECONDS;
        client->options.look_rate = chosen.look_rate ? chosen.look_rate : USUAL_LOOK_RATE;
        client->options.look_store = chosen.look_store ? chosen.look_store : USUAL_LOOK_STORE;
        client->time_told = NAN;
        client->pieces.limit = !chosen.meshes ? 0 : chosen.mesh_store ? chosen.mesh_store : USUAL_MESH_STORE;
        client->space = km_engine_space_of(chosen.space);
        client->random = (km_random){(uintptr_t)client ^ (uint64_t)time(NULL)};
    }
    return client;
}

void km_client_destroy(km_client *client) {
    if (client) {
        km_line_end(client, KM_CLOSE_FINAL, "");
        km_errands_clear(&client->dropped);
        km_cast_close(&client->cast);
        free(client->backlog.bytes);
        free(client->news_block);
        free(client);
    }
}

const char *km_client_error(const km_client *client) {
    return client->error.message;
}

static km_member *present(const km_client *client, uint32_t character) {
    km_member *member = km_cast_member(&client->cast, character);
    return member && !member->removed ? member : NULL;
}

static km_status find(km_client *client, uint32_t character, km_member **member) {
    *member = present(client, character);
    return *member ? KM_OK : KM_FAIL(&client->error, KM_ERROR_INVALID, "there is no character %u", character);
}

static km_status find_own(km_client *client, uint32_t character, km_member **member) {
    KM_TRY(find(client, character, member));
    return (*member)->state.is_own ? KM_OK
                                   : KM_FAIL(&client->error, KM_ERROR_INVALID,
                                             "character %u belongs to another client", character);
}

static km_status copy_name(km_client *client, const char *text, char name[KM_NAME_SIZE]) {
    return km_name_from_text(text ? text : "", name, &client->error);
}

km_client_status km_client_spawn(km_client *client, const km_client_entry *entry, uint32_t *character) {
    km_client_entry chosen = entry ? *entry : (km_client_entry){0};
    char model[KM_NAME_SIZE] = "", label[KM_NAME_SIZE] = "";
    km_member *member;
    KM_TRY(copy_name(client, chosen.model, model));
    KM_TRY(copy_name(client, chosen.label, label));
    KM_TRY(km_cast_add(&client->cast, true, &member, &client->error));
    km_status status = km_member_keep_snapshot(member, chosen.snapshot,
                                               chosen.snapshot ? chosen.snapshot_size : 0, &client->error);
    if (status != KM_OK) {
        km_cast_drop(&client->cast, member);
        return status;
    }
    float place[3];
    km_point_from_engine(client->space, chosen.position, place);
    memcpy(member->model, model, sizeof model);
    memcpy(member->label, label, sizeof label);
    member->placement =
        (km_placement){place[0], place[2], km_heading_from_engine(client->space, chosen.facing)};
    member->view = chosen.view;
    client->cast_has_changed = true;
    *character = member->handle;
    return KM_OK;
}

km_client_status km_client_remove(km_client *client, uint32_t character) {
    km_member *member;
    KM_TRY(find_own(client, character, &member));
    member->removed = client->cast_has_changed = true;
    if (member->stage == KM_MEMBER_WANTED) {
        km_cast_drop(&client->cast, member);
    }
    return KM_OK;
}

km_client_status km_client_set_view(km_client *client, uint32_t character, const km_client_view *view) {
    km_member *member;
    KM_TRY(find(client, character, &member));
    member->view = view ? *view : (km_client_view){0};
    member->view_is_unsent = member->view_is_asked = client->cast_has_changed = true;
    return KM_OK;
}

const uint8_t *km_client_snapshot(const km_client *client, uint32_t character, uint32_t *size) {
    const km_member *member = present(client, character);
    *size = member ? (uint32_t)member->snapshot.len : 0;
    return member ? member->snapshot.data : NULL;
}

static km_status add_errand(km_client *client, const km_errand *errand) {
    if (client->errands.count + client->dropped.count >= MOST_ERRANDS) {
        return KM_FAIL(&client->error, KM_ERROR_LIMIT, "%d requests are waiting already", MOST_ERRANDS);
    }
    size_t query_size = errand->query ? km_plan_query_size(errand->query->key_count) : 0;
    size_t mocap_size = errand->mocap ? errand->mocap->size : 0;
    km_errand *copy = malloc(sizeof *copy + query_size + mocap_size);
    if (!copy) {
        return KM_FAIL(&client->error, KM_ERROR_MEMORY, "out of memory");
    }
    *copy = *errand;
    copy->query = errand->query ? memcpy(copy + 1, errand->query, query_size) : NULL;
    copy->mocap = errand->mocap ? memcpy(copy + 1, errand->mocap, mocap_size) : NULL;
    copy->serial = client->errands_made++;
    copy->due = client->clock;
    km_command_keep_time(client, copy);
    km_errands_push(&client->errands, copy);
    return KM_OK;
}

km_status km_client_order(km_client *client, uint32_t character, const km_command *command, double seconds,
                          uint32_t tag) {
    km_member *member;
    KM_TRY(find_own(client, character, &member));
    return add_errand(client, &(km_errand){NULL, KM_ERRAND_COMMAND, character, tag, seconds, 0, *command});
}

static km_status read_points(km_client *client, const km_client_command *given, km_command *command) {
    uint32_t most = given->kind == KM_CLIENT_PATH ? KM_MAX_PATH_POINTS : 1;
    if (given->point_count < 1 || given->point_count > most || !given->points) {
        return KM_FAIL(&client->error, KM_ERROR_INVALID, "the command has %u points, but takes %s%u",
                       given->points ? given->point_count : 0, most > 1 ? "from 1 to " : "", most);
    }
    for (size_t i = 0; i < given->point_count; i++) {
        km_point_from_engine(client->space, &given->points[3 * i], command->target);
        command->points[i] = (km_floor_point){command->target[0], command->target[2]};
    }
    command->point_count = given->kind == KM_CLIENT_PATH ? given->point_count : 0;
    if (given->kind == KM_CLIENT_HEAD) {
        command->values[command->value_count++] =
            (km_named_value){"heading", km_heading_from_engine(client->space, given->points)};
    }
    return KM_OK;
}

km_client_status km_client_steer(km_client *client, uint32_t character, const km_client_command *command) {
    if (command->kind > KM_CLIENT_REACH) {
        return KM_FAIL(&client->error, KM_ERROR_INVALID, "%u is no kind of command", command->kind);
    }
    km_command made = {.kind = (km_command_kind)command->kind};
    KM_TRY(copy_name(client, command->motion, made.motion));
    if (command->kind != KM_CLIENT_MOTION && command->kind != KM_CLIENT_SET) {
        KM_TRY(read_points(client, command, &made));
    }
    if (command->value_count > KM_MAX_PARAMETERS - made.value_count) {
        return KM_FAIL(&client->error, KM_ERROR_LIMIT, "the command has %u values, but takes at most %u",
                       command->value_count, KM_MAX_PARAMETERS - made.value_count);
    }
    for (uint32_t i = 0; i < command->value_count; i++) {
        km_named_value *value = &made.values[made.value_count++];
        KM_TRY(copy_name(client, command->values[i].name, value->name));
        value->value = (float)command->values[i].value;
    }
    return km_client_order(client, character, &made, command->seconds, command->tag);
}

km_client_status km_client_find_plan(km_client *client, const km_client_plan_request *request) {
    km_errand errand = {.kind = KM_ERRAND_PLAN, .handle = request->performer, .tag = request->tag};
    km_member *member;
    KM_TRY(request->performer ? find_own(client, request->performer, &member)
                              : copy_name(client, request->model, errand.model));
    KM_TRY(km_plan_query_create(request, &errand.query, &client->error));
    km_status status = add_errand(client, &errand);
    free(errand.query);
    return status;
}

km_client_status km_client_list_takes(km_client *client, const char *model, uint32_t tag) {
    km_errand errand = {.kind = KM_ERRAND_TAKES, .tag = tag};
    KM_TRY(copy_name(client, model, errand.model));
    return add_errand(client, &errand);
}

km_client_status km_client_drive(km_client *client, uint32_t character,
                                 const km_client_drive_request *request) {
    km_errand errand = {.kind = KM_ERRAND_DRIVE, .handle = character, .tag = request->tag};
    km_member *member;
    KM_TRY(find_own(client, character, &member));
    KM_TRY(km_drive_query_create(client->space, request, &errand.mocap, &client->error));
    km_status status = add_errand(client, &errand);
    free(errand.mocap);
    return status;
}

km_client_status km_client_send_joints(km_client *client, uint32_t character,
                                       const km_client_skeleton *skeletons, uint32_t count, uint32_t last,
                                       uint32_t tag) {
    km_errand errand = {.kind = KM_ERRAND_JOINTS, .handle = character, .tag = tag};
    km_member *member;
    KM_TRY(find_own(client, character, &member));
    KM_TRY(km_joints_query_create(client->space, skeletons, count, last != 0, &errand.mocap, &client->error));
    km_status status = add_errand(client, &errand);
    free(errand.mocap);
    return status;
}

void km_client_set_budget(km_client *client, uint32_t bytes_per_second) {
    client->budget = bytes_per_second;
}

void km_client_set_paused(km_client *client, uint32_t paused) {
    client->paused = paused != 0;
}

km_client_status km_client_ping(km_client *client, double seconds) {
    return add_errand(client, &(km_errand){.kind = KM_ERRAND_PING, .seconds = seconds});
}

km_client_status km_client_advance(km_client *client, uint64_t until) {
    return client->options.stepped
               ? add_errand(client, &(km_errand){.kind = KM_ERRAND_ADVANCE, .until = until})
               : KM_FAIL(&client->error, KM_ERROR_INVALID, "only a stepped session can be advanced");
}

uint32_t km_client_requests_left(const km_client *client) {
    uint32_t limit = km_request_limit(&client->line), taken = client->line.open_count + client->errands.count;
    return limit > taken ? limit - taken : 0;
}

const char *km_client_offer(const km_client *client, uint32_t index) {
    const Kinemesh__Welcome *welcome = client->line.welcome ? client->line.welcome->welcome : NULL;
    return welcome && index < welcome->n_characters ? welcome->characters[index]->name : NULL;
}

const km_client_terms *km_client_terms_of(const km_client *client) {
    return client->line.stage == KM_CLIENT_UP ? &client->line.terms : NULL;
}

const km_client_traffic *km_client_count(const km_client *client) {
    return &client->traffic;
}

const km_client_state *km_client_state_of(const km_client *client, uint32_t character) {
    const km_member *member = present(client, character);
    return member && member->kit ? &member->state : NULL;
}

const km_replica *km_client_replica(const km_client *client, uint32_t character) {
    const km_member *member = present(client, character);
    return member && member->kit ? &member->replica : NULL;
}
