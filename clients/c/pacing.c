#include "clients/c/pacing.h"

#include "proto/wire_looks.h"

#include <math.h>

static const double USABLE = 0.95; // Of the budget. The rest is for headers.
static const double AVERAGING_SECONDS = 1, BURST_SECONDS = 0.1;
static const double QUEUE_SECONDS = 0.05; // That a part, and so a frame behind it, may be held up.
static const double GUESSED_DELAY = 0.05;
static const double CUT = 0.7, GROWTH_A_SECOND = 0.12, LEAST_SHARE = 0.02; // Of the share.
// Seconds of the least delay in each second, in case the route changes.
static const double FORGETTING = 0.002;
static const double PART_SECONDS = 0.02;
enum { LEAST_PART = 1024 };

km_pacing km_pacing_start(double budget, double now, uint64_t frame_bytes) {
    return (km_pacing){
        budget, now, now, frame_bytes, .share = 1, .credit = 1, .least_delay = INFINITY, .cut_at = -INFINITY};
}

double km_pacing_rate(const km_pacing *pacing) {
    return pacing->share * fmax(USABLE * pacing->budget - pacing->frame_rate, 0);
}

void km_pacing_pass(km_pacing *pacing, double now, uint64_t frame_bytes) {
    double seconds = now - pacing->now;
    if (seconds <= 0) {
        return;
    }
    double span = fmax(fmin(now - pacing->began, AVERAGING_SECONDS), seconds);
    pacing->frame_rate += ((double)(frame_bytes - pacing->frame_bytes) - pacing->frame_rate * seconds) / span;
    pacing->share = fmin(pacing->share * (1 + GROWTH_A_SECOND * seconds), 1);
    pacing->least_delay += FORGETTING * seconds;
    double rate = km_pacing_rate(pacing);
    pacing->credit = fmin(pacing->credit + rate * seconds, rate * fmax(BURST_SECONDS, seconds));
    pacing->now = now;
    pacing->frame_bytes = frame_bytes;
}

double km_pacing_delay(const km_pacing *pacing) {
    return isfinite(pacing->least_delay) ? pacing->least_delay : GUESSED_DELAY;
}

bool km_pacing_allows(const km_pacing *pacing) {
    return pacing->credit > 0 &&
           (double)pacing->open_bytes <= km_pacing_rate(pacing) * (km_pacing_delay(pacing) + QUEUE_SECONDS);
}

uint32_t km_pacing_part(const km_pacing *pacing) {
    return (uint32_t)fmin(fmax(km_pacing_rate(pacing) * PART_SECONDS, LEAST_PART), KM_WIRE_BLOB_PART);
}

void km_pacing_ask(km_pacing *pacing, uint32_t bytes) {
    pacing->credit -= bytes;
    pacing->open_bytes += bytes;
}

// Only what was asked for after the last cut can tell whether that was enough.
void km_pacing_hear(km_pacing *pacing, uint32_t bytes, double asked_at) {
    double delay = pacing->now - asked_at;
    pacing->open_bytes -= bytes;
    pacing->least_delay = fmin(pacing->least_delay, delay);
    if (delay > pacing->least_delay + QUEUE_SECONDS && asked_at >= pacing->cut_at) {
        pacing->share = fmax(pacing->share * CUT, LEAST_SHARE);
        pacing->cut_at = pacing->now;
    }
}
