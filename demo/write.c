#include "demo/write.h"

#include "base/fail.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "demo/figure.h"
#include "demo/manifest.h"
#include "demo/skin.h"

#include <errno.h>
#include <sys/stat.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "Numbers are written as they lie in memory.");

static const char tour[] = "# seconds  command\n"
                           "0   motion idle\n"
                           "1   motion move speed=1.3 turn=0\n"
                           "4   set speed=2.6 turn=40\n"
                           "8   set speed=3.8 turn=0\n"
                           "11  set speed=1.0 turn=-60\n"
                           "14  motion idle\n"
                           "16  motion jump height=0.40\n"
                           "19  motion leap distance=1.5\n"
                           "22  motion reach x=-0.2 y=1.4 z=0.6\n"
                           "25  motion move speed=1.6 turn=0\n"
                           "28  end\n";

static const char stroll[] = "# seconds  command\n"
                             "0   motion move speed=1.1 turn=0\n"
                             "4   set turn=40\n"
                             "8   set speed=1.5 turn=-30\n"
                             "12  set speed=0.8 turn=0\n"
                             "16  end\n";

typedef struct job {
    const char *folder;
    demo_figure *figure;
    demo_clips clips;
    km_error *errors; // One for each clip.
} job;

static km_status open_in(const job *j, const char *name, const char *extension, km_new_file *file,
                         km_error *error) {
    char *path = km_format("%s/%s.%s", j->folder, name, extension);
    km_status status = km_new_file_open(path, file, error);
    free(path);
    return status;
}

static km_status write_mesh(const job *j, km_error *error) {
    const demo_surface *surface = &j->figure->surface;
    km_new_file file;
    KM_TRY(open_in(j, "mesh", "ply", &file, error));
    fprintf(file.stream,
            "ply\nformat binary_little_endian 1.0\n"
            "element vertex %u\nproperty float x\nproperty float y\nproperty float z\n"
            "property uchar red\nproperty uchar green\nproperty uchar blue\n"
            "element face %u\nproperty list uchar uint vertex_indices\nend_header\n",
            surface->vertex_count, surface->triangle_count);

    km_vec3 *positions = KM_NEW(km_vec3, surface->vertex_count);
    demo_pose pose = km_demo_mesh_pose();
    km_demo_skin(surface, &pose, positions);
    for (uint32_t v = 0; v < surface->vertex_count; v++) {
        fwrite(&positions[v], sizeof positions[v], 1, file.stream);
        for (int shift = 16; shift >= 0; shift -= 8) {
            fputc((int)(surface->vertices[v].colour >> shift & 255), file.stream);
        }
    }
    free(positions);
    for (uint32_t t = 0; t < surface->triangle_count; t++) {
        fputc(3, file.stream);
        fwrite(surface->triangles[t], sizeof surface->triangles[t], 1, file.stream);
    }
    return km_new_file_commit(&file, error);
}

static km_status write_clip(const job *j, const demo_clip *clip, km_error *error) {
    km_new_file file;
    KM_TRY(open_in(j, clip->name, "pc2", &file, error));
    km_frames frames = km_demo_perform(j->figure, clip);
    const struct {
        char signature[12];
        uint32_t version, vertex_count;
        float first_frame, frames_per_sample;
        uint32_t sample_count;
    } header = {"POINTCACHE2", 1, frames.vertex_count, 0, 1, frames.frame_count};
    fwrite(&header, sizeof header, 1, file.stream);
    fwrite(frames.positions, sizeof(km_vec3) * frames.vertex_count, frames.frame_count, file.stream);
    km_frames_free(&frames);
    return km_new_file_commit(&file, error);
}

static void write_clip_task(void *context, size_t index) {
    const job *j = context;
    write_clip(j, &j->clips.at[index], &j->errors[index]);
}

static km_status write_script(const job *j, const char *name, const char *text, km_error *error) {
    km_new_file file;
    KM_TRY(open_in(j, name, "txt", &file, error));
    fputs(text, file.stream);
    return km_new_file_commit(&file, error);
}

static km_status write_manifest(const job *j, km_error *error) {
    km_new_file file;
    KM_TRY(open_in(j, "character", "yaml", &file, error));
    km_demo_print_manifest(&j->clips, j->figure->fingertip, file.stream);
    return km_new_file_commit(&file, error);
}

static km_status write_files(job *j, km_error *error) {
    KM_TRY(write_mesh(j, error));
    km_parallel_for(j->clips.count, write_clip_task, j);
    for (const km_error *failure = j->errors; failure != j->errors + j->clips.count; failure++) {
        if (failure->status != KM_OK) {
            return KM_FAIL(error, failure->status, "%s", failure->message);
        }
    }
    KM_TRY(write_script(j, "tour", tour, error));
    KM_TRY(write_script(j, "stroll", stroll, error));
    return write_manifest(j, error);
}

km_status km_demo_write(const char *folder, km_error *error) {
    if (mkdir(folder, 0777) != 0 && errno != EEXIST) {
        return KM_FAIL(error, KM_ERROR_IO, "%s: cannot make the folder: %s.", folder, strerror(errno));
    }
    job j = {.folder = folder, .figure = km_demo_figure_create(), .clips = km_demo_clips()};
    j.errors = KM_NEW(km_error, j.clips.count);
    km_status status = write_files(&j, error);
    free(j.errors);
    free(j.figure);
    return status;
}
