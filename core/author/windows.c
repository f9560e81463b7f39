#include "author/windows.h"

// Of half a window, in seconds. Where there is no blending, the window only judges the cut at its centre.
static const float SHORTEST_HALF = 0.1f, LONGEST_HALF = 0.4f;
// Equation 5 alone would always choose the shortest window. So a cost is added for the acceleration that
// closing the gap takes. A gap of a sixtieth of the body's height then gets about a third of a second.
static const float ABRUPTNESS = 1.9f;  // Square seconds.
static const float LEAST_COST = 0.01f; // Of any transition: of two plans as good, the one with fewer wins.
// Costs are as for a person at 30 frames a second, so that they weigh the same against the targets for any
// character.
static const float USUAL_HEIGHT = 1.75f, USUAL_FPS = 30;
// The papers do not give the scale of this cost. Twice this makes plans 5% smoother, and their misses two to
// three times as wide.
static const float WEIGHT = 0.5f;
static const float SHORTEST_LOOP = 0.3f, NEIGHBOURHOOD = 0.2f; // Seconds.
enum { MOST_TRIES = 48, MOST_HALF = 128 };

// A window's centre may lie beyond an end at which the take is still.
typedef struct window {
    int row, column, half;
    float cost, gap;
} window;

typedef struct filter {
    const km_window_search *search;
    int shortest, longest; // Halves, in frames.
    int last_row, last_column;
    bool holds_end, holds_start;
    int rows, columns; // Of `windows`, whose column 0 is `longest` before the take's.
    window *windows;
} filter;

static float gap_at(const filter *f, int row, int column) {
    return km_row(f->search->gaps,
                  (uint32_t)KM_MIN(KM_MAX(row, 0), f->last_row))[KM_MIN(KM_MAX(column, 0), f->last_column)];
}

// The last pose of a take that closes is its first again, and may be no frame of the clip.
static int last_frame(const filter *f, uint32_t take) {
    const km_footage *footage = &f->search->archive->takes[take];
    return (int)footage->pose_count - (footage->flags & KM_TAKE_CLOSES ? 2 : 1);
}

static bool fits(const filter *f, int row, int column, int half) {
    if (!f->search->archive->can_blend) {
        return row >= 1 && row <= f->last_row && column >= 0 && column <= last_frame(f, f->search->to);
    }
    return row >= half && row - half <= last_frame(f, f->search->from) &&
           (f->holds_end || row + half <= f->last_row) && column + half >= 0 &&
           column + half <= last_frame(f, f->search->to) && (f->holds_start || column >= half);
}

// The weights rise and fall in a straight line, so each sum is the last plus the plain sum of what the last
// covered.
static window best_window(const filter *f, int row, int column, int least_half,
                          bool (*is_wanted)(const filter *, window)) {
    const km_archive *archive = f->search->archive;
    window best = {row, column, 0, INFINITY};
    float plain = gap_at(f, row, column), weighted = 0;
    for (int half = 1; half <= f->longest; half++) {
        weighted += plain;
        plain += gap_at(f, row - half, column - half) + gap_at(f, row + half, column + half);
        if (half >= least_half && fits(f, row, column, half)) {
            float gap = weighted / (float)(half * half), share = gap / archive->height,
                  seconds = (float)half / archive->fps;
            float distortion = share * seconds * USUAL_FPS / 2,
                  abruptness = ABRUPTNESS * share * share / (seconds * seconds);
            window tried = {row, column, half, LEAST_COST + WEIGHT * USUAL_HEIGHT * (distortion + abruptness),
                            gap};
            best = tried.cost < best.cost && (!is_wanted || is_wanted(f, tried)) ? tried : best;
        }
    }
    return best;
}

static km_bridge bridge_of(const filter *f, window w) {
    const km_window_search *s = f->search;
    km_bridge bridge = {s->from,
                        (uint32_t)(w.row - w.half),
                        s->to,
                        (uint32_t)(w.column + w.half),
                        2 * (uint32_t)w.half,
                        .cost = w.cost,
                        .gap = w.gap};
    if (!s->archive->can_blend) {
        bridge.departure = (uint32_t)w.row - 1;
        bridge.landing = (uint32_t)w.column;
        bridge.frames = 1;
        bridge.turn = km_row(s->turns, (uint32_t)w.row)[w.column];
    }
    for (int frame = 0; frame < (int)bridge.frames; frame++) {
        km_stride stride = km_bridge_cross(s->archive->takes, &bridge, frame).stride;
        bridge.metres += hypotf(stride.x, stride.z);
    }
    return bridge;
}

static bool is_smooth(const filter *f, window w) {
    const km_archive *archive = f->search->archive;
    km_bridge bridge = bridge_of(f, w);
    return !archive->is_smooth || archive->is_smooth(archive->context, &bridge);
}

// Within one take only loops are of use, and not those so short that they would show as a tremor.
static bool is_of_use(const filter *f, window w) {
    const km_window_search *s = f->search;
    return isfinite(w.cost) && w.gap <= s->spare_limit &&
           (s->from != s->to || (float)(w.row - w.column) >= SHORTEST_LOOP * s->archive->fps);
}

static bool is_local_minimum(const filter *f, int row, int column) {
    float cost = f->windows[(size_t)row * f->columns + column].cost;
    for (int r = KM_MAX(row - 1, 0); r <= KM_MIN(row + 1, f->rows - 1); r++) {
        for (int c = KM_MAX(column - 1, 0); c <= KM_MIN(column + 1, f->columns - 1); c++) {
            if (f->windows[(size_t)r * f->columns + c].cost < cost) {
                return false;
            }
        }
    }
    return true;
}

static int cheaper_first(const void *left, const void *right) {
    const window *a = left, *b = right;
    return a->cost != b->cost ? (a->cost > b->cost) - (a->cost < b->cost)
           : a->row != b->row ? a->row - b->row
                              : a->column - b->column;
}

// Takes up to `count` of the candidates, and empties them. One that jolts gets a longer window, if that
// helps.
static void offer_best(const filter *f, km_buffer *candidates, uint32_t count, bool are_spares,
                       km_buffer *offers) {
    window *all = (window *)candidates->bytes;
    size_t total = candidates->size / sizeof *all, kept = 0;
    int near = (int)(NEIGHBOURHOOD * f->search->archive->fps);
    if (total > 0) {
        qsort(all, total, sizeof *all, cheaper_first);
    }
    for (size_t i = 0, tries = 0; i < total && kept < count && tries < MOST_TRIES + count; i++) {
        window w = all[i];
        bool is_new = true;
        for (size_t k = 0; k < kept; k++) {
            is_new &= abs(all[k].row - w.row) > near || abs(all[k].column - w.column) > near;
        }
        tries += is_new;
        w = !is_new || is_smooth(f, w)
                ? w
                : best_window(f, w.row, w.column, are_spares ? MOST_HALF + 1 : w.half + 1, is_smooth);
        if (is_new && isfinite(w.cost)) {
            all[kept++] = w;
            km_offer offer = {bridge_of(f, w), are_spares || w.gap > f->search->limit};
            km_buffer_append(offers, &offer, sizeof offer);
        }
    }
    km_buffer_free(candidates);
}

static bool lands_first(const filter *f, window w) {
    return f->search->archive->can_blend ? w.column + w.half == (f->holds_start ? 0 : 2 * f->shortest)
                                         : w.column == 0;
}

static bool leaves_last(const filter *f, window w) {
    return f->search->archive->can_blend
               ? w.row - w.half == f->last_row - (f->holds_end ? 0 : 2 * f->shortest)
               : w.row == f->last_row;
}

// The best few for a pair would leave the takes' ends out of reach, and a take that hardly moves with only
// short loops.
static void offer_all(const filter *f, km_buffer *offers) {
    km_buffer minima = {0}, heads = {0}, tails = {0}, long_loops = {0};
    for (int i = 0; i < f->rows * f->columns; i++) {
        window w = f->windows[i];
        if (is_of_use(f, w) && is_local_minimum(f, i / f->columns, i % f->columns)) {
            km_buffer_append(&minima, &w, sizeof w);
        }
        if (is_of_use(f, w) && f->search->from == f->search->to &&
            2 * (KM_MIN(w.row, f->last_row) - KM_MAX(w.column, 0)) >= f->last_row &&
            w.gap <= f->search->limit) {
            km_buffer_append(&long_loops, &w, sizeof w);
        }
        window head = w.column <= f->shortest ? best_window(f, w.row, w.column, f->shortest, lands_first)
                                              : (window){.cost = INFINITY};
        window tail = w.row >= f->last_row - f->shortest
                          ? best_window(f, w.row, w.column, f->shortest, leaves_last)
                          : (window){.cost = INFINITY};
        km_buffer_append(&heads, &head, is_of_use(f, head) ? sizeof head : 0);
        km_buffer_append(&tails, &tail, is_of_use(f, tail) ? sizeof tail : 0);
    }
    offer_best(f, &minima, f->search->count, false, offers);
    offer_best(f, &long_loops, 1, false, offers);
    offer_best(f, &heads, 1, true, offers);
    offer_best(f, &tails, 1, true, offers);
}

void km_windows_find(const km_window_search *search, km_buffer *offers) {
    const km_archive *archive = search->archive;
    int shortest = (int)km_clamp(roundf(SHORTEST_HALF * archive->fps), 1, MOST_HALF);
    int longest =
        archive->can_blend ? (int)km_clamp(roundf(LONGEST_HALF * archive->fps), 1, MOST_HALF) : shortest;
    filter f = {search,
                shortest,
                longest,
                (int)search->gaps.rows - 1,
                (int)search->gaps.columns - 1,
                archive->takes[search->from].flags & KM_TAKE_ENDS_STILL,
                archive->takes[search->to].flags & KM_TAKE_STARTS_STILL,
                (int)search->gaps.rows + longest,
                (int)search->gaps.columns + longest};
    f.windows = KM_NEW(window, (size_t)f.rows * f.columns);
    for (int i = 0; i < f.rows * f.columns; i++) {
        f.windows[i] = best_window(&f, i / f.columns, i % f.columns - longest, shortest, NULL);
    }
    offer_all(&f, offers);
    free(f.windows);
}
