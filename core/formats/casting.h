// Telling from the names of clips what they are for.
#ifndef KM_FORMATS_CASTING_H
#define KM_FORMATS_CASTING_H

#include "formats/survey.h"

typedef enum km_clip_purpose {
    KM_USE_ONCE,
    KM_USE_LOOP,
    KM_USE_IDLE, // At most one clip.
    KM_USE_MOVE, // Blended by speed and turn.
} km_clip_purpose;

// One for each clip, released with free().
km_clip_purpose *km_cast_clips(const km_survey *survey);

#endif
