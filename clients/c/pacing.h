// How fast blobs may be fetched. They share the connection with the frames, so they get only what those leave
// of the budget, and less whenever their answers begin to queue, as in LEDBAT (RFC 6817).
#ifndef KM_CLIENTS_PACING_H
#define KM_CLIENTS_PACING_H

#include <stdbool.h>
#include <stdint.h>

// Rates are in bytes a second.
typedef struct km_pacing {
    double budget;
    double began, now;
    uint64_t frame_bytes; // That had come by now.
    double frame_rate;
    double share;  // Of what the frames leave, that the link seems to carry.
    double credit; // Bytes.
    double least_delay, cut_at;
    uint64_t open_bytes;
} km_pacing;

km_pacing km_pacing_start(double budget, double now, uint64_t frame_bytes);
void km_pacing_pass(km_pacing *pacing, double now, uint64_t frame_bytes);

double km_pacing_rate(const km_pacing *pacing);

// Seconds from asking for a part until it can be shown.
double km_pacing_delay(const km_pacing *pacing);

bool km_pacing_allows(const km_pacing *pacing);
uint32_t km_pacing_part(const km_pacing *pacing); // The most bytes to ask for at once.
void km_pacing_ask(km_pacing *pacing, uint32_t bytes);
void km_pacing_hear(km_pacing *pacing, uint32_t bytes, double asked_at);

#endif
