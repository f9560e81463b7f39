#include "demo/write.h"

#include "base/fail.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "demo/figure.h"
#include "demo/manifest.h"
#include "formats/mesh_file.h"
#include "formats/output.h"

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
    km_mesh mesh;
    demo_clips clips;
} job;

static km_status write_file(const job *j, const char *name, const void *bytes, size_t size, km_error *error) {
    char *path = km_format("%s/%s", j->folder, name);
    km_status status = km_file_write(path, bytes, size, error);
    free(path);
    return status;
}

static km_status write_mesh(const job *j, km_error *error) {
    km_buffer ply = {0};
    km_ply_encode(&j->mesh, &ply);
    km_status status = write_file(j, "mesh.ply", ply.bytes, ply.size, error);
    km_buffer_free(&ply);
    return status;
}

static km_status write_frames(const char *path, const km_mesh *mesh, const km_frames *frames,
                              km_error *error) {
    km_output *output;
    KM_TRY(km_output_open(path, mesh, DEMO_FPS, &output, error));
    for (uint32_t f = 0; f < frames->frame_count; f++) {
        km_status status = km_output_add_frame(output, km_frame(frames, f), error);
        if (status != KM_OK) {
            km_output_abandon(output);
            return status;
        }
    }
    return km_output_commit(output, error);
}

static km_status write_clip(void *context, size_t index, km_error *error) {
    const job *j = context;
    const demo_clip *clip = &j->clips.at[index];
    char *path = km_format("%s/%s.pc2", j->folder, clip->name);
    km_frames frames = km_demo_perform(j->figure, clip);
    km_status status = write_frames(path, &j->mesh, &frames, error);
    km_frames_free(&frames);
    free(path);
    return status;
}

static km_status write_manifest(const job *j, km_error *error) {
    km_new_file file;
    char *path = km_format("%s/character.yaml", j->folder);
    km_status status = km_new_file_open(path, &file, error);
    free(path);
    KM_TRY(status);
    km_demo_print_manifest(&j->clips, j->figure->fingertip, file.stream);
    return km_new_file_commit(&file, error);
}

static km_status write_files(job *j, km_error *error) {
    KM_TRY(write_mesh(j, error));
    KM_TRY(km_parallel_try(j->clips.count, write_clip, j, error));
    KM_TRY(write_file(j, "tour.txt", tour, sizeof tour - 1, error));
    KM_TRY(write_file(j, "stroll.txt", stroll, sizeof stroll - 1, error));
    return write_manifest(j, error);
}

km_status km_demo_write(const char *folder, km_error *error) {
    KM_TRY(km_folder_make(folder, error));
    job j = {.folder = folder, .figure = km_demo_figure_create(), .clips = km_demo_clips()};
    demo_pose pose = km_demo_mesh_pose();
    j.mesh = km_demo_figure_mesh(j.figure, &pose);
    km_status status = write_files(&j, error);
    km_mesh_free(&j.mesh);
    free(j.figure);
    return status;
}
