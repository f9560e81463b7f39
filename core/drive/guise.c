#include "drive/guise.h"

#include "character/looks.h"
#include "character/private.h"
#include "character/takes.h"

static const float FADE_SECONDS = 0.2f;
enum { LONGEST_STEP = 3 }; // Poses. Retrieval that moves on by no more is playing the take.

void km_guise_follow(km_guise *guise, const km_character *character, const km_driven_frame *frame,
                     float seconds) {
    const km_sections *data = &character->data;
    if (data->looks_count == 0) {
        return;
    }
    if (frame->take != guise->take || frame->pose - guise->pose > LONGEST_STEP) {
        guise->before = guise->shown;
        guise->fade = 0;
    }
    guise->take = frame->take;
    guise->pose = frame->pose;
    guise->fade = guise->before.count > 0 ? fminf(guise->fade + seconds / FADE_SECONDS, 1) : 1;
    km_looks retrieved = km_looks_of_pose(data, km_take_first_pose(data, frame->take) + frame->pose);
    guise->shown = km_looks_between(&guise->before, &retrieved, guise->fade);
}
