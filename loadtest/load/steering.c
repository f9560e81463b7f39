#include "loadtest/load/steering.h"

#include "base/memory.h"

#include <math.h>
#include <stdio.h>

#define GOAL_METRES 100    // Too far to be reached, which would stop the character, before its next command.
#define SLOWEST_SHARE 0.2f // Of a motion's top speed. Below it a character all but stands.

typedef enum liveliness { ONCE, RESTING, LOOPING, ADJUSTABLE, TRAVELLING } liveliness;

static bool is_speed(const km_parameter_info *parameter) {
    return strcmp(parameter->name, "speed") == 0 && parameter->maximum > 0;
}

static liveliness judge(const km_asset *asset, uint32_t index) {
    km_motion_info motion = km_asset_motion(asset, index);
    if (!motion.loops) {
        return ONCE;
    }
    for (uint32_t i = 0; i < motion.parameter_count; i++) {
        if (is_speed(&motion.parameters[i])) {
            return TRAVELLING;
        }
    }
    return motion.parameter_count > 0 ? ADJUSTABLE : index == asset->info.start_motion ? RESTING : LOOPING;
}

km_load_steering km_load_steering_create(const km_asset *asset) {
    km_load_steering steering = {asset, KM_NEW(uint32_t, asset->info.motion_count)};
    liveliness best = ONCE;
    for (uint32_t i = 0; i < asset->info.motion_count; i++) {
        best = KM_MAX(best, judge(asset, i));
    }
    for (uint32_t i = 0; i < asset->info.motion_count; i++) {
        if (judge(asset, i) == best) {
            steering.motions[steering.motion_count++] = i;
        }
    }
    steering.travels = best == TRAVELLING;
    return steering;
}

static void add_value(km_command *command, const char *name, float value) {
    km_named_value *added = &command->values[command->value_count++];
    snprintf(added->name, sizeof added->name, "%s", name);
    added->value = value;
}

void km_load_steering_draw(const km_load_steering *steering, km_random *random, km_command *command) {
    static const km_command_kind kinds[] = {KM_COMMAND_HEAD, KM_COMMAND_HEAD, KM_COMMAND_MOTION,
                                            KM_COMMAND_GO_TO};
    km_motion_info motion =
        km_asset_motion(steering->asset, steering->motions[km_random_below(random, steering->motion_count)]);
    *command = (km_command){steering->travels ? kinds[km_random_below(random, KM_COUNT_OF(kinds))]
                                              : KM_COMMAND_MOTION};
    float angle = km_random_between(random, -M_PI, M_PI);
    if (command->kind == KM_COMMAND_HEAD) {
        add_value(command, "heading", angle * (float)(180 / M_PI));
    } else if (command->kind == KM_COMMAND_GO_TO) {
        command->target[0] = GOAL_METRES * sinf(angle);
        command->target[2] = GOAL_METRES * cosf(angle);
    } else {
        snprintf(command->motion, sizeof command->motion, "%s", motion.name);
    }
    for (uint32_t i = 0; i < motion.parameter_count && command->value_count < KM_MAX_PARAMETERS; i++) {
        const km_parameter_info *parameter = &motion.parameters[i];
        float least = is_speed(parameter) ? fmaxf(parameter->minimum, SLOWEST_SHARE * parameter->maximum)
                                          : parameter->minimum;
        if (command->kind == KM_COMMAND_MOTION || is_speed(parameter)) {
            add_value(command, parameter->name, km_random_between(random, least, parameter->maximum));
        }
    }
}
