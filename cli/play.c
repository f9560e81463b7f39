#include "base/fail.h"
#include "base/file.h"
#include "base/memory.h"
#include "cli/cli.h"
#include "cli/scripted.h"
#include "formats/output.h"
#include "formats/script.h"

typedef struct playback {
    const char *script_path;
    km_script script;
    size_t lines_given;
    km_character *character;
    km_player player;
    km_recorder recorder;
    km_new_file trace, events;
} playback;

static void give_commands(playback *p, uint64_t frame, float fps) {
    for (; p->lines_given < p->script.line_count; p->lines_given++) {
        const km_script_line *line = &p->script.lines[p->lines_given];
        if (km_frame_at_time(line->seconds, fps) > frame) {
            return;
        }
        km_outcome outcome;
        km_error refusal;
        if (km_player_command(&p->player, p->character, &line->command, &outcome, &refusal) != KM_OK) {
            km_warn_of_refusal(p->script_path, line->number, refusal.message);
        } else if (outcome.clamped) {
            km_motion_info motion = km_character_motion(p->character, outcome.motion);
            km_warn_of_clamp(p->script_path, line->number, &motion, outcome.parameters);
        }
    }
}

// A name that a spreadsheet would split, or run as a formula, is quoted and marked as text.
static void write_field(FILE *stream, const char *text) {
    bool formula = text[0] != '\0' && strchr("=+-@", text[0]), quoted = strpbrk(text, ",\"\r\n");
    fputs(quoted ? "\"" : "", stream);
    fputs(formula ? "'" : "", stream);
    for (; *text; text++) {
        fprintf(stream, *text == '"' ? "\"%c" : "%c", *text);
    }
    fputs(quoted ? "\"" : "", stream);
}

static void write_tables(const playback *p, double time, const km_step *step) {
    static const char *const kinds[] = {"motion_started", "motion_ended", "foot_down",
                                        "path_finished",  "plan_started", "plan_finished"};
    if (p->trace.stream) {
        km_placement place = step->pose.placement;
        fprintf(p->trace.stream, "%.4f,", time);
        write_field(p->trace.stream, km_character_motion(p->character, step->motion).name);
        fprintf(p->trace.stream, ",%.4f,%.4f,%.2f\n", place.x, place.z, place.heading);
    }
    for (const km_event *e = step->events; p->events.stream && e != step->events + step->event_count; e++) {
        fprintf(p->events.stream, "%.4f,%s,", time, kinds[e->kind]);
        if (e->kind == KM_EVENT_FOOT_DOWN) {
            fprintf(p->events.stream, "%u", e->subject);
        } else if (e->kind == KM_EVENT_MOTION_STARTED || e->kind == KM_EVENT_MOTION_ENDED) {
            write_field(p->events.stream, km_character_motion(p->character, e->subject).name);
        }
        fprintf(p->events.stream, ",%.4f,%.4f\n", e->x, e->z);
    }
}

static km_status open_table(const char *path, const char *heading, km_new_file *file, km_error *error) {
    if (path) {
        KM_TRY(km_new_file_open(path, file, error));
        fputs(heading, file->stream);
    }
    return KM_OK;
}

static km_status play(playback *p, const km_arguments *arguments, km_error *error) {
    KM_TRY(km_character_open(arguments->operands[0], &p->character, error));
    KM_TRY(km_script_read(p->script_path, &p->script, error));
    const km_character_info *info = km_character_describe(p->character);
    KM_TRY(open_table(km_option_text(arguments, "--trace"), "time,motion,x,z,heading\n", &p->trace, error));
    KM_TRY(open_table(km_option_text(arguments, "--events"), "time,event,subject,x,z\n", &p->events, error));
    KM_TRY(km_recorder_open(km_option_text(arguments, "--output"), p->character, &p->recorder, error));

    km_player_start(&p->player, p->character);
    for (uint64_t frame = 0; frame < km_frame_at_time(p->script.end_seconds, info->fps); frame++) {
        km_step step;
        give_commands(p, frame, info->fps);
        km_player_step(&p->player, p->character, 1 / info->fps, &step);
        KM_TRY(km_recorder_add(&p->recorder, &step, error));
        write_tables(p, (double)frame / info->fps, &step);
    }
    KM_TRY(km_recorder_commit(&p->recorder, error));
    KM_TRY(p->trace.stream ? km_new_file_commit(&p->trace, error) : KM_OK);
    return p->events.stream ? km_new_file_commit(&p->events, error) : KM_OK;
}

static int run(const km_arguments *arguments) {
    playback p = {.script_path = km_option_text(arguments, "--script")};
    km_error error;
    km_status status = play(&p, arguments, &error);
    km_recorder_close(&p.recorder);
    km_new_file_abandon(&p.trace);
    km_new_file_abandon(&p.events);
    km_script_free(&p.script);
    km_character_close(p.character);
    return km_exit_status(status, &error);
}

const km_verb km_play_verb = {
    .name = "play",
    .operands = "X.kmc",
    .summary = "Play a script, with no server, and write the animation",
    .example = "kinemesh play hero.kmc --script walk.txt -o walk.glb",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        {
            {"--script", NULL, "S", "timed commands, one a line", true},
            {"--output", "-o", "OUT", "a.pc2, a.mdd, a.glb, dir/%04d.obj or dir/%04d.ply", true},
            {"--trace", NULL, "T.csv", "also write time, motion, x, z and heading for each frame", false},
            {"--events", NULL, "E.csv", "also write the events: motions, footfalls, ends of paths", false},
        },
    .run = run,
};
