// Plays a script through a server. The session is stepped, so it waits for us and no frame is lost.
#include "base/fail.h"
#include "base/memory.h"
#include "base/notify.h"
#include "cli/cli.h"
#include "cli/scripted.h"
#include "clients/c/inner.h"
#include "clients/c/socket/visit.h"
#include "formats/image.h"
#include "formats/output.h"
#include "formats/script.h"

#include <inttypes.h>

typedef struct recording {
    km_destination server;
    const char *script_path;
    km_client_entry entry;
    double image_rate; // Bits a second.
    km_script script;
    km_visit visit;
    const km_replica *replica;
    const km_character_info *info;
    km_output *output;
    km_client_buffers buffers; // The vertices of the input come first.
    km_dresser dresser;
    km_mesh_recorder meshes; // In place of those three, for the mesh stream.

    uint64_t frame_count;
    uint64_t frames_allowed;
    size_t lines_sent;
} recording;

// Names the server in an error that the client gave.
static km_status from_server(const recording *take, km_status status, km_error *error) {
    if (status != KM_OK) {
        km_error_prefix(error, "%s", take->server.url);
    }
    return status;
}

// The first frame that has a command which is not sent yet, or the end.
static uint64_t first_unsent_frame(const recording *take) {
    if (take->lines_sent == take->script.line_count) {
        return take->frame_count;
    }
    uint64_t frame = km_frame_at_time(take->script.lines[take->lines_sent].seconds, take->info->fps);
    return KM_MIN(frame, take->frame_count);
}

// Sends as many commands as the server will hold, and lets it run up to the first that it has not got.
static km_status feed_commands(recording *take) {
    km_client *client = take->visit.client;
    while (first_unsent_frame(take) < take->frame_count && km_client_requests_left(client) > 0) {
        const km_script_line *line = &take->script.lines[take->lines_sent++];
        KM_TRY(km_client_order(client, take->visit.character, &line->command, line->seconds, line->number));
    }
    if (take->frames_allowed < first_unsent_frame(take)) {
        take->frames_allowed = first_unsent_frame(take);
        KM_TRY(km_client_advance(client, take->frames_allowed));
    }
    return KM_OK;
}

static void warn_of_reply(const recording *take, const km_client_news *reply) {
    if (reply->text) {
        km_warn_of_refusal(take->script_path, reply->tag, reply->text);
    } else if (reply->clamped) {
        km_motion_info motion = km_asset_motion(take->replica->asset, reply->motion);
        km_warn_of_clamp(take->script_path, reply->tag, &motion, reply->parameters);
    }
}

static km_status hear(recording *take, const km_client_news **news, km_error *error) {
    KM_TRY(km_visit_next(&take->visit, news, error));
    if ((*news)->kind == KM_CLIENT_REPLY) {
        warn_of_reply(take, *news);
    } else if ((*news)->kind == KM_CLIENT_LOOKS && (*news)->text) {
        km_notify(&km_console_progress, KM_NOTICE_WARNING, "%s: %s", take->server.url, (*news)->text);
    }
    return KM_OK;
}

// Receives until frame `number` has come.
static km_status await_frame(recording *take, uint64_t number, km_error *error) {
    km_visit *visit = &take->visit;
    const km_client_news *news;
    do {
        if (feed_commands(take) != KM_OK) {
            return KM_FAIL(error, KM_ERROR_LIMIT, "%s", km_client_error(visit->client));
        }
        KM_TRY(hear(take, &news, error));
    } while (news->kind != KM_CLIENT_FRAME);
    if (news->tick != number) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "frame %" PRIu64 " came in place of frame %" PRIu64,
                       news->tick, number);
    }
    return KM_OK;
}

static km_image image_of(const uint8_t *bytes, size_t size) {
    km_image image = {.size = size, .bytes = bytes};
    km_image_type_of(bytes, size, &image.type);
    return image;
}

// What has come within the budget may be small, so a look that is written is fetched whole.
static km_status fetch_look(void *context, uint32_t number, km_look_files *files, km_error *error) {
    recording *take = context;
    const km_visit *visit = &take->visit;
    const km_client_look *look = km_client_look_of(visit->client, visit->character, number);
    const km_client_news *news;
    while (km_client_fetch_look(visit->client, visit->character, number, false) == KM_CLIENT_OK &&
           !look->is_whole) {
        KM_TRY(from_server(take, hear(take, &news, error), error));
    }
    if (look) {
        *files = (km_look_files){image_of(look->texture.bytes, look->texture.size),
                                 image_of(look->flow.bytes, look->flow.size), look->flow_units[0]};
    }
    return KM_OK;
}

// Waits for the list of looks. If that is not to be had, the still texture is written.
static km_status prepare_textures(recording *take, km_error *error) {
    const km_visit *visit = &take->visit;
    const km_client_news *news;
    while (km_client_awaits_looks(visit->client, visit->character)) {
        KM_TRY(from_server(take, hear(take, &news, error), error));
    }
    const km_client_look *first = km_client_look_of(visit->client, visit->character, 0);
    if (first && first->has_texture) {
        take->dresser = (km_dresser){fetch_look, take};
        km_dresser_serve(&take->dresser, take->output);
    }
    return KM_OK;
}

static km_status record_vertices(recording *take, const char *path, km_error *error) {
    uint32_t vertex_count =
        km_client_state_of(take->visit.client, take->visit.character)->model->vertex_count;
    take->buffers =
        (km_client_buffers){KM_NEW(km_vec3, vertex_count), .vertex_capacity = vertex_count, .in_world = true};
    KM_TRY(km_open_character_output(path, take->info, true, &take->output, error));
    KM_TRY(prepare_textures(take, error));
    for (uint64_t number = 0; number < take->frame_count; number++) {
        KM_TRY(from_server(take, await_frame(take, number, error), error));
        if (km_client_read(take->visit.client, take->visit.character, &take->buffers, NULL) != KM_CLIENT_OK) {
            return KM_FAIL(error, KM_ERROR_INVALID, "%s", km_client_error(take->visit.client));
        }
        km_dresser_note(&take->dresser, &take->replica->looks);
        KM_TRY(km_output_add_placed_frame(take->output, km_replica_latest(take->replica)->placement,
                                          take->buffers.positions, error));
    }
    km_output *finished = take->output;
    take->output = NULL;
    return km_output_commit(finished, error);
}

static km_recorded_part part_of(const km_client_section *section) {
    km_material material = {section->name,
                            .metallic = section->metallic,
                            .roughness = section->roughness,
                            .alpha_cutoff = section->alpha_cutoff,
                            .alpha_mode = section->alpha_mode,
                            .double_sided = section->double_sided,
                            .wrap = {section->wrap[0], section->wrap[1]}};
    memcpy(material.colour, section->colour, sizeof material.colour);
    return (km_recorded_part){section->triangle_count, material,
                              image_of(section->image, section->image_size)};
}

static km_status record_meshes(recording *take, const char *path, km_error *error) {
    KM_TRY(km_mesh_recorder_open(path, take->info, &take->meshes, error));
    for (uint64_t number = 0; number < take->frame_count; number++) {
        KM_TRY(from_server(take, await_frame(take, number, error), error));
        const km_client_mesh *mesh = km_client_state_of(take->visit.client, take->visit.character)->mesh;
        km_recorded_part *parts = KM_NEW(km_recorded_part, mesh->section_count);
        for (uint32_t i = 0; i < mesh->section_count; i++) {
            parts[i] = part_of(&mesh->sections[i]);
        }
        km_status status =
            km_mesh_recorder_add(&take->meshes, km_replica_latest(take->replica)->placement,
                                 &take->replica->mesh.frame, parts, mesh->section_count, error);
        free(parts);
        KM_TRY(status);
    }
    return km_mesh_sequence_commit(take->meshes.sequence, error);
}

static km_status record(recording *take, const km_arguments *arguments, km_error *error) {
    KM_TRY(km_script_read(take->script_path, &take->script, error));
    km_client_options options = {.stepped = true,
                                 .fixed_views = true,
                                 .unchecked = true,
                                 .looks = true,
                                 .look_rate = (uint32_t)take->image_rate};
    KM_TRY(
        from_server(take, km_visit_open(&take->server, &options, &take->entry, &take->visit, error), error));
    take->replica = km_client_replica(take->visit.client, take->visit.character);
    take->info = &take->replica->asset->info;
    take->frame_count = km_frame_at_time(take->script.end_seconds, take->info->fps);
    const char *path = km_option_text(arguments, "--output");
    return km_client_state_of(take->visit.client, take->visit.character)->model->meshes
               ? record_meshes(take, path, error)
               : record_vertices(take, path, error);
}

static void report(km_client_traffic traffic, const km_arguments *arguments) {
    if (km_option_text(arguments, "--json")) {
        km_print_json(json_pack("{sI sI sI sI}", "frames", (json_int_t)traffic.frames, "frame_bytes",
                                (json_int_t)traffic.frame_bytes, "setup_bytes",
                                (json_int_t)traffic.setup_bytes, "image_bytes",
                                (json_int_t)traffic.image_bytes));
    } else {
        printf("%" PRIu64 " frames, %.0f bytes a frame, after %" PRIu64 " bytes of set-up\n", traffic.frames,
               (double)traffic.frame_bytes / (double)KM_MAX(traffic.frames, 1), traffic.setup_bytes);
        if (traffic.image_bytes > 0) {
            printf("%" PRIu64 " bytes of moving textures\n", traffic.image_bytes);
        }
    }
}

static int run(const km_arguments *arguments) {
    long basis = 0;
    if (!km_option_choice(arguments, "--stream", (const char *[]){"vertex", "basis", NULL}, &basis)) {
        return KM_EXIT_USAGE;
    }
    recording take = {.server =
                          km_destination_of(arguments->operands[0], km_option_text(arguments, "--ca-file")),
                      .script_path = km_option_text(arguments, "--script"),
                      .entry = {km_option_text(arguments, "--character"), .view = {.basis = basis}}};
    if (!km_option_number(arguments, "--rate", 1000, UINT32_MAX, &take.image_rate)) {
        return KM_EXIT_USAGE;
    }
    km_error error;
    km_status status = record(&take, arguments, &error);
    if (status == KM_OK) {
        report(*km_client_count(take.visit.client), arguments);
    }
    km_output_abandon(take.output);
    km_mesh_recorder_close(&take.meshes);
    km_dresser_close(&take.dresser);
    free(take.buffers.positions);
    km_visit_close(&take.visit);
    km_script_free(&take.script);
    return km_exit_status(status, &error);
}

const km_verb km_record_verb = {
    .name = "record",
    .operands = "URL",
    .summary = "Play a script through a server, at ws[s]://HOST:PORT/stream, and write what arrives. A token "
               "comes from KINEMESH_TOKEN",
    .example = "kinemesh record ws://127.0.0.1:8080/stream --character demo --script walk.txt -o walk.glb",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        {
            {"--character", NULL, "NAME", "one of the server's characters", true},
            {"--script", NULL, "S", "timed commands, one a line", true},
            {"--output", "-o", "OUT", "the file to write; its name chooses the format, as for play", true},
            {"--stream", NULL, "KIND", "how frames travel: vertex (the default) or basis", false},
            {"--rate", NULL, "BITS", "a second, that moving textures may bring the stream up to (4000000)",
             false},
            {"--ca-file", NULL, "PEM", "for wss: the authorities to trust, in place of the system's", false},
            {"--json", NULL, NULL, "print frames, frame_bytes, setup_bytes and image_bytes as JSON", false},
        },
    .run = run,
};
