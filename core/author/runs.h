// The motions of an unaligned character. Each is a run of one clip's frames, as they were captured.
#ifndef KM_AUTHOR_RUNS_H
#define KM_AUTHOR_RUNS_H

#include "author/cuts.h"

// Sections of the character file, under their names there. Start from {0}.
typedef struct km_runs {
    km_buffer motions, nodes, simplices, clip_uses, strides, pose_meshes, takes;
} km_runs;

// In this order: all the named motions, the clips that transitions pass through, and the takes.
void km_runs_add_motion(km_runs *runs, const km_cuts *cuts, const km_source_motion *motion,
                        const km_progress *progress);
void km_runs_add_via(km_runs *runs, const km_cuts *cuts, uint32_t clip);
void km_runs_add_take(km_runs *runs, const km_album *album, uint32_t clip);

void km_runs_free(km_runs *runs);

#endif
