#include "capture/reconstruct/hull.h"

#include "base/parallel.h"

// The search for the hull ends at cells of which this many span it.
enum { SEARCH_CELLS = 24, MOST_CELLS = 1 << 18, MOST_LEVELS = 20, BLOCK = 4 };
static const float HALF_DIAGONAL = 0.8661f;

// The cameras that have not carved a point away.
typedef struct vote {
    uint32_t cameras, seeing;
    bool is_doubted; // A camera does not see it, though its silhouette does not leave the picture that way.
} vote;

// Few cones that cross by chance must not pass for the subject, least of all where a camera says that the
// subject does not go.
static bool is_carried(vote v) {
    uint32_t least = v.is_doubted || v.cameras > 3 ? 3 : 2;
    return v.seeing >= least && (v.is_doubted ? 2 * v.seeing > v.cameras : 3 * v.seeing >= v.cameras);
}

static void abstain(vote *v, const km_outline *outline, unsigned sides_passed) {
    v->is_doubted |= sides_passed ? !(sides_passed & outline->cut_sides) : !outline->cut_sides;
}

float km_hull_depth(km_outlines outlines, km_vec3 point, float most) {
    vote v = {0};
    float depth = most;
    for (const km_outline *o = outlines.of; o < outlines.of + outlines.count && depth > -most; o++) {
        if (o->area == 0) {
            continue;
        }
        v.cameras++;
        km_vec3 pixel = km_camera_project(&o->camera, point);
        if (km_camera_shows(&o->camera, pixel)) {
            float own = km_outline_inset(o, pixel);
            depth = KM_MIN(depth, own);
            v.seeing++;
        } else {
            abstain(&v, o, km_sides_passed(&o->camera, pixel, 0));
        }
    }
    return depth > -most && is_carried(v) ? depth : -most;
}

// An upper bound on how far a ball's picture reaches from its centre's, in pixels.
static float pixel_radius(const km_camera *camera, km_vec3 centre, float radius) {
    km_vec3 offset = km_subtract(centre, camera->position);
    float depth = km_dot(offset, camera->axes.z);
    return depth > radius ? fmaxf(camera->focal_x, camera->focal_y) * radius / (depth - radius) *
                                km_length(offset) / depth
                          : INFINITY;
}

// False only if the hull has no point in the ball.
static bool may_reach(km_outlines outlines, km_vec3 centre, float radius) {
    vote v = {0};
    for (const km_outline *o = outlines.of; o < outlines.of + outlines.count; o++) {
        if (o->area == 0) {
            continue;
        }
        v.cameras++;
        km_vec3 pixel = km_camera_project(&o->camera, centre);
        float reach = pixel_radius(&o->camera, centre, radius);
        bool is_lost = isnan(pixel.x) && km_distance(centre, o->camera.position) > 8 * radius;
        unsigned passed = km_sides_passed(&o->camera, pixel, reach);
        if (is_lost || passed) {
            abstain(&v, o, passed);
        } else if (!isnan(pixel.x) && !km_sides_passed(&o->camera, pixel, -reach) &&
                   km_outline_distance(o, pixel.x, pixel.y) > reach) {
            return false;
        } else {
            // Across the picture's edge, the part that shows may be carved while the rest goes unseen.
            v.seeing += isnan(pixel.x) || km_outline_distance(o, pixel.x, pixel.y) <= reach;
        }
    }
    return is_carried(v);
}

// A cube that holds the cameras and what they look at, with room to spare.
static float surround_cameras(km_outlines outlines, km_vec3 *middle) {
    km_camera *cameras = KM_NEW(km_camera, outlines.count);
    for (uint32_t i = 0; i < outlines.count; i++) {
        cameras[i] = outlines.of[i].camera;
    }
    static const float ROOM = 4, ROOM_IF_PARALLEL = 64;
    bool converge = km_cameras_focus(cameras, outlines.count, middle);
    *middle = converge ? *middle : cameras[0].position;
    float furthest = 0;
    for (uint32_t i = 0; i < outlines.count; i++) {
        furthest = fmaxf(furthest, km_distance(*middle, cameras[i].position));
    }
    free(cameras);
    return furthest * (converge ? ROOM : ROOM_IF_PARALLEL);
}

// Replaces each cell's centre by those of its eighths, of that side, which the hull may reach.
static size_t split_cells(km_outlines outlines, km_buffer *cells, float side) {
    km_buffer eighths = {0};
    for (size_t i = 0; i < 8 * (cells->size / sizeof(km_vec3)); i++) {
        km_vec3 corner = {i & 1 ? 1 : -1, i & 2 ? 1 : -1, i & 4 ? 1 : -1};
        km_vec3 centre = km_add_scaled(((const km_vec3 *)cells->bytes)[i / 8], corner, side / 2);
        if (may_reach(outlines, centre, HALF_DIAGONAL * side)) {
            km_buffer_append(&eighths, &centre, sizeof centre);
        }
    }
    km_buffer_free(cells);
    *cells = eighths;
    return eighths.size / sizeof(km_vec3);
}

// By an octree (Szeliski 1993).
bool km_hull_find(km_outlines outlines, km_box *box) {
    km_vec3 middle;
    float side = surround_cameras(outlines, &middle);
    km_buffer cells = {0};
    km_buffer_append(&cells, &middle, sizeof middle);
    size_t count = 1;
    for (int level = 0; level < MOST_LEVELS && count > 0 && count < MOST_CELLS; level++) {
        side /= 2;
        count = split_cells(outlines, &cells, side);
        if (count > 0) {
            km_box centres = km_box_around((const km_vec3 *)cells.bytes, count);
            km_vec3 half = {side / 2, side / 2, side / 2};
            *box = (km_box){km_subtract(centres.low, half), km_add(centres.high, half)};
            // The cells must be many as well, or a stray one far away would end the search.
            if (km_box_side(*box) > SEARCH_CELLS * side && count > 4 * SEARCH_CELLS * SEARCH_CELLS) {
                break;
            }
        }
    }
    km_buffer_free(&cells);
    return count > 0;
}

double km_hull_voxel_count(km_box box, float side) {
    km_vec3 size = km_subtract(box.high, box.low);
    return ((double)size.x / side + 4) * ((double)size.y / side + 4) * ((double)size.z / side + 4);
}

typedef struct carving {
    km_outlines outlines;
    km_voxels voxels;
} carving;

static void carve_block(const carving *c, const uint32_t first[3]) {
    const km_voxels *grid = &c->voxels;
    for (uint32_t z = first[2]; z < KM_MIN(first[2] + BLOCK, grid->size[2]); z++) {
        for (uint32_t y = first[1]; y < KM_MIN(first[1] + BLOCK, grid->size[1]); y++) {
            for (uint32_t x = first[0]; x < KM_MIN(first[0] + BLOCK, grid->size[0]); x++) {
                float depth = km_hull_depth(c->outlines, km_world_of_grid(grid, (km_vec3){x, y, z}),
                                            KM_HULL_BAND * grid->side);
                grid->fill[km_voxel_index(grid, x, y, z)] = km_fill_at_depth(depth, grid->side);
            }
        }
    }
}

static void carve_slab(void *context, size_t slab) {
    const carving *c = context;
    const float half = (BLOCK - 1) / 2.0f;
    uint32_t z = (uint32_t)slab * BLOCK;
    for (uint32_t y = 0; y < c->voxels.size[1]; y += BLOCK) {
        for (uint32_t x = 0; x < c->voxels.size[0]; x += BLOCK) {
            km_vec3 centre = km_world_of_grid(&c->voxels, (km_vec3){x + half, y + half, z + half});
            if (may_reach(c->outlines, centre, (2 * HALF_DIAGONAL * half + 1) * c->voxels.side)) {
                carve_block(c, (uint32_t[]){x, y, z});
            }
        }
    }
}

km_voxels km_hull_voxels(km_outlines outlines, km_box box, float side) {
    km_vec3 low = km_scale(box.low, 1 / side), high = km_scale(box.high, 1 / side);
    low = (km_vec3){floorf(low.x) - 1, floorf(low.y) - 1, floorf(low.z) - 1};
    uint32_t size[] = {high.x - low.x + 2, high.y - low.y + 2, high.z - low.z + 2};
    carving c = {outlines, km_voxels_create(km_scale(low, side), side, size)};
    km_parallel_for((size[2] + BLOCK - 1) / BLOCK, carve_slab, &c);
    return c.voxels;
}
