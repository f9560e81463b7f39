#include "server/throttle.h"

#include "base/memory.h"

static const float REVIEW_SECONDS = 0.5f;
static const float MOST_MISSES = 0.15f; // Of the ticks. A hiccup is not a slow link.
static const float RUNG_COST = 1.4f;    // About how many times the bytes of one rung the next above takes.
// Calm reviews before a raise. Each raise that has to be taken back doubles them, up to half a minute.
enum { PATIENCE = 2, MOST_DOUBLINGS = 5 };

// What is least seen goes first: millimetres, then points, and only then frames.
static const struct {
    uint32_t precision, level, interval;
} rungs[] = {{1, 0, 1},   {32, 0, 1},  {48, 1, 1},  {64, 2, 1},  {96, 2, 2},
             {128, 3, 2}, {128, 3, 3}, {192, 3, 5}, {255, 3, 8}, {255, 3, 15}};

// A mesh has only frames to give up.
static const uint32_t mesh_intervals[KM_COUNT_OF(rungs)] = {1, 2, 3, 4, 5, 6, 8, 10, 12, 15};

static void lower(km_throttle *throttle, float excess) {
    do {
        throttle->rung = KM_MIN(throttle->rung + 1, KM_COUNT_OF(rungs) - 1);
        excess /= RUNG_COST * RUNG_COST;
    } while (excess > 1);
    throttle->failed_raises = throttle->on_trial ? KM_MIN(throttle->failed_raises + 1, MOST_DOUBLINGS) : 0;
    throttle->on_trial = false;
    throttle->calm_reviews = 0;
}

static void review(km_throttle *throttle, float seconds) {
    float use = throttle->budget ? (float)throttle->bytes / seconds / (float)throttle->budget : 0;
    if (use > 1 ||
        (throttle->heeds_misses && (float)throttle->misses > MOST_MISSES * (float)throttle->ticks)) {
        lower(throttle, use);
    } else if (throttle->rung > 0 && use * RUNG_COST < 1 &&
               ++throttle->calm_reviews >= (uint32_t)PATIENCE << throttle->failed_raises) {
        throttle->failed_raises = throttle->on_trial ? 0 : throttle->failed_raises;
        throttle->on_trial = true;
        throttle->calm_reviews = 0;
        throttle->rung--;
    }
}

void km_throttle_count(km_throttle *throttle, float fps, size_t bytes, bool missed) {
    throttle->ticks++;
    throttle->misses += missed;
    throttle->bytes = (uint32_t)KM_MIN(throttle->bytes + bytes, UINT32_MAX);
    if ((float)throttle->ticks >= REVIEW_SECONDS * fps && throttle->ticks >= rungs[throttle->rung].interval) {
        review(throttle, (float)throttle->ticks / fps);
        throttle->ticks = throttle->misses = throttle->bytes = 0;
    }
}

km_view km_throttle_view(const km_throttle *throttle, km_view asked, uint32_t level_count) {
    if (asked.mesh) {
        asked.interval = KM_MAX(asked.interval, mesh_intervals[throttle->rung]);
        return asked;
    }
    asked.precision = KM_MAX(asked.precision, rungs[throttle->rung].precision);
    asked.interval = KM_MAX(asked.interval, rungs[throttle->rung].interval);
    asked.level =
        asked.basis ? asked.level : KM_MAX(asked.level, KM_MIN(rungs[throttle->rung].level, level_count));
    return asked;
}
