#include "tests/puppet/whims.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static void add_value(km_command *command, const char *name, float value) {
    snprintf(command->values[command->value_count].name, KM_NAME_SIZE, "%s", name);
    command->values[command->value_count++].value = value;
}

km_command test_random_command(const km_character *character, km_placement place, km_random *random) {
    km_motion_info motion = km_character_motion(
        character, km_random_below(random, km_character_describe(character)->motion_count));
    km_command command = {km_random_below(random, 2) ? KM_COMMAND_MOTION
                                                     : km_random_below(random, KM_COMMAND_REACH + 1)};
    snprintf(command.motion, sizeof command.motion, "%s", motion.name);
    for (uint32_t a = 0; command.kind <= KM_COMMAND_SET && a < motion.parameter_count; a++) {
        km_parameter_info p = motion.parameters[a];
        add_value(&command, p.name,
                  p.minimum + km_random_between(random, -0.3f, 1.3f) * (p.maximum - p.minimum));
    }
    if (command.kind >= KM_COMMAND_PATH && command.kind <= KM_COMMAND_HEAD) {
        add_value(&command, "speed", fmaxf(km_random_between(random, -1, 5), 0));
    }
    if (command.kind == KM_COMMAND_HEAD) {
        add_value(&command, "heading", km_random_between(random, -400, 400));
    }
    command.point_count = km_random_below(random, 6);
    for (uint32_t i = 0; i <= command.point_count; i++) {
        command.points[i] = (km_floor_point){(float)place.x + km_random_between(random, -3, 3),
                                             (float)place.z + km_random_between(random, -3, 3)};
    }
    memcpy(command.target, (float[]){command.points[0].x, 1.2f, command.points[0].z}, sizeof command.target);
    return command;
}
