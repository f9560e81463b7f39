#include "formats/survey.h"

#include "base/fail.h"
#include "base/notify.h"
#include "formats/cache.h"
#include "formats/mesh_file.h"
#include "formats/number.h"
#include "formats/rigs/props.h"
#include "formats/rigs/rig_file.h"
#include "formats/rigs/skin.h"
#include "formats/rigs/words.h"

#include <dirent.h>
#include <errno.h>

typedef struct search {
    km_survey *survey;
    uint32_t file_count, rig_vertex_count;
    char **files; // In natural order within each folder.
    const km_progress *progress;
    km_error *error;
} search;

static void append_path(char ***list, uint32_t *count, char *path) {
    *list = km_reallocate(*list, *count + 1, sizeof **list);
    (*list)[(*count)++] = path;
}

static char *stem_of(const char *path) {
    const char *name = km_file_name(path), *dot = strrchr(name, '.');
    return km_format("%.*s", (int)(dot && !km_is_folder(path) ? (size_t)(dot - name) : strlen(name)), name);
}

// Takes over the strings.
static void add_clip(km_survey *survey, km_found_clip clip) {
    survey->clips = km_reallocate(survey->clips, survey->clip_count + 1, sizeof clip);
    survey->clips[survey->clip_count++] = clip;
}

static void list_files(search *s, const char *folder, bool descend) {
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, versionsort);
    for (int i = 0; i < count; i++) {
        char *path = km_format("%s/%s", folder[1] ? folder : "", entries[i]->d_name);
        bool is_shown = entries[i]->d_name[0] != '.', is_folder = km_is_folder(path);
        if (is_shown && is_folder && descend) {
            list_files(s, path, false);
        }
        if (is_shown && !is_folder && km_file_kind_of(path) != KM_FILE_UNKNOWN) {
            append_path(&s->files, &s->file_count, path);
        } else {
            free(path);
        }
        free(entries[i]);
    }
    free(entries);
}

static bool is_scene(const char *path) {
    return km_is_rig_kind(km_file_kind_of(path)) && km_file_kind_of(path) != KM_FILE_BVH;
}

// Exporters call a file's only animation "mixamo.com" or "Take 001"; then the file's name says more.
static void add_animations(km_survey *survey, const char *path, const km_rig *rig) {
    uint32_t moving = 0;
    for (uint32_t a = 0; a < rig->animations.count; a++) {
        moving += rig->animations.at[a].seconds > 0;
    }
    bool is_own = strcmp(path, survey->rig) == 0;
    for (uint32_t a = 0; a < rig->animations.count; a++) {
        const char *name = rig->animations.at[a].name;
        km_words words = km_words_of(km_local_name(name));
        bool is_nameless = words.count == 0 || km_has_word_among(&words, "mixamo take layer scene action"),
             repeats = false;
        for (uint32_t earlier = 0; earlier < a; earlier++) {
            repeats |= strcmp(name, rig->animations.at[earlier].name) == 0;
        }
        if (rig->animations.at[a].seconds > 0 && !km_has_word_among(&words, "pose tpose")) {
            add_clip(survey, (km_found_clip){moving == 1 && (is_nameless || !is_own)
                                                 ? stem_of(path)
                                                 : km_format("%s", km_local_name(name)),
                                             is_own ? NULL : km_format("%s", path),
                                             repeats ? km_format("#%u", a) : km_format("%s", name)});
        }
    }
}

static km_status read_rig(search *s, bool with_clips) {
    km_survey *survey = s->survey;
    km_rig rig;
    KM_TRY(km_rig_read(survey->rig, NULL, &rig, s->error));
    s->rig_vertex_count = km_skin_vertex_count(&rig);
    bool *spares = km_props_find_spares(&rig);
    for (uint32_t n = 0; n < rig.nodes.count; n++) {
        if (spares[n]) {
            append_path(&survey->spares, &survey->spare_count, km_format("%s", rig.nodes.at[n].name));
        }
    }
    if (with_clips && is_scene(survey->rig)) {
        add_animations(survey, survey->rig, &rig);
    }
    free(spares);
    km_rig_free(&rig);
    return KM_OK;
}

// The file with the most vertices among those that can move; failing that, a BVH take's skeleton.
static km_status choose_rig(search *s) {
    const char *best = NULL;
    uint32_t most = 0;
    for (uint32_t i = 0; i < s->file_count; i++) {
        km_rig rig = {0};
        KM_TRY(is_scene(s->files[i]) ? km_rig_read(s->files[i], NULL, &rig, s->error) : KM_OK);
        uint32_t count = km_rig_joint_count(&rig) + rig.animations.count > 0 ? km_skin_vertex_count(&rig) : 0;
        if (count > most || (!best && km_file_kind_of(s->files[i]) == KM_FILE_BVH)) {
            best = s->files[i];
            most = count;
        }
        km_rig_free(&rig);
    }
    s->survey->rig = best ? km_format("%s", best) : NULL;
    return KM_OK;
}

static km_status add_takes(search *s) {
    for (uint32_t i = 0; i < s->file_count; i++) {
        const char *path = s->files[i];
        if (km_file_kind_of(path) == KM_FILE_BVH) {
            add_clip(s->survey, (km_found_clip){stem_of(path), km_format("%s", path)});
        } else if (is_scene(path) && strcmp(path, s->survey->rig) != 0) {
            km_rig rig;
            KM_TRY(km_rig_read(path, NULL, &rig, s->error));
            if (rig.parts.count == 0 || km_skin_vertex_count(&rig) == s->rig_vertex_count ||
                s->file_count == 1) {
                add_animations(s->survey, path, &rig);
            } else {
                km_notify(s->progress, KM_NOTICE_FACT, "%s is another model, so it is not used", path);
            }
            km_rig_free(&rig);
        }
    }
    return KM_OK;
}

// The length of a frame's path before its number, or 0 if it is no frame.
static size_t prefix_length(const char *path) {
    if (!km_is_mesh_kind(km_file_kind_of(path))) {
        return 0;
    }
    const char *name = km_file_name(path), *at = strrchr(path, '.');
    while (at > name && !km_is_digit(at[-1])) {
        at--;
    }
    bool has_number = at > name;
    while (at > name && km_is_digit(at[-1])) {
        at--;
    }
    return has_number ? (size_t)(at - path) : 0;
}

static bool are_of_one_sequence(const char *a, const char *b) {
    size_t length = prefix_length(a);
    return length > 0 && length == prefix_length(b) && strncmp(a, b, length) == 0 &&
           km_file_kind_of(a) == km_file_kind_of(b);
}

// Frames with a word of their own, as in "walk_01.obj", are named after it; others after their folder.
static void add_sequence(km_survey *survey, const char *first) {
    const char *name = km_file_name(first);
    char *folder = km_folder_of(first),
         *label = km_format("%.*s", (int)(first + prefix_length(first) - name), name);
    km_buffer glob = {0};
    km_buffer_append(&glob, first, (size_t)(name - first));
    for (const char *c = label; *c; c++) {
        km_append_text(&glob, strchr("*?[%\\", *c) ? "?" : (char[]){*c, '\0'});
    }
    km_append_text(&glob, "[0-9]*");
    km_append_text(&glob, strrchr(first, '.'));
    km_buffer_grow(&glob, 1);
    km_words words = km_words_of(label);
    if (words.count == 0 ||
        (words.count == 1 && km_has_word_among(&words, "frame frames mesh f out untitled"))) {
        free(label);
        label = stem_of(folder);
    }
    add_clip(survey, (km_found_clip){label, (char *)glob.bytes});
    free(folder);
}

static bool differ_in_vertices(const char *first, const char *second) {
    km_polygons a = {0}, b = {0};
    bool differ = km_polygons_read(first, &a, NULL) == KM_OK && km_polygons_read(second, &b, NULL) == KM_OK &&
                  a.vertex_count != b.vertex_count && b.face_count > 0;
    km_polygons_free(&a);
    km_polygons_free(&b);
    return differ;
}

static void add_sequences(search *s) {
    const char *latest = "";
    for (uint32_t i = 0; i + 1 < s->file_count; i++) {
        if (are_of_one_sequence(s->files[i], s->files[i + 1]) && !are_of_one_sequence(s->files[i], latest)) {
            latest = s->files[i];
            add_sequence(s->survey, latest);
            s->survey->is_unaligned |= differ_in_vertices(latest, s->files[i + 1]);
        }
    }
}

static km_status find_mesh(search *s, const char *cache_path) {
    km_cache cache;
    KM_TRY(km_cache_open(cache_path, &cache, s->error));
    uint32_t wanted = cache.vertex_count;
    km_cache_close(&cache);
    for (uint32_t i = 0; i < s->file_count && !s->survey->mesh; i++) {
        km_mesh mesh;
        if (km_is_mesh_kind(km_file_kind_of(s->files[i])) &&
            !(i > 0 && are_of_one_sequence(s->files[i], s->files[i - 1])) &&
            km_mesh_read(s->files[i], &mesh, NULL) == KM_OK) {
            s->survey->mesh =
                mesh.vertex_count == wanted && mesh.triangle_count > 0 ? km_format("%s", s->files[i]) : NULL;
            km_mesh_free(&mesh);
        }
    }
    return s->survey->mesh ? KM_OK
                           : KM_FAIL(s->error, KM_ERROR_INVALID,
                                     "%s holds only positions; put an OBJ or PLY file with its %u vertices "
                                     "and their faces beside it",
                                     cache_path, wanted);
}

// Caches come first: any sequences beside them are more likely their source than further clips.
static km_status add_caches(search *s, const char *only) {
    for (uint32_t i = 0; i < s->file_count; i++) {
        if (km_is_cache_kind(km_file_kind_of(s->files[i])) && (!only || strcmp(only, s->files[i]) == 0)) {
            add_clip(s->survey, (km_found_clip){stem_of(s->files[i]), km_format("%s", s->files[i])});
        }
    }
    return s->survey->clip_count > 0 ? find_mesh(s, s->survey->clips[0].source) : KM_OK;
}

static km_status survey_folder(search *s, const char *folder) {
    km_survey *survey = s->survey;
    list_files(s, folder, true);
    if (!survey->rig) {
        KM_TRY(add_caches(s, NULL));
        if (survey->clip_count == 0) {
            add_sequences(s);
        }
        KM_TRY(survey->clip_count == 0 ? choose_rig(s) : KM_OK);
    }
    if (!survey->rig) {
        return KM_OK;
    }
    KM_TRY(read_rig(s, true));
    return add_takes(s);
}

// A rig without animations takes those that lie beside it.
static km_status survey_file(search *s, const char *path, const char *folder) {
    km_survey *survey = s->survey;
    if (!km_is_rig_kind(km_file_kind_of(path))) {
        list_files(s, folder, false);
        return add_caches(s, path);
    }
    survey->rig = survey->rig ? survey->rig : km_format("%s", path);
    bool is_own = strcmp(survey->rig, path) == 0 && is_scene(path);
    KM_TRY(read_rig(s, is_own));
    if (is_own && s->rig_vertex_count == 0) {
        return KM_FAIL(s->error, KM_ERROR_INVALID,
                       "%s has no mesh; name the character's file with \"kinemesh init --rig\"", path);
    }
    if (!is_own) {
        append_path(&s->files, &s->file_count, km_format("%s", path));
    } else if (survey->clip_count == 0) {
        list_files(s, folder, true);
    }
    return add_takes(s);
}

// A file that is a link keeps its own name, which tells its kind.
static km_status resolve(const char *path, char **resolved, km_error *error) {
    char *folder = km_is_folder(path) ? km_format("%s", path) : km_folder_of(path),
         *real = realpath(folder, NULL);
    free(folder);
    if (!real || !km_path_exists(path)) {
        free(real);
        return KM_FAIL(error, KM_ERROR_IO, "%s: cannot open it: %s", path, strerror(errno));
    }
    *resolved = km_is_folder(path) ? km_format("%s", real)
                                   : km_format("%s/%s", real[1] ? real : "", km_file_name(path));
    free(real);
    return KM_OK;
}

km_status km_survey_path(const char *path, const char *rig, const km_progress *progress, km_survey *survey,
                         km_error *error) {
    *survey = (km_survey){0};
    char *real;
    KM_TRY(rig ? resolve(rig, &survey->rig, error) : KM_OK);
    KM_TRY(resolve(path, &real, error));
    survey->name = stem_of(real);
    search s = {survey, .progress = progress, .error = error};
    char *folder = km_folder_of(real);
    km_status status = km_is_folder(real) ? survey_folder(&s, real) : survey_file(&s, real, folder);
    if (status == KM_OK && survey->clip_count == 0) {
        status = survey->rig ? KM_FAIL(error, KM_ERROR_INVALID,
                                       "%s has no animations; put BVH takes beside it, or run \"kinemesh "
                                       "init TAKES --rig RIG\"",
                                       survey->rig)
                             : KM_FAIL(error, KM_ERROR_INVALID,
                                       "%s: no clips; give a rig, or a folder of BVH takes, PC2 or MDD "
                                       "caches, or numbered OBJ or PLY files",
                                       path);
    }
    for (uint32_t i = 0; i < s.file_count; i++) {
        free(s.files[i]);
    }
    free(s.files);
    free(folder);
    free(real);
    return status;
}

void km_survey_free(km_survey *survey) {
    for (uint32_t i = 0; i < survey->clip_count; i++) {
        free(survey->clips[i].label);
        free(survey->clips[i].source);
        free(survey->clips[i].animation);
    }
    for (uint32_t i = 0; i < survey->spare_count; i++) {
        free(survey->spares[i]);
    }
    free(survey->clips);
    free(survey->spares);
    free(survey->name);
    free(survey->rig);
    free(survey->mesh);
    *survey = (km_survey){0};
}
