// A figure of clay, given by formulas and meshed afresh for every frame, so that no two frames share
// vertices.
#ifndef KM_TESTS_PUPPET_CLAY_H
#define KM_TESTS_PUPPET_CLAY_H

#include "base/memory.h"
#include "geometry/mesh.h"
#include "tests/puppet/puppet.h"

#define CLAY_FPS 30

typedef struct clay_clip {
    const char *name;
    uint32_t frames;
    float speed;
    uint32_t period;     // Frames of one cycle of its legs; 0 if it stands.
    float heading, turn; // Degrees at the start, and degrees a second.
    bool waves;          // Its right arm goes up, and comes down again by the end.
    float floor;
} clay_clip;

// Either way it is red below CLAY_WAIST and blue above.
typedef enum clay_paint {
    CLAY_COLOURS,     // PLY files.
    CLAY_TEXTURE,     // OBJ files, each with a PNG of its own beside it,
    CLAY_UPSIDE_DOWN, // whose rows may run the other way.
} clay_paint;

#define CLAY_WAIST 0.9f

// In the world, with colours.
km_mesh clay_frame(const clay_clip *clip, uint32_t frame);

// Writes a folder for each clip, and a manifest that lists those and then has `rest`. Returns its path.
const char *clay_write(const char *folder, clay_paint paint, const clay_clip *clips, size_t count,
                       const char *rest);

// Its clips, which are also its motions in this order. All but `wave` loop.
enum { CLAY_IDLE, CLAY_WALK, CLAY_RUN, CLAY_WAVE, CLAY_CLIP_COUNT };
extern const clay_clip clay_walker[CLAY_CLIP_COUNT];
const char *clay_write_walker(const char *folder, clay_paint paint, const char *rest);

#endif
