// File names with a place for the frame's number: "walk/%04d.obj". The text is a user's, so it is taken apart
// here and never given to printf().
#ifndef KM_FORMATS_FRAME_PATTERN_H
#define KM_FORMATS_FRAME_PATTERN_H

#include <stdbool.h>
#include <stdint.h>

// Points into the name that it was found in.
typedef struct km_frame_pattern {
    const char *before;
    int before_length;
    int digits; // At least this many, padded with zeros.
    const char *after;
} km_frame_pattern;

// True if `name` holds %d, %Nd or %0Nd exactly once, with N one digit. Any other % is an ordinary character.
bool km_frame_pattern_find(const char *name, km_frame_pattern *pattern);

// Released with free().
char *km_frame_pattern_path(const km_frame_pattern *pattern, const char *folder, uint32_t frame);

// Whether `name` is the pattern with any number in its place, in either case.
bool km_frame_pattern_matches(const km_frame_pattern *pattern, const char *name);

#endif
