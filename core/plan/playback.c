// From a plan to what a player needs of it.
#include <kinemesh/plan.h>

#include "base/memory.h"
#include "character/private.h"

km_itinerary km_plan_itinerary(const km_character *character, const km_plan *plan, uint32_t first_segment) {
    const km_take_record *takes = character->data.takes;
    uint32_t left = plan->segment_count - 1 - first_segment, count = KM_MIN(left, KM_MAX_ITINERARY_BRIDGES);
    const km_segment *first = &plan->segments[first_segment], *last = first + count;
    km_itinerary itinerary = {
        first->take, first->first_frame - takes[first->take].first_frame,
        (count == left ? last->last_frame : last->first_frame) - takes[last->take].first_frame, count};
    for (uint32_t i = 0; i < count; i++) {
        itinerary.bridges[i] = (uint16_t)first[i].bridge;
    }
    return itinerary;
}

// A player holds only so much of a plan, so a long one is handed over at the start of a segment.
bool km_plan_step(const km_character *character, const km_plan *plan, km_plan_playback *playback,
                  km_step *step) {
    if (playback->frame == plan->frame_count) {
        return false;
    }
    if (playback->frame > 0) {
        km_player_step(&playback->player, character, 1 / character->info.fps, step);
    }
    if (playback->segment < plan->segment_count &&
        plan->segments[playback->segment].start == playback->frame) {
        km_itinerary itinerary = km_plan_itinerary(character, plan, playback->segment);
        km_player_start_on(&playback->player, character,
                           playback->frame > 0 ? step->pose.placement : (km_placement){0}, &itinerary);
        km_player_step(&playback->player, character, 0, step);
        playback->segment += KM_MAX_ITINERARY_BRIDGES;
    }
    playback->frame++;
    return true;
}
