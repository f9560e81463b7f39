// Gives every frame of loose clips one connectivity. See docs/align.md.
#ifndef KM_ALIGN_ALIGN_H
#define KM_ALIGN_ALIGN_H

#include "capture/align/verdict.h"
#include "capture/delivery.h"

#define KM_CAST_SUBFOLDER "template-%u" // Counted from 1.

// A template, and the frames that are delivered on it.
typedef struct km_cast {
    km_mesh mesh;
    km_trail trail;
    uint32_t home;      // The frame that it was made from, or KM_NO_FRAME if it is the user's.
    char subfolder[24]; // Empty for the first.
    uint32_t span_count;
    km_span *spans;
} km_cast;

typedef struct km_alignment {
    const km_loose *loose;
    km_journal *journal;
    uint32_t cast_count;
    km_cast casts[KM_MAX_TEMPLATES];
    uint8_t *frame_casts; // For each frame.
    km_verdict *verdicts;
} km_alignment;

// Writes the aligned clips into `folder`. `template_path` may be NULL. A frame that fails is not an error.
// `loose` must outlive the alignment, which is closed whatever happens.
km_status km_align(const km_loose *loose, const char *template_path, km_align_options options,
                   const char *folder, km_alignment *alignment, km_error *error);

// Unless it `is_done`, the work so far stays in the folder for the next run.
void km_alignment_close(km_alignment *alignment, bool is_done);

// The means of all frames' `mean` and `astray`, with `diagonal` such that mean / diagonal is the frames'
// mean.
km_verdict km_overall_verdict(const km_alignment *alignment);

// Finds the first run of failed frames, within one clip, from `from` on. False if there is none.
bool km_next_failure(const km_alignment *alignment, uint32_t from, km_span *run);

#endif
