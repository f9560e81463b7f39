#include "capture/reconstruct/reconstruct.h"

#include "base/fail.h"
#include "base/meter.h"
#include "base/notify.h"
#include "base/parallel.h"
#include "capture/journal.h"
#include "capture/reconstruct/blame.h"
#include "capture/reconstruct/figure.h"
#include "capture/reconstruct/folder.h"

enum { AUDITED_FRAMES = 3 };              // In which each camera is tried for harm.
static const float IN_VIEW_SHARE = 0.25f; // Of the subject: so much cannot be missing from a true silhouette.
static const float POOR_IOU = 0.75f;

// What is kept of each frame, in memory and in the journal.
typedef struct receipt {
    uint64_t file;         // Its fingerprint.
    uint32_t vertex_count; // 0 if the frame has no mesh.
    uint32_t is_audited;
    float scores[]; // Each camera's IoU, or NaN if it saw nothing, and then each one's harm.
} receipt;

typedef struct job {
    const km_studio *studio;
    const char *folder;
    km_reconstruct_options options;
    km_set set;
    km_journal *journal;
    km_meter meter;
    uint32_t count, pending_count, *pending;
    size_t receipt_size;
    uint8_t *receipts;
} job;

km_reconstruct_options km_reconstruct_defaults(void) {
    return (km_reconstruct_options){.method = KM_METHOD_STEREO, .last = UINT32_MAX};
}

static receipt *receipt_of(const job *j, uint32_t frame) {
    return (receipt *)(j->receipts + (frame - j->options.first) * j->receipt_size);
}

// A fault in what the pictures show is only a warning if the user has asked for that.
static km_status excuse(const job *j, km_status status, const km_error *error, const char *remedy) {
    if (status != KM_ERROR_INVALID || !j->options.keeps_going) {
        return status;
    }
    km_notify(j->options.progress, KM_NOTICE_WARNING, "%s; %s", error->message, remedy);
    return KM_OK;
}

static float share_in_view(const km_camera *camera, const km_mesh *mesh) {
    uint32_t shown = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        shown += km_camera_shows(camera, km_camera_project(camera, mesh->positions[v]));
    }
    return (float)shown / (float)mesh->vertex_count;
}

static km_status score_cameras(const job *j, const km_instant *instant, const km_mesh *mesh, float *ious,
                               km_error *error) {
    for (uint32_t i = 0; i < instant->outlines.count; i++) {
        const km_outline *outline = &instant->outlines.of[i];
        ious[i] = outline->area > 0 ? km_outline_overlap(outline, mesh, 1).iou : NAN;
        if (outline->area == 0 && share_in_view(&outline->camera, mesh) > IN_VIEW_SHARE) {
            km_error_set(error, KM_ERROR_INVALID,
                         "the silhouette is empty, though the other cameras put the subject in view%s",
                         j->options.keeps_going ? "" : "; mend it, or do without it by --keep-going");
            KM_TRY(excuse(j, km_studio_locate(j->studio, i, instant->frame, KM_ERROR_INVALID, error), error,
                          "it is not used"));
        }
    }
    return KM_OK;
}

static bool is_audited(const job *j, uint32_t frame) {
    return (frame - j->options.first) % ((j->count + AUDITED_FRAMES - 1) / AUDITED_FRAMES) == 0;
}

static km_status make_mesh(const job *j, const km_instant *instant, km_error *error) {
    km_mesh mesh;
    km_status status = km_shape_figure(instant, &j->options, &mesh, error);
    if (status != KM_OK) {
        return excuse(j, status, error, "the frame is passed over");
    }
    receipt *r = receipt_of(j, instant->frame);
    char *path = km_figure_path(j->folder, instant->frame);
    status = score_cameras(j, instant, &mesh, r->scores, error);
    status = status == KM_OK ? km_figure_write(j->studio, &mesh, path, error) : status;
    if (status == KM_OK) {
        *r = (receipt){km_fingerprint_file(0, path), mesh.vertex_count, is_audited(j, instant->frame)};
        if (r->is_audited) {
            km_measure_harm(instant->outlines, r->scores + instant->outlines.count);
        }
        status = km_journal_put(j->journal, "frame", instant->frame, r, j->receipt_size, error);
    }
    free(path), km_mesh_free(&mesh);
    return status;
}

static km_status make_frame(void *context, size_t index, km_error *error) {
    job *j = context;
    km_instant instant;
    km_status status = km_instant_read(&j->set, j->pending[index], &instant, error);
    status = status == KM_OK ? make_mesh(j, &instant, error) : status;
    km_instant_free(&instant);
    km_meter_tick(&j->meter);
    return status;
}

// Each core takes whole frames. The few that are left over are made one by one, by all the cores together.
static km_status make_frames(job *j, km_error *error) {
    km_meter_start(&j->meter, j->options.progress, "Reconstructing frames", j->pending_count);
    uint32_t left_over = j->pending_count % km_thread_count();
    uint32_t shared_out = 2 * left_over > km_thread_count() ? j->pending_count : j->pending_count - left_over;
    KM_TRY(km_parallel_try(shared_out, make_frame, j, error));
    for (uint32_t i = shared_out; i < j->pending_count; i++) {
        KM_TRY(make_frame(j, i, error));
    }
    return KM_OK;
}

// A frame is done only if its file is still as it was written.
static void find_pending(job *j) {
    j->pending = KM_NEW(uint32_t, j->count);
    for (uint32_t frame = j->options.first; frame <= j->options.last; frame++) {
        km_buffer record = {0};
        char *path = km_figure_path(j->folder, frame);
        if (km_journal_get(j->journal, "frame", frame, &record) && record.size == j->receipt_size &&
            ((const receipt *)record.bytes)->file == km_fingerprint_file(0, path)) {
            memcpy(receipt_of(j, frame), record.bytes, record.size);
        } else {
            j->pending[j->pending_count++] = frame;
        }
        free(path), km_buffer_free(&record);
    }
    if (j->pending_count < j->count) {
        km_notify(j->options.progress, KM_NOTICE_FACT, "%u of %u frames were made by an earlier run",
                  j->count - j->pending_count, j->count);
    }
}

// By the first frame that has a hull.
static km_status choose_voxel(job *j, km_error *error) {
    for (uint32_t frame = j->options.first; j->options.voxel == 0; frame++) {
        km_instant instant;
        km_status status = km_instant_read(&j->set, frame, &instant, error);
        status = status == KM_OK ? km_choose_voxel(&instant, &j->options.voxel, error) : status;
        km_instant_free(&instant);
        if (status == KM_OK) {
            km_notify(j->options.progress, KM_NOTICE_FACT, "voxels of %g m suit the subject",
                      j->options.voxel);
        } else if (status != KM_ERROR_INVALID || !j->options.keeps_going || frame == j->options.last) {
            return status;
        }
    }
    return KM_OK;
}

static km_status open_journal(job *j, km_error *error) {
    const km_reconstruct_options *o = &j->options;
    float settings[] = {o->voxel, (float)o->method, (float)o->first, (float)o->last, o->mask_folder != NULL};
    j->receipt_size = sizeof(receipt) + 2 * sizeof(float) * j->studio->camera_count;
    j->receipts = km_allocate(j->count, j->receipt_size);
    return km_journal_open(j->folder,
                           km_fingerprint(km_studio_fingerprint(j->studio), settings, sizeof settings),
                           &j->journal, error);
}

static km_agreement agreement_of(const job *j, uint32_t camera) {
    km_agreement a = {0};
    float audited = 0;
    for (uint32_t frame = j->options.first; frame <= j->options.last; frame++) {
        const receipt *r = receipt_of(j, frame);
        float iou = r->scores[camera];
        if (r->vertex_count == 0 || isnan(iou)) {
            continue;
        }
        if (a.frame_count++ == 0 || iou < a.least_iou) {
            a.least_iou = iou, a.worst_frame = frame;
        }
        a.mean_iou += (iou - a.mean_iou) / (float)a.frame_count;
        a.harm += r->is_audited ? (r->scores[j->studio->camera_count + camera] - a.harm) / ++audited : 0;
    }
    return a;
}

static void judge_cameras(const job *j, km_reconstruction *result) {
    uint32_t count = j->studio->camera_count;
    float *harms = KM_NEW(float, count), seeing = 0;
    result->cameras = KM_NEW(km_agreement, count);
    for (uint32_t i = 0; i < count; i++) {
        km_agreement a = result->cameras[i] = agreement_of(j, i);
        harms[i] = a.harm;
        result->mean_iou += a.frame_count > 0 ? (a.mean_iou - result->mean_iou) / ++seeing : 0;
    }
    for (uint32_t i = 0; i < count; i++) {
        km_agreement *a = &result->cameras[i];
        const char *name = j->studio->sources[i].name;
        // A camera that looks past the subject carves nothing, and so does no harm.
        bool is_astray = a->mean_iou < result->mean_iou / 2 && result->mean_iou > POOR_IOU;
        if (a->frame_count == 0) {
            km_notify(j->options.progress, KM_NOTICE_WARNING,
                      "camera %s: the silhouette is empty in frame %u and in every other", name,
                      j->options.first);
        } else if (km_is_to_blame(harms, count, i)) {
            km_notify(j->options.progress, KM_NOTICE_WARNING,
                      "camera %s disagrees with the others: it carves away %.0f%% of what they see. Check "
                      "its calibration and its silhouettes, or leave it out.",
                      name, 100 * a->harm);
        } else if (is_astray) {
            km_notify(j->options.progress, KM_NOTICE_WARNING,
                      "camera %s disagrees with the others: its IoU is %.2f in frame %u. Check its "
                      "calibration and its silhouettes.",
                      name, a->least_iou, a->worst_frame);
        }
        a->is_suspect = a->frame_count == 0 || is_astray || km_is_to_blame(harms, count, i);
    }
    if (result->mean_iou < POOR_IOU) {
        km_notify(j->options.progress, KM_NOTICE_WARNING,
                  "the meshes fit the silhouettes poorly; look at those with --silhouettes");
    }
    free(harms);
}

static km_status conclude(const job *j, km_reconstruction *result, km_error *error) {
    *result = (km_reconstruction){j->options.voxel, j->options.first, j->options.last,
                                  .resumed_count = j->count - j->pending_count};
    for (uint32_t frame = result->first; frame <= result->last; frame++) {
        float vertices = (float)receipt_of(j, frame)->vertex_count;
        result->mean_vertices +=
            vertices > 0 ? (vertices - result->mean_vertices) / (float)++result->frame_count : 0;
    }
    result->failed_count = j->count - result->frame_count;
    if (result->frame_count == 0) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s: the hull is empty in every frame", j->studio->path);
    }
    judge_cameras(j, result);
    return km_figures_describe(j->studio, j->folder, result->frame_count, j->options.progress, error);
}

static km_status run(job *j, km_reconstruction *result, km_error *error) {
    km_reconstruct_options *o = &j->options;
    uint32_t last = j->studio->frame_count - 1;
    o->last = o->last == UINT32_MAX ? last : o->last;
    if (o->first > o->last || o->last > last) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s has no frame %u; its last is %u", j->studio->path,
                       KM_MAX(o->first, o->last), last);
    }
    j->count = o->last - o->first + 1;
    KM_TRY(km_set_prepare(j->studio, o->first, o->progress, &j->set, error));
    j->set.mask_folder = o->mask_folder;
    KM_TRY(choose_voxel(j, error));
    KM_TRY(open_journal(j, error));
    find_pending(j);
    KM_TRY(make_frames(j, error));
    return conclude(j, result, error);
}

km_status km_reconstruct(const km_studio *studio, const char *folder, km_reconstruct_options options,
                         km_reconstruction *result, km_error *error) {
    *result = (km_reconstruction){0};
    job j = {studio, folder, options};
    km_status status = run(&j, result, error);
    km_journal_close(j.journal, status == KM_OK);
    km_set_free(&j.set);
    free(j.pending), free(j.receipts);
    return status;
}
