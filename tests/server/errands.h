// Requests for plans.
#ifndef KM_TESTS_SERVER_ERRANDS_H
#define KM_TESTS_SERVER_ERRANDS_H

#include "tests/server/websocket.h"

#define TEST_KEY_FRAME(name, number) TEST_MESSAGE(KeyFrame, key_frame, .clip = (name), .frame = (number))

// `from` and `to` are TEST_KEY_FRAMEs, and any other fields follow.
#define TEST_FIND_PLAN(from, to, metres, seconds, ...)                                                       \
    TEST_BODY(FIND_PLAN, FindPlan, find_plan, .n_keys = 2, .keys = (Kinemesh__KeyFrame *[]){from, to},       \
              .distance_target_case = KINEMESH__FIND_PLAN__DISTANCE_TARGET_DISTANCE, .distance = (metres),   \
              .time_target_case = KINEMESH__FIND_PLAN__TIME_TARGET_TIME, .time = (seconds), __VA_ARGS__)

#define TEST_PERFORMER(number) .performer_case = KINEMESH__FIND_PLAN__PERFORMER_INSTANCE, .instance = (number)

#endif
