// Choosing the few points that best predict another, and their weights.
#ifndef KM_CODEC_NEIGHBOUR_WEIGHTS_H
#define KM_CODEC_NEIGHBOUR_WEIGHTS_H

#include "codec/vertex_format.h"

enum { KM_MAX_CANDIDATES = 32 };

// Weights w that sum to one miss the point by w' * products * w, in the mean square (Roweis and Saul 2000).
typedef struct km_candidates {
    uint32_t count; // At least KM_NEIGHBOURS.
    // Mean products of the candidates' differences from the point, with their own noise added to the
    // diagonal. Positive definite.
    double products[KM_MAX_CANDIDATES][KM_MAX_CANDIDATES];
} km_candidates;

typedef struct km_neighbour {
    uint32_t number;
    int32_t weight; // Fits a signed byte; KM_WEIGHT_ONE is one.
} km_neighbour;

// Each neighbour's `number` is that of a candidate. The weights sum to KM_WEIGHT_ONE.
void km_choose_neighbours(const km_candidates *candidates, km_neighbour neighbours[KM_NEIGHBOURS]);

#endif
