#include "author/shots.h"

#include "base/fail.h"
#include "base/meter.h"
#include "base/notify.h"
#include "base/parallel.h"
#include "capture/studio/shots.h"

enum { LONGEST_SIDE = 2048 }; // Pixels: what any GPU takes.

typedef struct session {
    km_gallery *gallery;
    const km_sitting *sitting;
    const km_progress *progress;
    uint32_t clip;
    km_studio studio;
    km_studio_shot *shots; // [camera], of the look in hand.
    km_ladder *ladders;
} session;

// From the character's own frame, through the clip's files, which share the studio's coordinates.
static km_vec3 into_studio(const session *s, const km_sitter *sitter, km_vec3 own) {
    const km_source *source = s->gallery->source;
    km_vec3 world = km_add(sitter->position, km_turn(km_yaw_of(sitter->yaw), own));
    world.y += source->floor;
    return km_to_world(s->studio.coordinates, km_from_world(source->clips[s->clip].coordinates, world));
}

static km_vec3 out_of_studio(const session *s, const km_sitter *sitter, km_vec3 point) {
    const km_source *source = s->gallery->source;
    km_vec3 world =
        km_to_world(source->clips[s->clip].coordinates, km_from_world(s->studio.coordinates, point));
    world.y -= source->floor;
    return km_turn(km_yaw_of(-sitter->yaw), km_subtract(world, sitter->position));
}

static km_shot describe(const session *s, const km_sitter *sitter, uint32_t camera) {
    const km_studio_shot *seen = &s->shots[camera];
    km_vec3 position = out_of_studio(s, sitter, seen->position),
            origin = into_studio(s, sitter, (km_vec3){0});
    km_shot shot = {camera, .position = {position.x, position.y, position.z}};
    float scale = s->gallery->source->clips[s->clip].coordinates.unit / s->studio.coordinates.unit;
    for (size_t column = 0; column < 4; column++) {
        km_vec3 axis = {column == 0, column == 1, column == 2};
        km_vec3 way = column < 3 ? km_subtract(into_studio(s, sitter, axis), origin) : origin;
        float rows[3];
        for (size_t row = 0; row < 3; row++) {
            const float *p = seen->projection + 4 * row;
            rows[row] = scale * (km_dot((km_vec3){p[0], p[1], p[2]}, way) + (column < 3 ? 0 : p[3]));
        }
        shot.matrix[column] = rows[0] / (float)seen->pixels.width;
        shot.matrix[4 + column] = rows[2] - rows[1] / (float)seen->pixels.height;
        shot.matrix[8 + column] = rows[2];
    }
    return shot;
}

static uint32_t shelve_shape(const session *s, const km_frames *points) {
    km_rung shape = {KM_BLOB_POINTS};
    for (uint32_t i = 0; i < points->vertex_count; i++) {
        km_vec3 p = km_scale(points->positions[s->sitting->order[i]], 1 / s->sitting->point_unit);
        int16_t steps[] = {(int16_t)lrintf(km_clamp(p.x, -INT16_MAX, INT16_MAX)),
                           (int16_t)lrintf(km_clamp(p.y, -INT16_MAX, INT16_MAX)),
                           (int16_t)lrintf(km_clamp(p.z, -INT16_MAX, INT16_MAX))};
        km_buffer_append(&shape.bytes, steps, sizeof steps);
    }
    return km_shelve_rung(&s->gallery->shelf, &shape);
}

static void compress(void *context, size_t camera) {
    const session *s = context;
    const km_pixels *pixels = &s->shots[camera].pixels;
    if (pixels->rgba) {
        s->ladders[camera] = km_ladder_create(pixels, NULL, km_ladder_height(pixels));
    }
}

static void shelve_shots(session *s, const km_sitter *sitter, km_look *look) {
    km_parallel_for(s->studio.camera_count, compress, s);
    for (uint32_t camera = 0; camera < s->studio.camera_count; camera++) {
        if (s->shots[camera].pixels.rgba) {
            km_shot shot = describe(s, sitter, camera);
            shot.image_count = s->ladders[camera].count;
            shot.first_image = km_shelve_ladder(&s->gallery->shelf, &s->ladders[camera]);
            km_buffer_append(&s->gallery->shots, &shot, sizeof shot);
            look->shot_count++;
        }
    }
    if (s->sitting->order && look->shot_count > 0) {
        look->shape = shelve_shape(s, &sitter->points);
    }
}

static km_status shoot_look(session *s, uint32_t index, km_look *look, km_error *error) {
    km_sitter sitter = s->sitting->sitter(s->sitting->context, s->clip, index);
    km_mesh cloud = {sitter.points.vertex_count, .positions = KM_NEW(km_vec3, sitter.points.vertex_count)};
    for (uint32_t v = 0; v < cloud.vertex_count; v++) {
        cloud.positions[v] = into_studio(s, &sitter, sitter.points.positions[v]);
    }
    uint32_t frame = s->gallery->source->clips[s->clip].looks[index].studio_frame;
    km_status status = km_studio_shots(&s->studio, frame, &cloud, LONGEST_SIDE, s->shots, error);
    if (status == KM_OK) {
        shelve_shots(s, &sitter, look);
        km_studio_shots_free(s->shots, s->studio.camera_count);
    }
    km_mesh_free(&cloud);
    km_frames_free(&sitter.points);
    return status;
}

static km_status shoot_clip(session *s, km_error *error) {
    const km_source_clip *clip = &s->gallery->source->clips[s->clip];
    uint32_t last = clip->looks[clip->look_count - 1].studio_frame, failures = 0, unseen = 0;
    if (last >= s->studio.frame_count) {
        return KM_FAIL(
            error, KM_ERROR_INVALID,
            "clip \"%s\" ends at studio frame %u, but %s has frames 0 to %u; set the clip's \"studio_frame\"",
            clip->name, last, clip->studio, s->studio.frame_count - 1);
    }
    km_meter meter;
    km_meter_start(&meter, s->progress, "Cropping camera images", clip->look_count);
    for (uint32_t k = 0; k < clip->look_count; k++) {
        km_look *look = &s->gallery->looks[s->gallery->firsts[s->clip] + k];
        km_error trouble;
        if (shoot_look(s, k, look, &trouble) == KM_OK) {
            unseen += look->shot_count == 0;
        } else if (failures++ == 0) {
            km_notify(s->progress, KM_NOTICE_WARNING, "%s; such frames get no camera images",
                      trouble.message);
        }
        KM_TRY(km_gallery_check_size(s->gallery, error));
        km_meter_tick(&meter);
    }
    if (unseen > 0) {
        km_notify(s->progress, KM_NOTICE_WARNING,
                  "no camera of %s shows %u frames of \"%s\"; the clip's files must be in the calibration's "
                  "coordinates",
                  clip->studio, unseen, clip->name);
    }
    return KM_OK;
}

static km_status visit_studio(session *s, km_error *error) {
    const km_source_clip *clip = &s->gallery->source->clips[s->clip];
    km_error trouble;
    if (km_studio_open(clip->studio, NULL, &s->studio, &trouble) != KM_OK) {
        km_notify(s->progress, KM_NOTICE_WARNING, "%s; \"%s\" gets no camera images", trouble.message,
                  clip->name);
        return KM_OK;
    }
    s->shots = KM_NEW(km_studio_shot, s->studio.camera_count);
    s->ladders = KM_NEW(km_ladder, s->studio.camera_count);
    km_status status = shoot_clip(s, error);
    free(s->shots);
    free(s->ladders);
    km_studio_close(&s->studio);
    return status;
}

km_status km_gallery_shoot(km_gallery *gallery, const km_sitting *sitting, const km_progress *progress,
                           km_error *error) {
    for (uint32_t c = 0; c < gallery->source->clip_count; c++) {
        KM_TRY(gallery->source->clips[c].studio
                   ? visit_studio(&(session){gallery, sitting, progress, c}, error)
                   : KM_OK);
    }
    for (uint32_t k = 1; k < gallery->count; k++) {
        gallery->looks[k].first_shot = gallery->looks[k - 1].first_shot + gallery->looks[k - 1].shot_count;
    }
    return KM_OK;
}
