#include "capture/reconstruct/figure.h"

#include "base/fail.h"
#include "capture/reconstruct/blame.h"
#include "capture/reconstruct/hull.h"
#include "capture/reconstruct/phantoms.h"
#include "capture/reconstruct/photo_hull.h"
#include "capture/reconstruct/stereo.h"
#include "capture/studio/painter.h"
#include "formats/bounds.h"
#include "geometry/box.h"
#include "geometry/isosurface.h"

enum { MOST_VOXELS = 1 << 28, CARVING_ROUNDS = 4, ROUGH_VOXELS = 64 };
static const float USUAL_VERTICES = 32000;

static km_status explain_empty_hull(const km_instant *instant, km_error *error) {
    km_outlines outlines = instant->outlines;
    float *harms = KM_NEW(float, outlines.count);
    km_measure_harm(outlines, harms);
    uint32_t worst = 0, smallest = 0;
    for (uint32_t i = 1; i < outlines.count; i++) {
        worst = harms[i] > harms[worst] ? i : worst;
        smallest = outlines.of[i].area < outlines.of[smallest].area ? i : smallest;
    }
    bool is_known = km_is_to_blame(harms, outlines.count, worst);
    free(harms);
    km_error_set(
        error, KM_ERROR_INVALID, "%s",
        is_known ? "the hull is empty, but not without this camera; check its calibration and its silhouette"
        : outlines.of[smallest].area == 0
            ? "the silhouette is empty, and the other cameras' hull is empty too"
            : "the hull is empty. This silhouette is the smallest, but no one camera is to blame; check that "
              "the "
              "calibrations go from the world to the camera, and that each is with its own pictures");
    return km_studio_locate(instant->studio, is_known ? worst : smallest, instant->frame, KM_ERROR_INVALID,
                            error);
}

static km_mesh surface_of(const km_voxels *voxels, km_outlines outlines) {
    km_mesh mesh = km_isosurface(voxels);
    km_drop_phantoms(&mesh, outlines, voxels->side);
    return mesh;
}

km_status km_choose_voxel(const km_instant *instant, float *voxel, km_error *error) {
    km_box box;
    if (!km_hull_find(instant->outlines, &box)) {
        return explain_empty_hull(instant, error);
    }
    km_voxels voxels = km_hull_voxels(instant->outlines, box, km_box_side(box) / ROUGH_VOXELS);
    km_mesh mesh = surface_of(&voxels, instant->outlines);
    float wish = voxels.side *
                 sqrtf((float)KM_MAX(mesh.vertex_count, ROUGH_VOXELS * ROUGH_VOXELS / 2) / USUAL_VERTICES);
    km_mesh_free(&mesh), km_voxels_free(&voxels);
    // 1, 2 or 5 times a power of ten, so that takes of one subject get the same.
    float decade = powf(10, floorf(log10f(wish))), digit = wish / decade;
    *voxel = decade * (digit < 1.5f ? 1.0f : digit < 3.2f ? 2.0f : digit < 6.5f ? 5.0f : 10.0f);
    return KM_OK;
}

static void refine(const km_instant *instant, km_method method, km_voxels *voxels, km_membrane *membrane) {
    km_outlines outlines = instant->outlines;
    km_plates plates =
        km_plates_create(instant->studio->cameras, instant->images, outlines, membrane, voxels->side);
    uint32_t stride = km_carving_stride(voxels);
    for (int round = 0; round < CARVING_ROUNDS; round += stride == 1, stride = (stride + 1) / 2) {
        if (km_carve_by_colour(voxels, stride, membrane, &plates, outlines)) {
            km_membrane_free(membrane);
            *membrane = km_membrane_create(surface_of(voxels, outlines));
            km_plates_look(&plates, membrane);
        } else if (stride == 1) {
            break;
        }
    }
    if (method == KM_METHOD_STEREO && plates.count > 1) {
        km_refine_by_stereo(membrane, &plates, outlines);
    }
    km_plates_free(&plates);
}

// A vertex that no camera sees takes the mean of its neighbours that are nearer to one that is seen.
static void spread_colours(const km_membrane *membrane, km_vec3 *colours, uint32_t *rings, uint32_t *queue,
                           uint32_t count) {
    for (uint32_t head = 0; head < count; head++) {
        uint32_t v = queue[head];
        float nearer = 0;
        for (uint32_t i = membrane->fans.first[v]; i < membrane->fans.first[v + 1]; i++) {
            uint32_t other = membrane->fans.blades[i].next;
            if (rings[other] == 0) {
                rings[queue[count++] = other] = rings[v] + 1;
            } else if (rings[other] < rings[v]) {
                colours[v] = km_mix(colours[v], colours[other], 1 / ++nearer);
            }
        }
    }
}

static void paint(const km_instant *instant, km_membrane *membrane) {
    km_mesh *mesh = &membrane->mesh;
    km_painter painter =
        km_painter_create(instant->studio->cameras, instant->images, instant->outlines.count, mesh);
    km_vec3 *colours = KM_NEW(km_vec3, mesh->vertex_count);
    uint32_t *rings = KM_NEW(uint32_t, mesh->vertex_count), *queue = KM_NEW(uint32_t, mesh->vertex_count),
             seen = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (km_painter_colour(&painter, mesh->positions[v], membrane->normals[v], &colours[v])) {
            rings[queue[seen++] = v] = 1;
        }
    }
    spread_colours(membrane, colours, rings, queue, seen);
    mesh->colours = seen > 0 ? km_allocate(mesh->vertex_count, 4) : NULL;
    for (uint32_t v = 0; mesh->colours && v < mesh->vertex_count; v++) {
        km_colour_to_bytes(colours[v], mesh->colours + 4 * (size_t)v);
    }
    km_painter_free(&painter);
    free(colours), free(rings), free(queue);
}

static km_status check_hull(const km_instant *instant, const km_mesh *hull, km_box box, float voxel,
                            km_error *error) {
    if (hull->vertex_count > KM_MAX_FILE_VERTICES / 2) {
        return KM_FAIL(error, KM_ERROR_LIMIT,
                       "frame %u: %u vertices are too many; give a --voxel larger than %g", instant->frame,
                       hull->vertex_count, voxel);
    }
    if (hull->vertex_count == 0 && voxel > km_box_side(box) / 8) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "frame %u: the hull is empty, since the subject is at most %.3g m long and a voxel %g "
                       "m; --voxel is in metres",
                       instant->frame, km_box_side(box), voxel);
    }
    return hull->vertex_count == 0 ? explain_empty_hull(instant, error) : KM_OK;
}

km_status km_shape_figure(const km_instant *instant, const km_reconstruct_options *options, km_mesh *mesh,
                          km_error *error) {
    *mesh = (km_mesh){0};
    km_box box;
    if (!km_hull_find(instant->outlines, &box)) {
        return explain_empty_hull(instant, error);
    }
    if (km_hull_voxel_count(box, options->voxel) > MOST_VOXELS) {
        return KM_FAIL(error, KM_ERROR_LIMIT,
                       "frame %u: a subject %.3g m long takes more than %d voxels of %g m; give a larger "
                       "--voxel, or check \"units\"",
                       instant->frame, km_box_side(box), MOST_VOXELS, options->voxel);
    }
    km_voxels voxels = km_hull_voxels(instant->outlines, box, options->voxel);
    km_membrane membrane = km_membrane_create(surface_of(&voxels, instant->outlines));
    km_status status = check_hull(instant, &membrane.mesh, box, options->voxel, error);
    if (status == KM_OK) {
        if (options->method != KM_METHOD_VISUAL_HULL) {
            refine(instant, options->method, &voxels, &membrane);
        }
        paint(instant, &membrane);
        *mesh = membrane.mesh;
        membrane.mesh = (km_mesh){0};
    }
    km_membrane_free(&membrane), km_voxels_free(&voxels);
    return status;
}
