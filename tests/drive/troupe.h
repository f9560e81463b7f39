// The demo, learnt once for a test program.
#ifndef KM_TESTS_DRIVE_TROUPE_H
#define KM_TESTS_DRIVE_TROUPE_H

#include "drive/repertoire.h"
#include "tests/puppet/jogger.h"
#include "tests/support/test.h"

extern km_character *demo;
extern km_repertoire *repertoire; // With the part-based model.

// A group's set-up and tear-down.
int troupe_open(void **state);
int troupe_close(void **state);

// The first still of one of its clips.
uint32_t troupe_still(const char *clip);

km_physique troupe_size_up(jogger style);

// Released with free().
km_vec3 *troupe_points(void);

#endif
