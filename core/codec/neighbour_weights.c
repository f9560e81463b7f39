// Stepwise regression with the sweep operator (Goodnight 1979), then a search among whole-number weights.
#include "codec/neighbour_weights.h"

#include "base/memory.h"

#include <math.h>
#include <stdbool.h>

enum { EXCHANGE_PASSES = 2 }; // More change almost nothing.

// The products, bordered by a column of ones. With a set of candidates swept in, that column holds their
// weights up to a common factor; for the others it tells what each would add.
typedef struct tableau {
    uint32_t count;
    bool chosen[KM_MAX_CANDIDATES];
    double cells[KM_MAX_CANDIDATES][KM_MAX_CANDIDATES + 1];
} tableau;

// Takes a candidate into the regression, or out again.
static void sweep(tableau *table, uint32_t pivot) {
    double *pivot_row = table->cells[pivot];
    double inverse = 1 / pivot_row[pivot];
    pivot_row[pivot] = 1;
    for (uint32_t column = 0; column <= table->count; column++) {
        pivot_row[column] *= inverse;
    }
    for (uint32_t row = 0; row < table->count; row++) {
        if (row == pivot) {
            continue;
        }
        double factor = table->cells[row][pivot];
        table->cells[row][pivot] = 0;
        for (uint32_t column = 0; column <= table->count; column++) {
            table->cells[row][column] -= factor * pivot_row[column];
        }
    }
    table->chosen[pivot] = !table->chosen[pivot];
}

static uint32_t take_best(tableau *table) {
    uint32_t best = table->count;
    double best_gain = 0;
    for (uint32_t i = 0; i < table->count; i++) {
        double gain = table->cells[i][table->count] * table->cells[i][table->count] / table->cells[i][i];
        if (!table->chosen[i] && (best == table->count || gain > best_gain)) {
            best = i;
            best_gain = gain;
        }
    }
    sweep(table, best);
    return best;
}

// Rounds so that the sum stays one, which makes a shift of the whole body free.
static void round_weights(const tableau *table, km_neighbour *neighbours) {
    double total = 0;
    for (int k = 0; k < KM_NEIGHBOURS; k++) {
        total += table->cells[neighbours[k].number][table->count];
    }
    int32_t missing = KM_WEIGHT_ONE;
    for (int k = 0; k < KM_NEIGHBOURS; k++) {
        double weight = table->cells[neighbours[k].number][table->count] / total * KM_WEIGHT_ONE;
        neighbours[k].weight = (int32_t)lround(fmin(fmax(weight, INT8_MIN), INT8_MAX));
        missing -= neighbours[k].weight;
    }
    for (int k = 0; k < KM_NEIGHBOURS; k++) {
        int32_t weight = KM_MIN(KM_MAX(neighbours[k].weight + missing, INT8_MIN), INT8_MAX);
        missing -= weight - neighbours[k].weight;
        neighbours[k].weight = weight;
    }
}

// Moves one unit of weight between the two neighbours where that helps most. False if it helps nowhere.
static bool shift_weight(const km_candidates *candidates, km_neighbour *neighbours) {
    double slopes[KM_NEIGHBOURS] = {0};
    for (int k = 0; k < KM_NEIGHBOURS; k++) {
        for (int j = 0; j < KM_NEIGHBOURS; j++) {
            slopes[k] +=
                candidates->products[neighbours[k].number][neighbours[j].number] * neighbours[j].weight;
        }
    }
    int best_from = 0, best_to = 0;
    double best_change = 0;
    for (int from = 0; from < KM_NEIGHBOURS; from++) {
        for (int to = 0; to < KM_NEIGHBOURS; to++) {
            uint32_t a = neighbours[from].number, b = neighbours[to].number;
            double curvature =
                candidates->products[a][a] + candidates->products[b][b] - 2 * candidates->products[a][b];
            double change = 2 * (slopes[to] - slopes[from]) + curvature;
            if (change < best_change && neighbours[from].weight > INT8_MIN &&
                neighbours[to].weight < INT8_MAX) {
                best_from = from;
                best_to = to;
                best_change = change;
            }
        }
    }
    neighbours[best_from].weight--;
    neighbours[best_to].weight++;
    return best_from != best_to;
}

void km_choose_neighbours(const km_candidates *candidates, km_neighbour neighbours[KM_NEIGHBOURS]) {
    tableau table = {.count = candidates->count};
    for (uint32_t row = 0; row < table.count; row++) {
        memcpy(table.cells[row], candidates->products[row], table.count * sizeof(double));
        table.cells[row][table.count] = 1;
    }
    for (int k = 0; k < KM_NEIGHBOURS; k++) {
        neighbours[k].number = take_best(&table);
    }
    // An early choice may be a poor one beside the later ones, so each has to win its place again.
    for (int turn = 0; turn < EXCHANGE_PASSES * KM_NEIGHBOURS; turn++) {
        km_neighbour *neighbour = &neighbours[turn % KM_NEIGHBOURS];
        sweep(&table, neighbour->number);
        neighbour->number = take_best(&table);
    }
    round_weights(&table, neighbours);
    for (int shifts = 0; shifts < KM_WEIGHT_ONE && shift_weight(candidates, neighbours); shifts++) {
    }
}
