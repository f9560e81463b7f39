#include "character/space.h"

#include "base/memory.h"

static const float INSIDE = 1e-10f; // A squared miss that is only rounding.

typedef struct nearest {
    float weights[KM_MAX_CORNERS];
    float miss_squared;
} nearest;

static km_vec3 scaled(const km_motion *motion, const float *values) {
    float v[KM_MAX_PARAMETERS] = {0};
    for (uint32_t a = 0; a < motion->axis_count; a++) {
        v[a] = values[a] * motion->axes[a].scale;
    }
    return (km_vec3){v[0], v[1], v[2]};
}

// The origin's projection onto the flat through the corners in the bit set `face`. False if it has no extent.
static bool project(const km_vec3 *corners, unsigned face, float *weights) {
    int index[KM_MAX_CORNERS] = {0}, count = 0;
    for (int c = 0; c < KM_MAX_CORNERS; c++) {
        weights[c] = 0;
        if (face >> c & 1) {
            index[count++] = c;
        }
    }
    // Edges that the face lacks are made up at right angles to it, so one formula serves every dimension.
    km_vec3 origin = corners[index[0]], edges[3];
    for (int e = 0; e < 3; e++) {
        edges[e] = km_subtract(corners[index[e + 1]], origin);
    }
    edges[2] = count == 3 ? km_cross(edges[0], edges[1]) : edges[2];
    weights[index[0]] = 1;
    for (int e = 0; e + 1 < count; e++) {
        km_vec3 across = count == 2 ? edges[0] : km_cross(edges[(e + 1) % 3], edges[(e + 2) % 3]);
        float extent = km_dot(across, edges[e]);
        if (!(fabsf(extent) > 1e-4f * km_length(across) * km_length(edges[e]))) {
            return false;
        }
        weights[index[e + 1]] = -km_dot(across, origin) / extent;
        weights[index[0]] -= weights[index[e + 1]];
    }
    return true;
}

// If the projection falls outside a face, the nearest point is on a side opposite a negative weight.
static void approach(const km_vec3 *corners, unsigned face, nearest *best) {
    nearest here;
    bool solid = project(corners, face, here.weights), inside = solid;
    km_vec3 point = {0};
    for (int c = 0; c < KM_MAX_CORNERS; c++) {
        if ((face >> c & 1) && (!solid || here.weights[c] < 0)) {
            approach(corners, face & ~(1U << c), best);
            inside = false;
        }
        point = km_add_scaled(point, corners[c], here.weights[c]);
    }
    here.miss_squared = km_dot(point, point);
    if (inside && here.miss_squared < best->miss_squared) {
        *best = here;
    }
}

typedef float lanes __attribute__((vector_size(16)));
typedef int lane_masks __attribute__((vector_size(16)));

// A request outside the space is tried against every box, so this is one vector: the axes, and a lane scaled
// to 0.
static float box_miss_squared(const km_simplex *simplex, lanes parameters, lanes scales) {
    lanes low = {simplex->low[0], simplex->low[1], simplex->low[2]};
    lanes high = {simplex->high[0], simplex->high[1], simplex->high[2]};
    lanes under = low - parameters, over = parameters - high;
    lanes miss = (lanes)(((lane_masks)under & (under > 0)) | ((lane_masks)over & (over > 0))) * scales;
    miss *= miss;
    return miss[0] + miss[1] + miss[2];
}

// Most spaces are triangles on a plane, and most requests lie in the one that the last did.
static bool lies_in_triangle(const km_vec3 *corners, nearest *found) {
    float total = 0;
    *found = (nearest){0};
    for (int c = 0; c < 3; c++) {
        total += found->weights[c] = km_cross(corners[(c + 1) % 3], corners[(c + 2) % 3]).z;
    }
    bool inside = fabsf(total) > INSIDE;
    for (int c = 0; inside && c < 3; c++) {
        found->weights[c] /= total;
        inside = found->weights[c] >= 0;
    }
    return inside;
}

static km_mixture mix(const km_sections *data, const km_motion *motion, uint32_t simplex, nearest found) {
    km_mixture m = {.simplex = simplex, .miss = sqrtf(found.miss_squared)};
    float total = 0;
    for (uint32_t c = 0; c < motion->corner_count; c++) {
        uint32_t index = data->simplices[motion->first_simplex + simplex].nodes[c];
        const km_node *node = &data->nodes[index];
        float share = found.weights[c];
        if (share <= 0) {
            continue;
        }
        for (uint32_t a = 0; a < motion->axis_count; a++) {
            m.parameters[a] += share * node->parameters[a];
        }
        m.speed += share * node->speed;
        m.turn += share * node->turn;
        // Speed and turn are amounts over a cycle's time, and that time is blended too. Dividing by it here
        // makes the two ratios come out exactly.
        m.weights[m.count] = km_motion_loops(motion) ? share / node->seconds : share;
        total += m.weights[m.count];
        m.nodes[m.count] = index;
        m.first_poses[m.count++] = node->first_pose;
    }
    for (uint32_t i = 0; i < m.count; i++) {
        m.weights[i] /= total;
        m.seconds += m.weights[i] * data->nodes[m.nodes[i]].seconds;
    }
    return m;
}

km_mixture km_space_locate(const km_sections *data, const km_motion *motion, const float *parameters,
                           uint32_t hint) {
    km_vec3 wish = scaled(motion, parameters);
    lanes asked = {0}, scales = {0};
    for (uint32_t a = 0; a < motion->axis_count; a++) {
        asked[a] = parameters[a];
        scales[a] = motion->axes[a].scale;
    }
    nearest best = {{1}, INFINITY};
    uint32_t best_simplex = 0, index = hint % motion->simplex_count;
    for (uint32_t tried = 0; tried < motion->simplex_count && best.miss_squared > INSIDE; tried++) {
        const km_simplex *simplex = &data->simplices[motion->first_simplex + index];
        float before = best.miss_squared;
        if (box_miss_squared(simplex, asked, scales) < before) {
            km_vec3 corners[KM_MAX_CORNERS] = {0};
            for (uint32_t c = 0; c < motion->corner_count; c++) {
                corners[c] = km_subtract(scaled(motion, data->nodes[simplex->nodes[c]].parameters), wish);
            }
            nearest within;
            if (motion->axis_count == 2 && motion->corner_count == 3 && lies_in_triangle(corners, &within)) {
                return mix(data, motion, index, within);
            }
            approach(corners, (1U << motion->corner_count) - 1, &best);
            best_simplex = best.miss_squared < before ? index : best_simplex;
        }
        index = index + 1 < motion->simplex_count ? index + 1 : 0;
    }
    return mix(data, motion, best_simplex, best);
}
