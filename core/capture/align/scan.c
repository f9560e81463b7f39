#include "capture/align/scan.h"

#include "base/fail.h"
#include "base/random.h"
#include "geometry/nearest.h"
#include "geometry/normals.h"
#include "geometry/voxelise.h"

enum {
    VOXELS_PER_HEIGHT = 128,
    MOST_SPOTS = 60000, // Six times a person's. A larger surface gets wider spacing.
    SLOT_COUNT = 1 << 18,
    MOST_CUTS = 256, // Of a triangle's edge.
};
static const float NEIGHBOURHOOD = 1.5f; // Spacings over which normals and colour slopes are found.
static const float PROBE_DEPTH = 1.3f;   // Voxels: far enough from the surface to be surely on one side.
static const char RECORD[] = "scan";

km_voxels km_solid_voxels(const km_mesh *mesh, float height) {
    return km_voxelise(mesh->positions, mesh->triangles, mesh->triangle_count, height / VOXELS_PER_HEIGHT);
}

// Sums the pieces of surface in each cube of a grid, the two sides of a thin part apart.
typedef struct gathering {
    km_vec3 origin;
    float spacing;
    uint32_t count;
    uint32_t *slots; // One more than the number of a sum, or 0.
    uint64_t *keys;
    km_spot *sums;
} gathering;

static void gather(gathering *g, km_spot piece) {
    static const float SAME_SIDE = -0.3f; // Lets the steps of a voxel surface join.
    km_vec3 cube = km_scale(km_subtract(piece.position, g->origin), 1 / g->spacing);
    uint64_t key =
        (uint64_t)(int64_t)cube.x << 42 ^ (uint64_t)(int64_t)cube.y << 21 ^ (uint64_t)(int64_t)cube.z;
    uint64_t slot = km_random_bits(&(km_random){key}) % SLOT_COUNT;
    for (; g->slots[slot]; slot = (slot + 1) % SLOT_COUNT) {
        uint32_t i = g->slots[slot] - 1;
        if (g->keys[i] == key && km_dot(g->sums[i].normal, piece.normal) >= SAME_SIDE * g->sums[i].area) {
            break;
        }
    }
    if (!g->slots[slot]) {
        if (g->count == SLOT_COUNT / 2) {
            return;
        }
        g->keys[g->count] = key;
        g->slots[slot] = ++g->count;
    }
    km_spot *sum = &g->sums[g->slots[slot] - 1];
    *sum = (km_spot){km_add_scaled(sum->position, km_subtract(piece.position, g->origin), piece.area),
                     km_add_scaled(sum->normal, piece.normal, piece.area),
                     km_add_scaled(sum->colour, piece.colour, piece.area), sum->area + piece.area};
}

// Cuts the triangle into like ones, none longer than the spacing, or half that if they have colour to
// average.
static void gather_triangle(gathering *g, const km_loose_frame *frame, uint32_t triangle) {
    const km_mesh *mesh = &frame->mesh;
    const uint32_t *corners = mesh->triangles + 3 * (size_t)triangle;
    bool has_colour = frame->palette.mesh.triangles != NULL;
    float longest = 0;
    for (int k = 0; k < 3; k++) {
        longest =
            fmaxf(longest, km_distance(mesh->positions[corners[k]], mesh->positions[corners[(k + 1) % 3]]));
    }
    int cuts = 1 + (int)fminf(longest / g->spacing * (mesh->image_count ? 2.0f : 1.0f), MOST_CUTS);
    km_vec3 across = km_area_vector(mesh->positions, corners);
    km_spot piece = {.normal = km_normalize(across), .area = km_length(across) / (float)(2 * cuts * cuts)};
    for (int i = 0; piece.area > 0 && i < cuts * cuts; i++) {
        int row = i / cuts, column = i % cuts;
        float u = ((float)row + 1 / 3.0f) / (float)cuts, v = ((float)column + 1 / 3.0f) / (float)cuts;
        bool is_folded = row + column >= cuts;
        float weights[3] = {0, is_folded ? 1 - u : u, is_folded ? 1 - v : v};
        weights[0] = 1 - weights[1] - weights[2];
        piece.position = km_interpolate(mesh->positions, corners, weights);
        piece.colour = has_colour ? km_palette_colour(&frame->palette, triangle, weights) : (km_vec3){0};
        gather(g, piece);
    }
}

static km_scan sample(const km_loose_frame *frame, km_vec3 origin, float height) {
    float area = km_mesh_area(&frame->mesh);
    gathering g = {origin,
                   fmaxf(KM_SPOT_SPACING * height, sqrtf(2 * area / MOST_SPOTS)),
                   0,
                   KM_NEW(uint32_t, SLOT_COUNT),
                   KM_NEW(uint64_t, SLOT_COUNT / 2),
                   KM_NEW(km_spot, SLOT_COUNT / 2)};
    for (uint32_t t = 0; t < frame->mesh.triangle_count; t++) {
        gather_triangle(&g, frame, t);
    }
    km_scan scan = {g.count, KM_NEW(km_spot, g.count)};
    for (uint32_t i = 0; i < g.count; i++) {
        km_spot sum = g.sums[i];
        float share = 1 / fmaxf(sum.area, 1e-30f);
        scan.spots[i] = (km_spot){km_add_scaled(origin, sum.position, share), km_normalize(sum.normal),
                                  km_scale(sum.colour, share), sum.area};
    }
    free(g.slots);
    free(g.keys);
    free(g.sums);
    return scan;
}

// 1 if the spot faces out of the solid, -1 if into it, and 0 if that cannot be told.
static int outwardness(const km_spot *spot, const km_voxels *solid) {
    km_vec3 step = km_scale(spot->normal, PROBE_DEPTH * solid->side);
    return km_is_inside(solid, km_subtract(spot->position, step)) -
           km_is_inside(solid, km_add(spot->position, step));
}

static bool is_buried(const km_spot *spot, const km_voxels *solid) {
    bool buried = true;
    for (int step = -2; buried && step <= 2; step++) {
        buried =
            km_is_inside(solid, km_add_scaled(spot->position, spot->normal, (float)step * solid->side / 2));
    }
    return buried;
}

// Turns the spots outwards, and drops those where pieces overlap.
static void keep_outer_surface(km_scan *scan, const km_voxels *solid) {
    int vote = 0;
    for (uint32_t i = 0; i < scan->count; i++) {
        vote += outwardness(&scan->spots[i], solid);
    }
    uint32_t kept = 0;
    for (uint32_t i = 0; i < scan->count; i++) {
        km_spot spot = scan->spots[i];
        int own = outwardness(&spot, solid);
        spot.normal = km_scale(spot.normal, (own ? own : vote) < 0 ? -1 : 1);
        scan->spots[kept] = spot;
        kept += !is_buried(&spot, solid);
    }
    scan->count = kept;
}

static void smooth_normals(km_scan *scan, float height) {
    km_finder *finder = km_finder_create(scan->spots, scan->count);
    km_spot *smooth = km_duplicate(scan->spots, scan->count, sizeof *smooth);
    km_buffer room = {0};
    for (uint32_t i = 0, count; i < scan->count; i++) {
        const km_spot *spot = &scan->spots[i];
        const uint32_t *near =
            km_finder_within(finder, spot->position, NEIGHBOURHOOD * KM_SPOT_SPACING * height, &room, &count);
        km_vec3 sum = {0};
        for (uint32_t k = 0; k < count; k++) {
            const km_spot *other = &scan->spots[near[k]];
            sum =
                km_add_scaled(sum, other->normal, km_dot(other->normal, spot->normal) > 0 ? other->area : 0);
        }
        smooth[i].normal = km_normalize(sum);
    }
    km_buffer_free(&room);
    km_finder_free(finder);
    free(scan->spots);
    scan->spots = smooth;
}

// Least squares in the tangent plane, where the neighbours are taken to lie evenly all round.
static km_shading shading_at(const km_scan *scan, const km_spot *spot, const uint32_t *near, uint32_t count) {
    km_shading shading = {0};
    float spread = 1e-30f;
    for (uint32_t k = 0; k < count; k++) {
        const km_spot *other = &scan->spots[near[k]];
        km_vec3 offset = km_subtract(other->position, spot->position),
                change = km_subtract(other->colour, spot->colour);
        offset = km_add_scaled(offset, spot->normal, -km_dot(offset, spot->normal));
        if (km_dot(other->normal, spot->normal) > 0) {
            shading.slopes[0] = km_add_scaled(shading.slopes[0], offset, change.x);
            shading.slopes[1] = km_add_scaled(shading.slopes[1], offset, change.y);
            shading.slopes[2] = km_add_scaled(shading.slopes[2], offset, change.z);
            spread += km_dot(offset, offset) / 2;
        }
    }
    for (int c = 0; c < 3; c++) {
        shading.slopes[c] = km_scale(shading.slopes[c], 1 / spread);
    }
    return shading;
}

static bool has_pattern(const km_scan *scan) {
    static const float LEAST_CONTRAST = 0.02f;
    for (uint32_t i = 1; i < scan->count; i++) {
        if (km_distance(scan->spots[i].colour, scan->spots[0].colour) > LEAST_CONTRAST) {
            return true;
        }
    }
    return false;
}

static void index_spots(km_scan *scan, float height) {
    scan->finder = km_finder_create(scan->spots, scan->count);
    scan->shadings = has_pattern(scan) ? KM_NEW(km_shading, scan->count) : NULL;
    km_buffer room = {0};
    for (uint32_t i = 0, count; scan->shadings && i < scan->count; i++) {
        const uint32_t *near = km_finder_within(scan->finder, scan->spots[i].position,
                                                NEIGHBOURHOOD * KM_SPOT_SPACING * height, &room, &count);
        scan->shadings[i] = shading_at(scan, &scan->spots[i], near, count);
    }
    km_buffer_free(&room);
}

km_scan km_scan_create(const km_loose_frame *frame, const km_voxels *solid, float height) {
    km_scan scan = sample(frame, solid->origin, height);
    keep_outer_surface(&scan, solid);
    smooth_normals(&scan, height);
    index_spots(&scan, height);
    return scan;
}

void km_scan_free(km_scan *scan) {
    free(scan->spots);
    free(scan->shadings);
    km_finder_free(scan->finder);
    *scan = (km_scan){0};
}

km_status km_scan_keep(const km_scan *scan, km_journal *journal, uint32_t frame, km_error *error) {
    return km_journal_put(journal, RECORD, frame, scan->spots, scan->count * sizeof(km_spot), error);
}

km_status km_scan_read(const km_loose *loose, const km_journal *journal, uint32_t frame, km_scan *scan,
                       km_error *error) {
    km_buffer bytes = {0};
    if (km_journal_get(journal, RECORD, frame, &bytes)) {
        *scan = (km_scan){(uint32_t)(bytes.size / sizeof(km_spot)), (km_spot *)bytes.bytes};
        index_spots(scan, loose->height);
        return KM_OK;
    }
    km_buffer_free(&bytes);
    km_loose_frame read;
    KM_TRY(km_loose_read(loose, frame, loose->has_colour, &read, error));
    km_voxels solid = km_solid_voxels(&read.mesh, loose->height);
    *scan = km_scan_create(&read, &solid, loose->height);
    km_voxels_free(&solid);
    km_loose_frame_free(&read);
    return KM_OK;
}

km_vec3 km_scan_colour(const km_scan *scan, uint32_t spot, km_vec3 place) {
    km_vec3 offset = km_subtract(place, scan->spots[spot].position);
    const km_vec3 *slopes = scan->shadings[spot].slopes;
    return km_add(scan->spots[spot].colour,
                  (km_vec3){km_dot(slopes[0], offset), km_dot(slopes[1], offset), km_dot(slopes[2], offset)});
}
