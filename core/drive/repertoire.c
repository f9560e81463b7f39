#include "drive/repertoire.h"

enum { SAMPLES = 64 };

// The first is the frame that the character starts in, and the others are spread evenly.
static km_frames sample(const km_anatomy *anatomy) {
    const km_sections *data = &anatomy->character->data;
    uint32_t count = KM_MIN(anatomy->still_count, SAMPLES);
    km_frames samples = km_frames_create(1 + count, data->summary->point_count);
    km_anatomy_frame(anatomy, data->nodes[data->motions[data->summary->start_motion].first_node].first_pose,
                     samples.positions);
    for (uint32_t i = 0; i < count; i++) {
        km_anatomy_still(anatomy, (uint32_t)((2 * (uint64_t)i + 1) * anatomy->still_count / count / 2),
                         km_frame(&samples, 1 + i));
    }
    return samples;
}

static km_surface surface_of(const km_sections *data, const km_frames *samples) {
    uint32_t *corners = KM_NEW(uint32_t, data->triangles_count);
    for (size_t i = 0; i < data->triangles_count; i++) {
        corners[i] = data->vertex_points[data->triangles[i]];
    }
    km_surface surface = km_surface_create(corners, (uint32_t)(data->triangles_count / 3), samples, 1);
    free(corners);
    return surface;
}

km_repertoire *km_repertoire_create(const km_character *character, km_drive_model model) {
    km_repertoire *r = KM_NEW(km_repertoire, 1);
    *r = (km_repertoire){model, km_anatomy_create(character)};
    r->links = km_links_find(&r->anatomy);
    km_frames samples = sample(&r->anatomy);
    r->surface = surface_of(&character->data, &samples);
    r->blender = km_blender_create(&r->surface);
    r->bindings = km_bind(&r->anatomy, &r->surface, r->blender, &samples);
    km_frames_free(&samples);
    if (model == KM_MODEL_PARTS || model == KM_MODEL_WHOLE) {
        r->deformer =
            km_deformer_create(&r->anatomy, &r->surface, r->blender, r->bindings, model == KM_MODEL_WHOLE);
    }
    return r;
}

void km_repertoire_free(km_repertoire *repertoire) {
    if (repertoire) {
        km_deformer_free(repertoire->deformer);
        free(repertoire->bindings);
        km_blender_free(repertoire->blender);
        km_surface_free(&repertoire->surface);
        km_buffer_free(&repertoire->links);
        km_anatomy_free(&repertoire->anatomy);
        free(repertoire);
    }
}
