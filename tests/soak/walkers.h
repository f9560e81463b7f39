// Walkers: users of the C library, each in a process of its own. Each sends one demo character along a
// course, and notes every frame. They leave connecting again to the library.
#ifndef KM_TESTS_SOAK_WALKERS_H
#define KM_TESTS_SOAK_WALKERS_H

#include "tests/soak/soak.h"

#include <kinemesh/player.h>

#define SOAK_FPS 30
#define SOAK_MOST_SIGHTINGS (SOAK_FPS * 300)

typedef struct soak_sighting {
    double arrival; // As km_clock_seconds() counts.
    double seconds; // On the session's clock.
    double x, z;
    uint32_t connection; // From 0.
} soak_sighting;

// In memory that is shared with its process.
typedef struct soak_walker {
    pid_t process;
    _Atomic bool must_stop;
    _Atomic uint32_t count, connections, fresh_starts;
    _Atomic uint64_t set_off; // The tick at which it took its course, or 0.
    soak_sighting sightings[SOAK_MOST_SIGHTINGS];
} soak_walker;

typedef struct soak_walkers {
    soak_walker *each;
    uint32_t count;
} soak_walkers;

// Returns when all are on their way.
soak_walkers soak_walkers_start(const char *url, uint32_t count);

// Waits until each has seen this many more frames. Fails if one has given up.
void soak_walkers_await(soak_walkers walkers, uint32_t frames);

// What they noted holds until the program ends.
void soak_walkers_stop(soak_walkers walkers);

// A winding path, at a pace between a walk and a run.
km_command soak_course(uint32_t walker);

// When that connection's tick 0 arrived, or would have with the least delay that any tick had.
double soak_walker_epoch(const soak_walker *walker, uint32_t connection);

// Of the frames that arrived within some span of time.
typedef struct soak_service {
    double frame_rate;               // For each walker.
    double median_delay, high_delay; // Seconds above the least; the second is the 99th percentile.
    double longest_gap;
} soak_service;

soak_service soak_walkers_review(soak_walkers walkers, double from, double until);

#endif
