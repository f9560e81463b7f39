#include "author/cuts.h"

#include "author/bridges.h"
#include "base/parallel.h"

// The frames face one way already. A cut that turned further would throw a steered character off its course.
static const float WIDEST_TURN = 30 * KM_RADIANS_PER_DEGREE;
static const float HALF_WINDOW = 0.1f; // Seconds on each side of a cut that must match too.
// A difference in ground speed counts as the gap it opens in this time.
static const float SPEED_SECONDS = 0.1f;
static const float SHORTEST_CYCLE = 0.25f, LONGEST_CYCLE = 8; // Seconds.
// Body heights. Movement under this is as good as none, so that standing still is not the best of all loops.
static const float STILLNESS = 0.004f;
// A seam is measured against how far the frames between get from its ends. Wider than this is no cycle.
static const float WIDEST_SEAM = 0.75f;
static const float LENGTH_POWER = 0.25f; // Of two loops that close alike, the longer shows more.

static uint32_t clip_of(const km_album *album, uint32_t frame) {
    uint32_t clip = 0;
    while (album->firsts[clip + 1] <= frame) {
        clip++;
    }
    return clip;
}

static km_vec3 velocity_at(const km_album *album, uint32_t clip, uint32_t frame) {
    km_stride stride =
        album->strides[frame - (frame + 1 == album->firsts[clip + 1] && frame > album->firsts[clip])];
    return km_scale((km_vec3){stride.x, 0, stride.z}, album->source->fps);
}

// Frames alone cannot tell a limb that swings forward from one that swings back.
static float gap_over_window(const km_cuts *cuts, uint32_t from_clip, int from, uint32_t to_clip, int to) {
    const uint32_t *firsts = cuts->album->firsts;
    int half = (int)km_clamp(roundf(HALF_WINDOW * cuts->album->source->fps), 1, 16);
    int before = KM_MIN(from - (int)firsts[from_clip], to - (int)firsts[to_clip]);
    int after = KM_MIN((int)firsts[from_clip + 1] - 1 - from, (int)firsts[to_clip + 1] - 1 - to);
    float sum = 0, total = 0;
    for (int k = -KM_MIN(before, half); k <= KM_MIN(after, half); k++) {
        float weight = (float)(half + 1 - abs(k));
        sum += weight * km_row(cuts->gaps, (uint32_t)(from + k))[to + k];
        total += weight;
    }
    return sum / total;
}

static void record_row(void *context, size_t row) {
    const km_cuts *cuts = context;
    const km_album *album = cuts->album;
    uint32_t from = (uint32_t)row, from_clip = clip_of(album, from);
    for (uint32_t to = 0, to_clip = 0; to < album->count; to++) {
        to_clip += to == album->firsts[to_clip + 1];
        float turn = km_row(cuts->turns, from)[to];
        float speed = km_distance(velocity_at(album, from_clip, from),
                                  km_turn(km_yaw_of(turn), velocity_at(album, to_clip, to)));
        // Summed in squares, a large change of speed would hide which frames match.
        float gap = gap_over_window(cuts, from_clip, (int)from, to_clip, (int)to) + SPEED_SECONDS * speed;
        cuts->records[row * album->count + to] = (km_cut_record){
            (uint16_t)fminf(roundf(gap / album->stature.height / KM_CUT_GAP_UNIT), UINT16_MAX),
            (int16_t)lroundf(turn / KM_RADIANS_PER_DEGREE)};
    }
}

km_cuts km_cuts_find(const km_album *album) {
    uint32_t count = album->count;
    km_cuts cuts = {album, km_table_create(count, count), km_table_create(count, count),
                    KM_NEW(km_cut_record, (size_t)count * count)};
    km_likeness_measure measure =
        album->source->graph.similarity == KM_SIMILARITY_COLOUR ? KM_LIKENESS_COLOUR : KM_LIKENESS_SHAPE;
    km_likeness **portraits = km_album_portray(album, measure);
    km_album_compare(album, measure, portraits, portraits, WIDEST_TURN, cuts.gaps, cuts.turns);
    km_album_free_portraits(album, portraits);
    km_parallel_for(count, record_row, &cuts);
    return cuts;
}

void km_cuts_free(km_cuts *cuts) {
    free(cuts->gaps.values);
    free(cuts->turns.values);
    free(cuts->records);
    *cuts = (km_cuts){0};
}

// An authored loop stops one frame short of its first, so its wrap should be like any other step. Two steps
// are tried too, or a clip that overshoots its start by a frame would pass.
static km_loop whole_loop(const km_cuts *cuts, uint32_t first, uint32_t end) {
    uint32_t last = end - 1;
    km_loop loop = {first, end, 0, km_row(cuts->turns, last)[first]};
    for (uint32_t steps = 1; steps <= KM_MIN(last - first, 2); steps++) {
        float usual = (km_row(cuts->gaps, first)[first + steps] + km_row(cuts->gaps, last)[last - steps]) / 2;
        loop.seam = fmaxf(loop.seam, fabsf(km_row(cuts->gaps, last)[first + steps - 1] - usual));
    }
    return loop;
}

km_loop km_cuts_best_loop(const km_cuts *cuts, uint32_t clip) {
    const km_album *album = cuts->album;
    uint32_t start = album->firsts[clip], end = album->firsts[clip + 1];
    float height = album->stature.height, fps = album->source->fps, least = INFINITY;
    km_loop whole = whole_loop(cuts, start, end), best = whole;
    for (uint32_t first = start; first < end; first++) {
        float movement = 0;
        for (uint32_t last = first + 1; last < end + (first == start); last++) {
            float frames = (float)(last - first);
            movement += km_row(cuts->gaps, first)[last - 1];
            km_loop loop = whole;
            if (last < end) {
                float gap = (float)cuts->records[(size_t)last * album->count + first].gap * KM_CUT_GAP_UNIT;
                loop = (km_loop){first, last, gap * height, km_row(cuts->turns, last)[first]};
            }
            float share = (loop.seam + STILLNESS * height) / (movement / frames + STILLNESS * height);
            float score = share / powf(fminf(frames, LONGEST_CYCLE * fps), LENGTH_POWER);
            if (frames >= SHORTEST_CYCLE * fps && share <= WIDEST_SEAM && score < least) {
                least = score;
                best = loop;
            }
        }
    }
    best.forced = isinf(least);
    return best;
}

static void compare(const void *context, uint32_t a, uint32_t b, km_table gaps, km_table turns) {
    const km_cuts *cuts = context;
    const uint32_t *firsts = cuts->album->firsts;
    for (uint32_t row = 0; row < gaps.rows; row++) {
        memcpy(km_row(gaps, row), km_row(cuts->gaps, firsts[a] + row) + firsts[b],
               gaps.columns * sizeof(float));
        memcpy(km_row(turns, row), km_row(cuts->turns, firsts[a] + row) + firsts[b],
               gaps.columns * sizeof(float));
    }
}

km_buffer km_cuts_bridges(const km_cuts *cuts, const km_progress *progress) {
    const km_album *album = cuts->album;
    uint32_t count = album->source->clip_count;
    km_footage *takes = KM_NEW(km_footage, count);
    for (uint32_t c = 0; c < count; c++) {
        takes[c] = (km_footage){km_album_length(album, c), album->strides + album->firsts[c]};
    }
    km_archive archive = {takes, count, album->source->fps, album->stature.height, false, compare,
                          NULL,  cuts};
    km_buffer bridges = km_bridges_find(&archive, album->source, progress);
    free(takes);
    return bridges;
}
