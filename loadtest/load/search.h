// Chooses the loads to try on the way to the largest that holds: doubling, then halving the gap.
#ifndef KM_LOAD_SEARCH_H
#define KM_LOAD_SEARCH_H

#include <stdbool.h>

// Start from {most}. All are numbers of sessions.
typedef struct km_search {
    long most;
    long held, failed; // The largest that has held and the smallest that has not, or 0.
} km_search;

// Takes one trial's verdict, and gives the next load to try, or 0 when `held` is the answer to within 5%.
long km_search_next(km_search *search, long tried, bool held);

#endif
