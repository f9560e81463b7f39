// Seeded random commands of every kind, some of which a character will refuse.
#ifndef KM_TESTS_PUPPET_WHIMS_H
#define KM_TESTS_PUPPET_WHIMS_H

#include "base/random.h"

#include <kinemesh/player.h>

// Its points lie within a few metres of `place`.
km_command test_random_command(const km_character *character, km_placement place, km_random *random);

#endif
