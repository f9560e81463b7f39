// Plays a script through a server. The session is stepped, so it waits for us and no frame is lost.
#include "base/fail.h"
#include "base/memory.h"
#include "cli/cli.h"
#include "cli/scripted.h"
#include "formats/output.h"
#include "formats/script.h"

#include <kinemesh/client.h>

#include <inttypes.h>

// A server that makes no frame for this long has hung.
#define SILENCE_SECONDS 60

typedef struct recording {
    const char *url;
    const char *script_path;
    km_client_entry entry;
    km_script script;
    km_client *client;
    const km_character_info *info;
    km_output *output;
    km_vec3 *positions;
    km_placement placement; // Of the last frame.

    uint64_t frame_count;
    uint64_t frames_allowed;
    size_t lines_sent;
} recording;

// Names the server in an error that the client gave.
static km_status from_server(const recording *take, km_status status, km_error *error) {
    if (status != KM_OK) {
        km_error_prefix(error, "%s", take->url);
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
static km_status feed_commands(recording *take, km_error *error) {
    while (first_unsent_frame(take) < take->frame_count && km_client_requests_left(take->client) > 0) {
        const km_script_line *line = &take->script.lines[take->lines_sent++];
        KM_TRY(km_client_command(take->client, &line->command, line->seconds, line->number, error));
    }
    if (take->frames_allowed < first_unsent_frame(take)) {
        take->frames_allowed = first_unsent_frame(take);
        KM_TRY(km_client_advance(take->client, take->frames_allowed, error));
    }
    return KM_OK;
}

static void warn_of_reply(const recording *take, const km_client_reply *reply) {
    if (reply->refusal) {
        km_warn_of_refusal(take->script_path, reply->id, reply->refusal);
    } else if (reply->outcome.clamped) {
        km_motion_info motion = km_client_motion(take->client, reply->outcome.motion);
        km_warn_of_clamp(take->script_path, reply->id, &motion, &reply->outcome);
    }
}

// Receives until frame `number` has come.
static km_status await_frame(recording *take, uint64_t number, km_error *error) {
    for (;;) {
        km_news news;
        KM_TRY(feed_commands(take, error));
        KM_TRY(km_client_receive(take->client, SILENCE_SECONDS, &news, error));
        if (news.kind == KM_NEWS_NONE) {
            return KM_FAIL(error, KM_ERROR_IO, "frame %" PRIu64 " did not come within %d s", number,
                           SILENCE_SECONDS);
        }
        if (news.kind == KM_NEWS_REPLY) {
            warn_of_reply(take, &news.reply);
        } else if (news.kind == KM_NEWS_FRAME && news.frame.number != number) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "frame %" PRIu64 " came in place of frame %" PRIu64,
                           news.frame.number, number);
        } else if (news.kind == KM_NEWS_FRAME) {
            take->placement = news.frame.placement;
            return KM_OK;
        }
    }
}

static km_status join_server(recording *take, km_error *error) {
    km_client_options options = km_client_defaults();
    options.stepped = true;
    options.fixed_views = true;
    KM_TRY(km_client_connect(take->url, &options, &take->client, error));
    uint32_t instance = 0;
    return km_client_add(take->client, &take->entry, &instance, error);
}

static km_status open_output(recording *take, const char *path, km_error *error) {
    const km_character_info *info = take->info;
    take->positions = KM_NEW(km_vec3, info->vertex_count);
    return km_open_character_output(path, info, true, &take->output, error);
}

static km_status record(recording *take, const km_arguments *arguments, km_error *error) {
    KM_TRY(km_script_read(take->script_path, &take->script, error));
    KM_TRY(from_server(take, join_server(take, error), error));
    take->info = km_client_character(take->client);
    take->frame_count = km_frame_at_time(take->script.end_seconds, take->info->fps);
    KM_TRY(open_output(take, km_option_text(arguments, "--output"), error));
    for (uint64_t number = 0; number < take->frame_count; number++) {
        KM_TRY(from_server(take, await_frame(take, number, error), error));
        km_client_positions(take->client, &take->positions->x);
        KM_TRY(km_output_add_placed_frame(take->output, take->placement, take->positions, error));
    }
    km_output *finished = take->output;
    take->output = NULL;
    return km_output_commit(finished, error);
}

static void report(km_client_traffic traffic, const km_arguments *arguments) {
    if (km_option_text(arguments, "--json")) {
        km_print_json(json_pack("{sI sI sI}", "frames", (json_int_t)traffic.frames, "frame_bytes",
                                (json_int_t)traffic.frame_bytes, "setup_bytes",
                                (json_int_t)traffic.setup_bytes));
    } else {
        printf("%" PRIu64 " frames, %.0f bytes a frame, after %" PRIu64 " bytes of set-up\n", traffic.frames,
               (double)traffic.frame_bytes / (double)KM_MAX(traffic.frames, 1), traffic.setup_bytes);
    }
}

static int run(const km_arguments *arguments) {
    const char *stream = km_option_text(arguments, "--stream");
    bool basis = stream && strcmp(stream, "basis") == 0;
    if (stream && !basis && strcmp(stream, "vertex") != 0) {
        return km_usage_error(arguments->verb, "--stream takes \"vertex\" or \"basis\", not \"%s\"", stream);
    }
    recording take = {.url = arguments->operands[0],
                      .script_path = km_option_text(arguments, "--script"),
                      .entry = {km_option_text(arguments, "--character"), {.basis = basis}}};
    km_error error;
    km_status status = record(&take, arguments, &error);
    if (status == KM_OK) {
        report(km_client_count(take.client), arguments);
    }
    km_output_abandon(take.output);
    free(take.positions);
    km_client_close(take.client);
    km_script_free(&take.script);
    return km_exit_status(status, &error);
}

const km_verb km_record_verb = {
    .name = "record",
    .operands = "URL",
    .summary = "Play a script through a server, at ws://HOST:PORT/stream, and write what arrives",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        {
            {"--character", NULL, "NAME", "one of the server's characters", true},
            {"--script", NULL, "S", "timed commands, one a line", true},
            {"--output", "-o", "OUT", "the file to write; its name chooses the format, as for play", true},
            {"--stream", NULL, "KIND", "how frames travel: vertex (the default) or basis", false},
            {"--json", NULL, NULL, "print frames, frame_bytes and setup_bytes as JSON", false},
        },
    .run = run,
};
