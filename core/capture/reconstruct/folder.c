#include "capture/reconstruct/folder.h"

#include "base/fail.h"
#include "base/notify.h"
#include "formats/file_kind.h"
#include "formats/mesh_file.h"
#include "formats/number.h"
#include "formats/yaml_writer.h"

#include <errno.h>

static const char heading[] =
    "# Written by kinemesh reconstruct, which replaces this file unless this line is removed.\n";

char *km_figure_path(const char *folder, uint32_t frame) {
    return km_format("%s/%04u.ply", folder, frame);
}

km_status km_figure_write(const km_studio *studio, km_mesh *mesh, const char *path, km_error *error) {
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        mesh->positions[v] = km_from_world(studio->coordinates, mesh->positions[v]);
    }
    km_buffer bytes = {0};
    km_ply_encode(mesh, &bytes);
    km_status status = km_file_write(path, bytes.bytes, bytes.size, error);
    km_buffer_free(&bytes);
    return status;
}

static bool is_someone_elses(const char *path) {
    km_mapped_file file;
    if (km_file_map(path, &file, NULL) != KM_OK) {
        return false;
    }
    bool is_ours = file.size >= strlen(heading) && memcmp(file.bytes, heading, strlen(heading)) == 0;
    km_file_unmap(&file);
    return !is_ours;
}

static void warn_of_strangers(const char *folder, uint32_t frame_count, const km_progress *progress) {
    char *pattern = km_format("%s/%%04d.ply", folder);
    km_sequence found;
    if (km_sequence_find(pattern, (uint32_t)strlen(folder), NULL, &found, &(km_error){0}) == KM_OK) {
        if (found.count > frame_count) {
            km_notify(progress, KM_NOTICE_WARNING,
                      "%s also holds %u frames from before, which are now part of the clip", folder,
                      found.count - frame_count);
        }
        km_sequence_free(&found);
    }
    free(pattern);
}

static void compose(const km_studio *studio, const char *home, const char *studio_path, km_buffer *text) {
    const char *name = km_name_fault(km_file_name(home)) ? "take" : km_file_name(home);
    char *units = km_unit_text(studio->coordinates.unit);
    char *keys = km_format("%saligned: false\nunits: %s\nup: %s\nfps: %g\nstudio: ", heading, units,
                           km_axis_name(studio->coordinates.up), studio->fps);
    km_append_text(text, keys);
    km_yaml_put_path(text, home, studio_path);
    km_append_text(text, "\nclips:\n  ");
    km_yaml_put_value(text, name);
    km_append_text(text, ": \"%04d.ply\"\n");
    free(units), free(keys);
}

km_status km_figures_describe(const km_studio *studio, const char *folder, uint32_t frame_count,
                              const km_progress *progress, km_error *error) {
    warn_of_strangers(folder, frame_count, progress);
    // The studio file itself may be a link, and its paths start from where the link is.
    char *studio_folder = km_folder_of(studio->path), *real_folder = realpath(studio_folder, NULL);
    char *home = realpath(folder, NULL), *path = km_format("%s/character.yaml", folder);
    km_status status = KM_OK;
    if (!home || !real_folder) {
        status = KM_FAIL(error, KM_ERROR_IO, "%s: %s", home ? studio_folder : folder, strerror(errno));
    } else if (is_someone_elses(path)) {
        km_notify(progress, KM_NOTICE_FACT, "%s is left as it is", path);
    } else {
        char *studio_path = km_format("%s/%s", real_folder, km_file_name(studio->path));
        km_buffer text = {0};
        compose(studio, home, studio_path, &text);
        status = km_file_write(path, text.bytes, text.size, error);
        km_buffer_free(&text), free(studio_path);
    }
    free(studio_folder), free(real_folder), free(home), free(path);
    return status;
}
