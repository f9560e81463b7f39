#include "author/calibrate.h"

#include "base/memory.h"
#include "character/private.h"
#include "play/gaits.h"
#include "play/journey.h"

static const float SETTLING_SECONDS = 2;
enum { TRIALS = 4 }; // From different moments of the idle.

static void play(km_player *player, const km_character *character, float seconds) {
    float fps = character->data.summary->fps;
    km_step step;
    for (long f = lroundf(seconds * fps); f > 0; f--) {
        km_player_step(player, character, 1 / fps, &step);
    }
}

static float played_distance(const km_character *character, uint32_t rest, uint32_t motion,
                             const km_node *node) {
    const km_sections *data = &character->data;
    km_player player;
    km_state *state = (km_state *)&player;
    km_wish wish = {motion};
    memcpy(wish.parameters, node->parameters, sizeof wish.parameters);
    float sum = 0, idle_seconds = data->nodes[data->motions[rest].first_node].seconds;
    for (int trial = 0; trial < TRIALS; trial++) {
        km_player_start(&player, character);
        km_journey_request(data, state, km_wish_for(data, state, rest));
        play(&player, character, SETTLING_SECONDS + idle_seconds * (float)trial / TRIALS);
        km_placement start = state->placement;
        km_journey_request(data, state, wish);
        play(&player, character, node->seconds + SETTLING_SECONDS);
        sum += (float)hypot(state->placement.x - start.x, state->placement.z - start.z);
    }
    return sum / TRIALS;
}

static bool is_direct(const km_sections *data, uint32_t from, uint32_t to) {
    km_route route = data->routes[from * data->summary->named_motion_count + to];
    return route.next == to && route.via == KM_NONE;
}

void km_calibrate_distances(const km_sections *sections, km_motion *motions, km_node *nodes) {
    km_character character = {.data = *sections};
    km_player player;
    km_player_start(&player, &character);
    uint32_t rest = km_choose_rest(sections, (km_state *)&player);
    if (rest == KM_NONE || !km_journey_can_reach(sections, (km_state *)&player, rest)) {
        return;
    }
    for (uint32_t m = 0; m < sections->summary->named_motion_count; m++) {
        km_motion *motion = &motions[m];
        uint32_t a = km_motion_axis(motion, KM_PARAMETER_DISTANCE);
        if (a == KM_NONE || !is_direct(sections, rest, m) || !is_direct(sections, m, rest)) {
            continue;
        }
        float *distances = KM_NEW(float, motion->node_count), least = INFINITY, most = 0;
        for (uint32_t n = 0; n < motion->node_count; n++) {
            distances[n] = played_distance(&character, rest, m, &nodes[motion->first_node + n]);
            least = fminf(least, distances[n]);
            most = fmaxf(most, distances[n]);
        }
        for (uint32_t n = 0; n < motion->node_count; n++) {
            nodes[motion->first_node + n].parameters[a] = distances[n];
        }
        km_dimension *axis = &motion->axes[a];
        *axis = (km_dimension){axis->kind, least, most, km_clamp(axis->initial, least, most), axis->scale};
        free(distances);
    }
}
