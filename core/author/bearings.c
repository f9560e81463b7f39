#include "author/bearings.h"

#include "author/reel.h"
#include "author/take.h"
#include "base/memory.h"

// Seconds. A frame is matched with all those of a cycle or so before it, for a chain of single steps would
// lose any turn of under half a degree a frame.
static const float MEMORY = 1.5f;
static const float SMOOTHING = 0.25f; // Seconds. What is quicker, such as the swing of a step, is the pose's.
static const float AGREEMENT = 20 * KM_RADIANS_PER_DEGREE;   // Of two matches that tell of the same heading.
static const float WIDEST_SKEW = 30 * KM_RADIANS_PER_DEGREE; // A clip that travels within this faces its way.
enum { MOST_REMEMBERED = 64, SAMPLES = 32 };

typedef struct compass {
    km_album *album;
    km_likeness **portraits;
    km_vec3 *positions;
    float *yaws; // Within a clip they run on past a whole turn.
} compass;

// What one match says of a heading, and how well the two frames matched.
typedef struct opinion {
    float yaw, gap;
} opinion;

static km_vec3 floor_centroid(const km_mesh *mesh) {
    float *areas = KM_NEW(float, mesh->vertex_count);
    km_vertex_areas(mesh->positions, mesh->vertex_count, mesh->triangles, mesh->triangle_count, areas);
    double x = 0, z = 0, total = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        x += (double)areas[v] * mesh->positions[v].x;
        z += (double)areas[v] * mesh->positions[v].z;
        total += areas[v];
    }
    free(areas);
    return (km_vec3){(float)(x / total), 0, (float)(z / total)};
}

// The mean of those that agree with the best match. Poor matches count for little.
static float consensus(const compass *c, const opinion *opinions, size_t count) {
    opinion best = opinions[0];
    for (size_t i = 1; i < count; i++) {
        best = opinions[i].gap < best.gap ? opinions[i] : best;
    }
    float sum = 0, total = 0, noise = 0.002f * c->album->stature.height;
    for (size_t i = 0; i < count; i++) {
        float off = km_wrap_angle(opinions[i].yaw - best.yaw);
        float weight = fabsf(off) < AGREEMENT ? powf((best.gap + noise) / (opinions[i].gap + noise), 2) : 0;
        sum += weight * off;
        total += weight;
    }
    return best.yaw + sum / total;
}

static void follow_yaw(const compass *c, uint32_t first, uint32_t end) {
    uint32_t memory = (uint32_t)km_clamp(MEMORY * c->album->source->fps, 1, MOST_REMEMBERED);
    for (uint32_t f = first + 1; f < end; f++) {
        uint32_t count = KM_MIN(memory, f - first);
        float gaps[MOST_REMEMBERED], turns[MOST_REMEMBERED];
        opinion opinions[MOST_REMEMBERED] = {0};
        km_album_compare(c->album, KM_LIKENESS_SHAPE, c->portraits + f, c->portraits + f - count, KM_PI,
                         (km_table){1, count, gaps}, (km_table){1, count, turns});
        for (uint32_t i = 0; i < count; i++) {
            // A body that is alike from the front and the back has not spun round in one frame.
            float step = km_wrap_angle(c->yaws[f - count + i] + turns[i] - c->yaws[f - 1]);
            opinions[i] = fabsf(step) < KM_PI / 4 ? (opinion){step, gaps[i]}
                                                  : (opinion){0, gaps[i] + c->album->stature.height};
        }
        c->yaws[f] = c->yaws[f - 1] + consensus(c, opinions, count);
    }
    km_smooth(c->yaws + first, end - first, false, SMOOTHING * c->album->source->fps);
}

static void add_yaw(const compass *c, uint32_t first, uint32_t end, float yaw) {
    for (uint32_t f = first; f < end; f++) {
        c->yaws[f] += yaw;
    }
}

// Gives the clip the headings that its best matches in the clips before it have.
static void agree_with_earlier(const compass *c, uint32_t first, uint32_t end) {
    uint32_t row_count = KM_MIN(end - first, SAMPLES), column_count = KM_MIN(first, 8 * SAMPLES);
    km_likeness *rows[SAMPLES], *columns[8 * SAMPLES];
    for (uint32_t r = 0; r < row_count; r++) {
        rows[r] = c->portraits[first + r * (end - first) / row_count];
    }
    for (uint32_t k = 0; k < column_count; k++) {
        columns[k] = c->portraits[k * first / column_count];
    }
    km_table gaps = km_table_create(row_count, column_count),
             turns = km_table_create(row_count, column_count);
    km_album_compare(c->album, KM_LIKENESS_SHAPE, rows, columns, KM_PI, gaps, turns);
    opinion *opinions = KM_NEW(opinion, (size_t)row_count * column_count);
    for (uint32_t r = 0; r < row_count; r++) {
        float own = c->yaws[first + r * (end - first) / row_count];
        for (uint32_t k = 0; k < column_count; k++) {
            uint32_t i = r * column_count + k;
            opinions[i] =
                (opinion){c->yaws[k * first / column_count] + turns.values[i] - own, gaps.values[i]};
        }
    }
    add_yaw(c, first, end, consensus(c, opinions, (size_t)row_count * column_count));
    free(opinions);
    free(gaps.values);
    free(turns.values);
}

// A unit vector in the character's own frame, or zero if the clip gets nowhere.
static km_vec3 travel_of(const compass *c, uint32_t clip) {
    const km_album *album = c->album;
    km_vec3 travel = {0};
    for (uint32_t f = album->firsts[clip]; f + 1 < album->firsts[clip + 1]; f++) {
        travel = km_add(travel,
                        km_turn(km_yaw_of(-c->yaws[f]), km_subtract(c->positions[f + 1], c->positions[f])));
    }
    float seconds = (float)km_album_length(album, clip) / album->source->fps;
    return km_length(travel) > KM_TRAVEL_PACE * album->stature.height * seconds ? km_normalize(travel)
                                                                                : (km_vec3){0};
}

// The way that most of the travelling clips go; else the way that the manifest says the first frame faces.
static void face_forward(const compass *c) {
    const km_album *album = c->album;
    uint32_t count = album->source->clip_count;
    km_vec3 *ways = KM_NEW(km_vec3, count);
    for (uint32_t clip = 0; clip < count; clip++) {
        ways[clip] = travel_of(c, clip);
    }
    km_vec3 agreed = km_agreed_way(ways, count);
    free(ways);
    km_vec3 forward =
        km_length(agreed) > 0 ? agreed : km_turn(km_yaw_of(-c->yaws[0]), album->source->forward);
    add_yaw(c, 0, album->count, atan2f(forward.x, forward.z));
    for (uint32_t clip = 0; clip < count; clip++) {
        km_vec3 way = travel_of(c, clip);
        if (way.z > cosf(WIDEST_SKEW)) {
            add_yaw(c, album->firsts[clip], album->firsts[clip + 1], atan2f(way.x, way.z));
        }
    }
}

static void take_out_roots(const compass *c, uint32_t first, uint32_t end) {
    for (uint32_t f = first; f < end; f++) {
        uint32_t next = KM_MIN(f + 1, end - 1);
        km_vec3 step = km_turn(km_yaw_of(-(c->yaws[f] + c->yaws[next]) / 2),
                               km_subtract(c->positions[next], c->positions[f]));
        c->album->strides[f] =
            (km_stride){1 / c->album->source->fps, step.x, step.z, c->yaws[next] - c->yaws[f], 0};
        c->album->roots[f] = (km_root){c->positions[f], c->yaws[f]};
        km_mesh *mesh = c->album->meshes[f];
        km_yaw back = km_yaw_of(-c->yaws[f]);
        for (uint32_t v = 0; v < mesh->vertex_count; v++) {
            mesh->positions[v] = km_turn(back, km_subtract(mesh->positions[v], c->positions[f]));
        }
    }
}

void km_take_bearings(km_album *album) {
    compass c = {album, km_album_portray(album, KM_LIKENESS_SHAPE), KM_NEW(km_vec3, album->count),
                 KM_NEW(float, album->count)};
    for (uint32_t f = 0; f < album->count; f++) {
        c.positions[f] = floor_centroid(album->meshes[f]);
    }
    for (uint32_t clip = 0; clip < album->source->clip_count; clip++) {
        follow_yaw(&c, album->firsts[clip], album->firsts[clip + 1]);
        if (clip > 0) {
            agree_with_earlier(&c, album->firsts[clip], album->firsts[clip + 1]);
        }
    }
    face_forward(&c);
    for (uint32_t clip = 0; clip < album->source->clip_count; clip++) {
        take_out_roots(&c, album->firsts[clip], album->firsts[clip + 1]);
    }
    km_album_free_portraits(album, c.portraits);
    free(c.positions);
    free(c.yaws);
}
