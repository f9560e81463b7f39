#include "author/jolts.h"

enum { SAMPLES = 256 };
static const float END_SHARE = 0.3f; // Of the margin. One bridge may begin on the frame that another ends on.

km_jolt_gauge km_jolt_gauge_create(const km_source *source, const km_body *body, const km_draft *takes,
                                   const km_footage *footage) {
    km_jolt_gauge gauge = {footage, source->clip_count, KM_NEW(km_frames, source->clip_count)};
    for (uint32_t t = 0; t < gauge.take_count; t++) {
        const km_frames *poses = &takes[t].nodes->reel.poses;
        gauge.samples[t] = km_frames_create(poses->frame_count, SAMPLES);
        for (size_t i = 0; i < (size_t)poses->frame_count * SAMPLES; i++) {
            size_t vertex = (2 * (i % SAMPLES) + 1) * source->mesh.vertex_count / ((size_t)2 * SAMPLES);
            gauge.samples[t].positions[i] =
                km_frame(poses, (uint32_t)(i / SAMPLES))[body->vertex_points[vertex]];
        }
    }
    return gauge;
}

void km_jolt_gauge_free(km_jolt_gauge *gauge) {
    for (uint32_t t = 0; t < gauge->take_count; t++) {
        km_frames_free(&gauge->samples[t]);
    }
    free(gauge->samples);
    *gauge = (km_jolt_gauge){0};
}

static float highest_jolt(const km_jolt_gauge *gauge, const km_bridge *bridge, int first, int last,
                          float margin) {
    km_vec3 places[3][SAMPLES];
    km_stride way = {0};
    float highest = 0, share = 0;
    for (int i = 0; i <= last - first; i++) {
        km_crossing crossing = km_bridge_cross(gauge->footage, bridge, first + i);
        const km_vec3 *a = km_frame(&gauge->samples[bridge->from], crossing.poses[0]),
                      *b = km_frame(&gauge->samples[bridge->to], crossing.poses[1]);
        km_yaw yaw = km_yaw_of(way.turn);
        float sum = 0;
        for (int v = 0; v < SAMPLES; v++) {
            km_vec3 now = places[i % 3][v] =
                km_add((km_vec3){way.x, 0, way.z}, km_turn(yaw, km_mix(a[v], b[v], crossing.share)));
            sum += i < 2 ? 0
                         : km_distance_squared(km_add(now, places[(i - 2) % 3][v]),
                                               km_scale(places[(i - 1) % 3][v], 2));
        }
        highest = fmaxf(highest, sqrtf(sum / SAMPLES) *
                                     (1 + margin * fmaxf(2 * sqrtf(share * (1 - share)), END_SHARE)));
        share = crossing.share;
        way = km_stride_then(way, crossing.stride);
    }
    return highest;
}

// A take is what leads up to a cut from its last pose.
float km_jolt_of_takes(const km_jolt_gauge *gauge) {
    float highest = 0;
    for (uint32_t t = 0; t < gauge->take_count; t++) {
        uint32_t last = gauge->footage[t].pose_count - 1;
        highest = fmaxf(highest, highest_jolt(gauge, &(km_bridge){t, last, t, 0, 1}, -(int)last, 0, 0));
    }
    return highest;
}

float km_jolt_of_bridge(const km_jolt_gauge *gauge, const km_bridge *bridge, float margin) {
    bool goes_on = bridge->landing + 1 < gauge->footage[bridge->to].pose_count;
    return highest_jolt(gauge, bridge, bridge->departure > 0 ? -1 : 0, (int)bridge->frames + goes_on, margin);
}
