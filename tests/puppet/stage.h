// A character being played, with its vertices in the world.
#ifndef KM_TESTS_PUPPET_STAGE_H
#define KM_TESTS_PUPPET_STAGE_H

#include "tests/puppet/puppet.h"

#include <kinemesh/player.h>

typedef struct stage {
    const km_character *character;
    km_player player;
    km_step step;
    km_outcome outcome;
    km_error error;
    km_vec3 positions[PUPPET_MOST_VERTICES]; // Only for a puppet.
    char story[1024]; // The motions started and ended, and paths finished: "+idle -idle end ".
    int footfalls[4];
} stage;

// At frame 0.
stage stage_open(const km_character *character);

// Gives one line of a script, without its time.
km_status stage_try(stage *s, const char *line);
#define stage_do(s, line) assert_ok(stage_try((s), (line)), (s)->error)

void stage_step(stage *s);
void stage_wait(stage *s, float seconds);

// The motion with the most weight.
const char *stage_motion(const stage *s);

static inline km_vec3 stage_place(const stage *s) {
    return (km_vec3){(float)s->step.pose.placement.x, 0, (float)s->step.pose.placement.z};
}

#endif
