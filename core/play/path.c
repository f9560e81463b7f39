#include "play/path.h"

static const float WIDEST_END_COSINE = 0.5f; // An end leaves at most 60 degrees off its chord.

static km_vec3 point_at(const km_path *path, uint32_t index) {
    return (km_vec3){path->points[index].x, 0, path->points[index].z};
}

static km_vec3 chord(const km_path *path, uint32_t piece) {
    return km_subtract(point_at(path, piece + 1), point_at(path, piece));
}

// That of the circle through a point and its neighbours. Zero where the path turns straight back.
static km_vec3 inner_tangent(const km_path *path, uint32_t index) {
    km_vec3 in = chord(path, index - 1), out = chord(path, index);
    if (km_dot(km_normalize(in), km_normalize(out)) < -0.95f) {
        return (km_vec3){0};
    }
    return km_normalize(
        km_add_scaled(km_scale(km_normalize(in), km_length(out)), km_normalize(out), km_length(in)));
}

// An end mirrors the tangent at the other end of its piece, as a circle does.
static km_vec3 tangent(const km_path *path, uint32_t index) {
    if (index > 0 && index + 1 < path->count) {
        return inner_tangent(path, index);
    }
    km_vec3 way = km_normalize(chord(path, index == 0 ? 0 : index - 1));
    km_vec3 other = path->count > 2 ? inner_tangent(path, index == 0 ? 1 : index - 1) : way;
    float cosine = km_dot(other, way);
    return cosine > WIDEST_END_COSINE ? km_subtract(km_scale(way, 2 * cosine), other) : way;
}

static km_vec3 handle(km_vec3 direction, km_vec3 across) {
    float cosine = fmaxf(km_dot(direction, km_normalize(across)), 0);
    return km_scale(direction, km_length(across) * 2 / (3 * (1 + cosine)));
}

km_path_mark km_path_start(const km_path *path, uint32_t piece) {
    km_vec3 from = point_at(path, piece);
    km_path_mark mark = {.piece = piece, .position = from, .at_end = piece + 1 == path->count};
    if (!mark.at_end) {
        km_vec3 to = point_at(path, piece + 1), across = chord(path, piece);
        mark.controls[0] = from;
        mark.controls[1] = km_add(from, handle(tangent(path, piece), across));
        mark.controls[2] = km_subtract(to, handle(tangent(path, piece + 1), across));
        mark.controls[3] = to;
    }
    return mark;
}

float km_path_advance(const km_path *path, km_path_mark *mark, float distance) {
    if (mark->at_end) {
        return 0;
    }
    km_vec3 before = mark->position;
    const km_vec3 *c = mark->controls;
    float t = fmaxf(mark->along + distance / km_distance(c[0], c[3]), nextafterf(mark->along, 1));
    if (t < 1) {
        km_vec3 middle = km_mix(c[1], c[2], t);
        mark->position =
            km_mix(km_mix(km_mix(c[0], c[1], t), middle, t), km_mix(middle, km_mix(c[2], c[3], t), t), t);
        mark->along = t;
    } else {
        *mark = km_path_start(path, mark->piece + 1);
    }
    return km_distance(before, mark->position);
}
