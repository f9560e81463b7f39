#include "play/trellis.h"

#include "base/memory.h"
#include "play/state.h"

enum { ROWS = 12, FEWEST_ROWS = 3, MOST_COLUMNS = 128, FINE_COLUMNS = 48 };
static const float ROW_SECONDS = KM_LONGEST_FADE / ROWS;
// A fade's cost is its unlikeness, in body heights, doubled if it is as short as this, plus its delay.
static const float ABRUPT_SECONDS = 0.35f, DELAY_COST = 0.1f;
// A difference in ground speed counts as the gap it opens in this time.
static const float SPEED_SECONDS = 0.1f;
// For each second of a clip that is only passed through: better its last stride than its first.
static const float PASSAGE_COST = 0.015f;

typedef struct trellis {
    uint32_t rows, columns;
    uint32_t columns_per_row; // How far the target moves on from one row to the next.
    float column_seconds;
    float phases[MOST_COLUMNS + 2 * ROWS];
    float cells[ROWS][MOST_COLUMNS]; // Squared distances, by row and by the column of entry.
} trellis;

static float distance_squared(const km_descriptor *a, const km_descriptor *b) {
    enum { LANES = 4 }; // Separate sums, which the compiler may keep in one vector.
    float sums[LANES] = {0};
    for (int i = 0; i < KM_DESCRIPTOR_SIZE; i += LANES) {
        for (int k = 0; k < LANES; k++) {
            sums[k] += (a->values[i + k] - b->values[i + k]) * (a->values[i + k] - b->values[i + k]);
        }
    }
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

// Columns are evenly spaced in time, so that every transition is a straight diagonal.
static void lay_columns(const km_sections *data, const km_layer *target, trellis *t) {
    const km_motion *motion = km_layer_motion(data, target);
    float entry_seconds = target->mixture.seconds * (float)motion->entry_count / (float)motion->phase_count;
    t->columns_per_row = entry_seconds <= FINE_COLUMNS * ROW_SECONDS / 2 ? 2 : 1;
    t->column_seconds = ROW_SECONDS / (float)t->columns_per_row;
    t->columns = (uint32_t)km_clamp(ceilf(entry_seconds / t->column_seconds), 1, MOST_COLUMNS);
    t->phases[0] = 0;
    for (uint32_t c = 1; c < t->columns + t->rows * t->columns_per_row; c++) {
        t->phases[c] = km_layer_phase_after(data, target, t->phases[c - 1], t->column_seconds);
        if (c < t->columns && t->phases[c] >= (float)motion->entry_count) {
            t->columns = c;
        }
    }
}

static void fill_cells(const km_sections *data, const km_layer *playing, uint32_t playing_count,
                       const km_layer *target, trellis *t) {
    km_descriptor track[KM_COUNT_OF(t->phases)] = {0};
    for (uint32_t c = 0; c < t->columns + t->rows * t->columns_per_row; c++) {
        km_layer_add_descriptor(data, target, t->phases[c], 1, &track[c]);
    }
    float phases[KM_MAX_LAYERS], weights[KM_MAX_LAYERS];
    for (uint32_t r = 1; r < t->rows; r++) {
        km_descriptor source = {0};
        km_layer_weights(playing, playing_count, (float)r * ROW_SECONDS, weights);
        for (uint32_t i = 0; i < playing_count; i++) {
            phases[i] =
                km_layer_phase_after(data, &playing[i], r == 1 ? playing[i].phase : phases[i], ROW_SECONDS);
            km_layer_add_descriptor(data, &playing[i], phases[i], weights[i], &source);
        }
        for (uint32_t c = 0; c < t->columns; c++) {
            t->cells[r][c] = distance_squared(&source, &track[c + r * t->columns_per_row]);
        }
    }
}

// For each column, the mean squared distance over a fade of `rows`. The middle of a fade is what shows.
static void sum_diagonals(const trellis *t, uint32_t rows, float *means) {
    float total = (float)(rows * rows * rows - rows) / 6;
    memset(means, 0, t->columns * sizeof *means);
    for (uint32_t r = 1; r < rows; r++) {
        float share = (float)(r * (rows - r)) / total;
        for (uint32_t c = 0; c < t->columns; c++) {
            means[c] += share * t->cells[r][c];
        }
    }
}

static uint32_t rows_in(float seconds) {
    return (uint32_t)km_clamp(seconds / ROW_SECONDS + 0.01f, FEWEST_ROWS, ROWS);
}

void km_trellis_search(const km_sections *data, const km_layer *playing, uint32_t playing_count,
                       km_layer *target, float shortest, float longest) {
    trellis t = {.rows = rows_in(longest)};
    lay_columns(data, target, &t);
    fill_cells(data, playing, playing_count, target, &t);

    float speed_gap = (playing[playing_count - 1].mixture.speed - target->mixture.speed) * SPEED_SECONDS;
    float haste = target->motion < data->summary->named_motion_count ? 0 : PASSAGE_COST * t.column_seconds;
    float least = INFINITY, means[MOST_COLUMNS];
    target->fade = KM_SHORTEST_FADE;
    for (uint32_t rows = KM_MIN(rows_in(shortest), t.rows); rows <= t.rows; rows++) {
        float seconds = (float)rows * ROW_SECONDS;
        float harshness = (1 + ABRUPT_SECONDS * ABRUPT_SECONDS / (seconds * seconds)) / data->summary->height;
        sum_diagonals(&t, rows, means);
        for (uint32_t c = 0; c < t.columns; c++) {
            float cost =
                sqrtf(means[c] + speed_gap * speed_gap) * harshness + DELAY_COST * seconds - haste * (float)c;
            if (cost < least) {
                least = cost;
                target->phase = t.phases[c];
                target->fade = seconds;
            }
        }
    }
}
