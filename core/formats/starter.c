#include "formats/starter.h"

#include "base/fail.h"
#include "formats/casting.h"
#include "formats/file_kind.h"
#include "formats/number.h"
#include "formats/source.h"
#include "formats/text.h"
#include "formats/yaml_writer.h"

#include <errno.h>

enum { SUFFIX_ROOM = 8 }; // For the number that makes a name unique.

typedef struct writer {
    km_survey survey;
    km_clip_purpose *uses;
    char (*names)[KM_NAME_SIZE];
    char *home; // The real path of the manifest's folder.
    km_buffer text;
} writer;

bool km_needs_starter(const char *path) {
    km_file_kind kind = km_file_kind_of(path);
    return km_is_folder(path) || km_is_rig_kind(kind) || km_is_cache_kind(kind) || km_is_mesh_kind(kind);
}

char *km_starter_path(const char *path) {
    if (km_is_folder(path)) {
        return km_format("%s%scharacter.yaml", path, *km_file_name(path) ? "/" : "");
    }
    const char *dot = strrchr(km_file_name(path), '.');
    return km_format("%.*s.yaml", (int)(dot ? (size_t)(dot - path) : strlen(path)), path);
}

static void put(writer *w, const char *text) {
    km_append_text(&w->text, text);
}

static void put_value(writer *w, const char *value) {
    km_yaml_put_value(&w->text, value);
}

static void put_path(writer *w, const char *path) {
    km_yaml_put_path(&w->text, w->home, path);
}

// Lower case with underscores, which scripts and URLs take without quoting.
static void simplify_name(const char *label, const char *otherwise, char *name) {
    char *text = km_text_tidy(label), *to = text;
    for (const char *c = text; *c; c++) {
        int letter = km_lower(*c);
        if ((letter >= 'a' && letter <= 'z') || km_is_digit(*c) || letter >= 0x80 ||
            (letter == '-' && to > text)) {
            *to++ = (char)letter;
        } else if (to > text && to[-1] != '_') {
            *to++ = '_';
        }
    }
    to[to > text && to[-1] == '_' ? -1 : 0] = '\0';
    km_text_cut(text, KM_NAME_SIZE - SUFFIX_ROOM);
    snprintf(name, KM_NAME_SIZE - SUFFIX_ROOM + 1, "%s", km_name_fault(text) ? otherwise : text);
    free(text);
}

// A clip gives its name to its motion, so "idle" and "move" are kept for those two.
static bool is_taken(const writer *w, uint32_t clip) {
    const char *name = w->names[clip];
    bool taken = false;
    for (uint32_t i = 0; i < w->survey.clip_count; i++) {
        taken |= i < clip && strcmp(name, w->names[i]) == 0;
        taken |= w->uses[clip] < KM_USE_IDLE && w->uses[i] >= KM_USE_IDLE &&
                 strcmp(name, w->uses[i] == KM_USE_IDLE ? "idle" : "move") == 0;
    }
    return taken;
}

static void name_clips(writer *w) {
    w->names = km_allocate(w->survey.clip_count, sizeof *w->names);
    for (uint32_t i = 0; i < w->survey.clip_count; i++) {
        simplify_name(w->survey.clips[i].label, "clip", w->names[i]);
        char *end = w->names[i] + strlen(w->names[i]);
        for (uint16_t number = 2; is_taken(w, i); number++) {
            snprintf(end, SUFFIX_ROOM, "_%u", number);
        }
    }
}

static void put_body(writer *w) {
    const km_survey *survey = &w->survey;
    char name[KM_NAME_SIZE];
    simplify_name(survey->name, "character", name);
    put(w, "# Written by \"kinemesh init\". Paths are relative to this file; docs/manifest.md lists every "
           "key.\nname: ");
    put_value(w, name);
    if (survey->rig && km_file_kind_of(survey->rig) == KM_FILE_BVH) {
        put(w, "\n# A mannequin on this take's skeleton. Name a skinned glTF, GLB or FBX file to use your "
               "own character.");
    }
    if (survey->rig || survey->mesh) {
        put(w, survey->rig ? "\nrig: " : "\nmesh: ");
        put_path(w, survey->rig ? survey->rig : survey->mesh);
    }
    put(w, survey->rig ? "\nfps: 30\n"
                       : "\nfps: 30 # Set the rate that the clips were made at: only MDD files state it.\n");
    put(w, survey->is_unaligned ? "aligned: false # Each frame is a mesh of its own.\n" : "");
    put(w, "# units: cm          # Units and the up axis are read or guessed; set them if that goes wrong.\n"
           "# up: z\n"
           "# max_vertices: 5000 # Simplifies every frame alike.\n");
    if (survey->spare_count > 0) {
        put(w, "\n# Props that are held in the same place as another. Change the list to choose "
               "others.\nleave_out:\n");
    }
    for (uint32_t i = 0; i < survey->spare_count; i++) {
        put(w, "  - ");
        put_value(w, survey->spares[i]);
        put(w, "\n");
    }
}

static void put_clips(writer *w) {
    put(w, "\n# To use part of a clip, write it as a map with \"range: [first, last]\".\nclips:\n");
    for (uint32_t i = 0; i < w->survey.clip_count; i++) {
        const km_found_clip *clip = &w->survey.clips[i];
        put(w, "  ");
        put_value(w, w->names[i]);
        put(w, !clip->animation ? ": " : clip->source ? ": {source: " : ": {");
        if (clip->source) {
            put_path(w, clip->source);
        }
        if (clip->animation) {
            put(w, clip->source ? ", animation: " : "animation: ");
            put_value(w, clip->animation);
        }
        put(w, clip->animation ? "}\n" : "\n");
    }
}

// One motion of all the clips with that use. False if there are none.
static bool put_group(writer *w, km_clip_purpose use, const char *opening) {
    bool any = false;
    for (uint32_t i = 0; i < w->survey.clip_count; i++) {
        if (w->uses[i] == use) {
            put(w, any ? ", " : opening);
            put_value(w, w->names[i]);
            any = true;
        }
    }
    put(w, any ? "]}\n" : "");
    return any;
}

static void put_motions(writer *w) {
    put(w,
        "\n# Chosen by the clips' names. A motion without \"loop\" plays once and returns to the last loop.\n"
        "# The character starts in the first loop. Fewer clips build faster and make a smaller "
        "file.\nmotions:\n");
    put_group(w, KM_USE_IDLE, "  idle: {loop: true, clips: [");
    if (!w->survey.is_unaligned &&
        !put_group(w, KM_USE_MOVE, "  move: {loop: true, parameters: [speed, turn], clips: [")) {
        put(w, "  # No name tells of a gait. To steer by speed, list those that travel:\n"
               "  # move: {loop: true, parameters: [speed, turn], clips: [WALK, RUN]}\n");
    }
    for (uint32_t i = 0; i < w->survey.clip_count; i++) {
        if (w->uses[i] < KM_USE_IDLE || (w->survey.is_unaligned && w->uses[i] == KM_USE_MOVE)) {
            put(w, "  ");
            put_value(w, w->names[i]);
            put(w, w->uses[i] >= KM_USE_LOOP ? ": {loop: true, clips: [" : ": {clips: [");
            put_value(w, w->names[i]);
            put(w, "]}\n");
        }
    }
}

static km_status write_text(writer *w, const char *path, km_error *error) {
    if (w->survey.clip_count > KM_MAX_MOTIONS) {
        return KM_FAIL(
            error, KM_ERROR_LIMIT,
            "%s: %u clips, but a character has at most %d motions; choose some in a manifest of your own",
            path, w->survey.clip_count, KM_MAX_MOTIONS);
    }
    w->uses = km_cast_clips(&w->survey);
    name_clips(w);
    put_body(w);
    put_clips(w);
    put_motions(w);
    km_buffer_grow(&w->text, 1);
    char *tidy = km_text_tidy((char *)w->text.bytes);
    bool is_utf8 = !strstr(tidy, KM_UNKNOWN_CHARACTER);
    free(tidy);
    return is_utf8 ? KM_OK
                   : KM_FAIL(error, KM_ERROR_INVALID,
                             "%s: a file's name is not UTF-8, so a manifest cannot hold it; rename it", path);
}

km_status km_starter_text(const char *path, const char *rig, const char *manifest_path,
                          const km_progress *progress, char **text, km_error *error) {
    writer w = {0};
    km_status status = km_survey_path(path, rig, progress, &w.survey, error);
    char *folder = km_folder_of(manifest_path);
    w.home = realpath(folder, NULL);
    if (status == KM_OK) {
        status = w.home
                     ? write_text(&w, path, error)
                     : KM_FAIL(error, KM_ERROR_IO, "%s: cannot write it: %s", manifest_path, strerror(errno));
    }
    if (status != KM_OK) {
        km_buffer_free(&w.text);
    }
    *text = (char *)w.text.bytes;
    km_survey_free(&w.survey);
    free(w.uses);
    free(w.names);
    free(w.home);
    free(folder);
    return status;
}
