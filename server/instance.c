#include "server/instance.h"

#include "base/memory.h"

#include <math.h>
#include <openssl/rand.h>

// Over twice the time between snapshots. After a longer absence the character has stood still for the rest,
// which bounds what one Spawn can cost a worker.
#define LONGEST_CATCH_UP_SECONDS 12

km_instance *km_instance_create(const km_catalog_entry *entry, km_placement placement, double now) {
    km_instance *instance = KM_NEW(km_instance, 1);
    instance->entry = entry;
    instance->seconds = now;
    km_player_start_at(&instance->player, entry->character, placement);
    if (RAND_bytes((uint8_t *)&instance->identity, sizeof instance->identity) != 1) {
        abort(); // It has worked once already, when the server started.
    }
    ++*entry->playing;
    return instance;
}

void km_instance_free(km_instance *instance) {
    if (instance) {
        --*instance->entry->playing;
        km_act_free(instance->act);
        free(instance);
    }
}

void km_instance_catch_up(km_instance *instance, double now, float period) {
    // Less than nothing if the clock of the server that it comes from is ahead.
    double behind = fmin(fmax(now - instance->seconds, 0), LONGEST_CATCH_UP_SECONDS);
    int steps = (int)(behind / period);
    for (int i = 0; i < steps; i++) {
        km_step unseen;
        km_player_step(&instance->player, instance->entry->character, period, &unseen);
    }
    instance->seconds = now - (behind - (double)steps * period);
}

// One step of odd length brings a resumed character onto the session's beat. A new one takes no step at
// first.
void km_instance_step(km_instance *instance, double now, float period, km_step *step) {
    float seconds = instance->is_on_beat ? period : (float)fmin(now - instance->seconds, 2 * period);
    if (instance->act && km_act_is_over(instance->act)) {
        km_act_free(instance->act);
        instance->act = NULL;
    }
    if (instance->act) {
        km_act_step(instance->act, &instance->player, seconds, step);
        instance->snapshot_is_stale = true;
    } else {
        km_player_step(&instance->player, instance->entry->character, seconds, step);
    }
    instance->seconds = now;
    instance->is_on_beat = true;
}
