#include "audit/driving.h"
#include "base/clock.h"
#include "base/fail.h"
#include "base/notify.h"
#include "character/takes.h"
#include "cli/cli.h"
#include "cli/performer.h"
#include "cli/scripted.h"
#include "drive/cue.h"
#include "drive/guise.h"

static const char *const model_names[] = {"parts", "whole", "none", "skinning", NULL};

typedef struct session {
    km_drive_model model;
    double lookahead;
    km_character *character;
    km_mocap mocap;
    km_repertoire *repertoire;
    km_driver *driver;
    km_recorder recorder;
    km_drive_tally tally;
    json_t *segments;
    double learning_seconds, driving_seconds;
} session;

static bool read_options(const km_arguments *arguments, session *s) {
    bool is_retrieval = km_option_text(arguments, "--retrieval-only");
    if (is_retrieval && km_option_text(arguments, "--model")) {
        km_usage_error(arguments->verb, "--retrieval-only is short for --model none; give one of them");
        return false;
    }
    long model = is_retrieval ? KM_MODEL_NONE : KM_MODEL_PARTS;
    if (!km_option_choice(arguments, "--model", model_names, &model)) {
        return false;
    }
    s->model = (km_drive_model)model;
    s->lookahead = KM_LONGEST_LOOKAHEAD;
    return km_option_number(arguments, "--lookahead", 0, KM_LONGEST_LOOKAHEAD, &s->lookahead);
}

static void note_segment(session *s, const km_driven_frame *frame) {
    km_take_info take = km_character_take(s->character, frame->take);
    json_int_t number = take.first_frame + frame->pose % take.frame_count;
    if (frame->is_linked || s->tally.frames == 0) {
        json_array_append_new(s->segments,
                              json_pack("{so sI sI sI}", "clip", km_json_name(take.name), "first_frame",
                                        number, "last_frame", number, "start", (json_int_t)s->tally.frames));
    }
    json_object_set_new(json_array_get(s->segments, json_array_size(s->segments) - 1), "last_frame",
                        json_integer(number));
}

static km_status write_frame(km_recorder *recorder, km_guise *guise, const km_driven_frame *frame,
                             km_error *error) {
    const km_character_info *info = &recorder->character->info;
    km_yaw yaw = km_yaw_of(frame->placement.heading * KM_RADIANS_PER_DEGREE);
    km_vec3 place = {(float)frame->placement.x, 0, (float)frame->placement.z};
    for (uint32_t v = 0; v < info->vertex_count; v++) {
        recorder->positions[v] = km_add(place, km_turn(yaw, frame->points[info->vertex_points[v]]));
    }
    km_guise_follow(guise, recorder->character, frame, 1 / info->fps);
    km_dresser_note(&recorder->dresser, &guise->shown);
    return km_output_add_placed_frame(recorder->output, frame->placement, recorder->positions, error);
}

static km_status perform(session *s, km_error *error) {
    km_cue cue = km_cue_of_take(s->mocap);
    km_guise guise = {0};
    for (double start; start = km_clock_seconds(), km_cue_prompt(&cue, s->driver);) {
        km_driven_frame frame;
        km_driver_take(s->driver, &frame);
        km_driver_shape(s->driver, &frame);
        s->driving_seconds += km_clock_seconds() - start;
        note_segment(s, &frame);
        km_drive_tally_add(&s->tally, &frame);
        KM_TRY(s->recorder.output ? write_frame(&s->recorder, &guise, &frame, error) : KM_OK);
    }
    return s->recorder.output ? km_recorder_commit(&s->recorder, error) : KM_OK;
}

static json_t *facts_of(const session *s) {
    const km_drive_tally *t = &s->tally;
    json_t *joints = json_object();
    for (int j = 0; j < KM_JOINT_COUNT; j++) {
        json_object_set_new(joints, km_joint_names[j],
                            json_pack("{sf sf}", "position_error_cm", 100 * t->joint_distances[j] / t->frames,
                                      "velocity_error_cm",
                                      km_drive_tally_rate(t, t->joint_differences[j], s->mocap.fps)));
    }
    return json_pack(
        "{ss sI sf sf sf sf so sI sf sf sO}", "model", model_names[s->model], "frames", (json_int_t)t->frames,
        "time", t->frames / s->mocap.fps, "position_error_cm", 100 * t->distances / t->frames,
        "velocity_error_cm", km_drive_tally_rate(t, t->differences, s->mocap.fps), "fit_error_cm",
        100 * t->fit_distances / t->frames, "joints", joints, "unlike_frames", (json_int_t)t->unlike_frames,
        "learn_ms", 1e3 * s->learning_seconds, "drive_ms", 1e3 * s->driving_seconds, "segments", s->segments);
}

static void report(const km_arguments *arguments, const session *s) {
    const km_drive_tally *t = &s->tally;
    float fps = s->mocap.fps;
    if (t->unlike_frames > 0 && s->model != KM_MODEL_SKINNING) {
        km_notify(&km_console_progress, KM_NOTICE_WARNING,
                  "%s has nothing like %u frames of the take, from %.2f s to %.2f s. They are %s; add a clip "
                  "like them.",
                  s->character->info.name, t->unlike_frames, (float)t->first_unlike / fps,
                  (float)t->last_unlike / fps,
                  s->model == KM_MODEL_NONE ? "the nearest that it has"
                                            : "bent far from any that was captured");
    }
    if (km_option_text(arguments, "--json")) {
        km_print_json(facts_of(s));
    } else {
        printf("%u frames (%.2f s) with %u transitions, in %.2f s. Joints are %.2f cm off, and their "
               "velocities %.2f cm a frame at 25 fps.\n",
               t->frames, (float)t->frames / fps, t->links, s->learning_seconds + s->driving_seconds,
               100 * t->distances / t->frames, km_drive_tally_rate(t, t->differences, fps));
    }
}

static km_status drive(const km_arguments *arguments, session *s, km_error *error) {
    const char *output = km_option_text(arguments, "--output");
    KM_TRY(km_character_open(arguments->operands[0], &s->character, error));
    KM_TRY(km_anatomy_check(s->character, error));
    km_mocap take;
    KM_TRY(km_read_performer(arguments, arguments->operands[1], km_option_text(arguments, "--mend"), &take,
                             error));
    s->mocap = km_mocap_resample(&take, s->character->info.fps);
    free(take.frames);
    KM_TRY(output ? km_recorder_open(output, s->character, &s->recorder, error) : KM_OK);
    double start = km_clock_seconds();
    s->repertoire = km_repertoire_create(s->character, s->model);
    km_physique performer;
    KM_TRY(km_anatomy_size_up(&s->repertoire->anatomy, s->mocap.frames, s->mocap.frame_count, &performer,
                              error));
    s->driver = km_driver_create(s->repertoire, &performer, (float)s->lookahead);
    s->learning_seconds = km_clock_seconds() - start;
    KM_TRY(perform(s, error));
    report(arguments, s);
    return KM_OK;
}

static int run(const km_arguments *arguments) {
    session s = {.segments = json_array()};
    km_error error;
    int status =
        read_options(arguments, &s) ? km_exit_status(drive(arguments, &s, &error), &error) : KM_EXIT_USAGE;
    json_decref(s.segments);
    km_recorder_close(&s.recorder);
    km_driver_free(s.driver);
    km_repertoire_free(s.repertoire);
    free(s.mocap.frames);
    km_character_close(s.character);
    return status;
}

const km_verb km_drive_verb = {
    .name = "drive",
    .operands = "X.kmc TAKE.bvh",
    .summary = "Make a captured character perform a skeletal take",
    .example = "kinemesh drive hero.kmc dance.bvh -o dance.glb",
    .least_operands = 2,
    .most_operands = 2,
    .options =
        {
            {"--output", "-o", "OUT", "a.pc2, a.mdd, a.glb, dir/%04d.obj or dir/%04d.ply", false},
            {"--retrieval-only", NULL, NULL, "captured frames and blends of them, with no deformation",
             false},
            {"--model", NULL, "NAME", "parts, whole, none or skinning, to compare them (parts)", false},
            KM_JOINT_OPTION,
            {"--mend", NULL, NULL, "replace opening frames in which the capture had not yet found the body",
             false},
            {"--lookahead", NULL, "S",
             "seconds of the take to see before each frame (10; a live stream has 0.3)", false},
            {"--json", NULL, NULL, "print the joint errors and the retrieved path as JSON", false},
        },
    .run = run,
};
