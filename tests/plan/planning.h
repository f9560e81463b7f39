// What the tests of plans share.
#ifndef KM_TESTS_PLAN_PLANNING_H
#define KM_TESTS_PLAN_PLANNING_H

#include "audit/plans.h"
#include "base/memory.h"
#include "tests/puppet/puppet.h"

#define TEST_KEYS(...) (const km_key_frame[]){__VA_ARGS__}, KM_COUNT_OF(((const km_key_frame[]){__VA_ARGS__}))

// The manifest of a puppet with the clips idle, slow and fast, and this for its "graph".
const char *test_write_trio(const char *graph);

// Requires that there is one.
km_plan test_plan(const km_character *character, const km_key_frame *keys, size_t count, double metres,
                  double seconds);

// Requires that the plan from one to the other is refused in these words.
void test_no_plan(const km_character *character, km_key_frame from, km_key_frame to, const char *words);

// Any frame that a plan can both reach and leave.
km_key_frame test_random_key(const km_character *character, km_random *random);

// The furthest that a vertex of the watch's last pose is from the key frame, if that stood in the same place.
float test_key_miss(km_watch *watch, km_key_frame key);

#endif
