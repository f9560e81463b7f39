#include "capture/align/overview.h"

#include "base/fail.h"
#include "base/meter.h"
#include "base/parallel.h"
#include "capture/align/scan.h"
#include "geometry/isosurface.h"
#include "geometry/likeness.h"

enum { MOST_KEYS = 1000, CLEAR_VOXELS = 6 };
static const float HANDLE_TOLL = 0.02f; // More than the area that a hand on a hip hides.
static const char RECORD[] = "overview";

typedef struct looking {
    const km_loose *loose;
    km_journal *journal;
    km_overview *overview;
    km_likeness **likenesses;
    km_meter meter;
} looking;

// By Euler's formula. Loose specks count against it, so it is only a guide.
static float handle_count(const km_voxels *solid) {
    km_mesh mesh = km_isosurface(solid);
    float handles = 1 - ((float)mesh.vertex_count - (float)mesh.triangle_count / 2) / 2;
    km_mesh_free(&mesh);
    return fmaxf(handles, 0);
}

static km_glance glance_at(const km_scan *scan, const km_voxels *solid) {
    km_vec3 sum = {0};
    float area = 1e-30f, open = 0;
    for (const km_spot *spot = scan->spots; spot != scan->spots + scan->count; spot++) {
        bool is_clear = true;
        for (int step = 2; is_clear && step <= CLEAR_VOXELS; step++) {
            is_clear =
                !km_is_inside(solid, km_add_scaled(spot->position, spot->normal, (float)step * solid->side));
        }
        sum = km_add_scaled(sum, spot->position, spot->area);
        area += spot->area;
        open += is_clear ? spot->area : 0;
    }
    return (km_glance){km_scale(sum, 1 / area), area, open / (1 + HANDLE_TOLL * handle_count(solid))};
}

static km_scan look_at(const looking *l, const km_loose_frame *frame, km_glance *glance,
                       km_likeness **likeness) {
    const km_mesh *mesh = &frame->mesh;
    km_voxels solid = km_solid_voxels(mesh, l->loose->height);
    km_scan scan = km_scan_create(frame, &solid, l->loose->height);
    *glance = glance_at(&scan, &solid);
    km_voxels_free(&solid);
    if (likeness) {
        *likeness = km_likeness_create(
            &(km_likeness_frame){mesh->positions, mesh->triangles, mesh->triangle_count}, l->loose->height);
    }
    return scan;
}

static km_status look_at_frame(void *context, size_t index, km_error *error) {
    looking *l = context;
    uint32_t frame = (uint32_t)index, stride = l->overview->key_stride;
    km_loose_frame read;
    KM_TRY(km_loose_read(l->loose, frame, l->loose->has_colour, &read, error));
    km_scan scan = look_at(l, &read, &l->overview->glances[frame],
                           frame % stride ? NULL : &l->likenesses[frame / stride]);
    km_status status = scan.count > 0 ? km_scan_keep(&scan, l->journal, frame, error)
                                      : KM_FAIL(error, KM_ERROR_INVALID, "%s: its triangles have no area",
                                                km_loose_path(l->loose, frame));
    km_scan_free(&scan);
    km_loose_frame_free(&read);
    km_meter_tick(&l->meter);
    return status;
}

static km_status look_at_all(const km_loose *loose, km_journal *journal, const km_mesh *guest,
                             km_overview *overview, km_error *error) {
    uint32_t keys = overview->key_count;
    looking l = {loose, journal, overview, KM_NEW(km_likeness *, keys + 1)};
    km_meter_start(&l.meter, loose->progress, "Comparing frames", loose->frame_count);
    km_status status = km_parallel_try(loose->frame_count, look_at_frame, &l, error);
    l.likenesses[keys] = l.likenesses[0];
    if (status == KM_OK && guest) {
        km_scan scan = look_at(&l, &(km_loose_frame){*guest}, &overview->glances[loose->frame_count],
                               &l.likenesses[keys]);
        km_scan_free(&scan);
    }
    if (status == KM_OK) {
        km_likeness_matrix(KM_LIKENESS_SHAPE, l.likenesses, keys + 1, l.likenesses, keys + 1, KM_PI,
                           overview->distances, overview->yaws);
    }
    for (uint32_t k = 0; k < keys + (status == KM_OK && guest); k++) {
        km_likeness_free(l.likenesses[k]);
    }
    free(l.likenesses);
    return status;
}

// The arrays are one block, so that they are one record.
km_status km_overview_take(const km_loose *loose, km_journal *journal, const km_mesh *guest,
                           km_overview *overview, km_error *error) {
    uint32_t stride = (loose->frame_count + MOST_KEYS - 1) / MOST_KEYS,
             keys = (loose->frame_count + stride - 1) / stride;
    size_t cells = (size_t)(keys + 1) * (keys + 1);
    size_t size = 2 * cells * sizeof(float) + (loose->frame_count + 1) * sizeof(km_glance);
    float *block = km_allocate(size, 1);
    *overview = (km_overview){stride, keys, (km_glance *)(block + 2 * cells), block, block + cells};
    if (km_journal_read(journal, RECORD, 0, block, size, NULL) == KM_OK) {
        return KM_OK;
    }
    km_status status = look_at_all(loose, journal, guest, overview, error);
    status = status == KM_OK ? km_journal_put(journal, RECORD, 0, block, size, error) : status;
    if (status != KM_OK) {
        km_overview_free(overview);
    }
    return status;
}

void km_overview_free(km_overview *overview) {
    free(overview->distances);
    *overview = (km_overview){0};
}
