#include "tests/drive/troupe.h"

#include "tests/support/program.h"

#include <kinemesh/plan.h>

km_character *demo;
km_repertoire *repertoire;

int troupe_open(void **state) {
    (void)state;
    km_error error;
    assert_ok(km_character_open(test_demo, &demo, &error), error);
    assert_ok(km_anatomy_check(demo, &error), error);
    repertoire = km_repertoire_create(demo, KM_MODEL_PARTS);
    return 0;
}

int troupe_close(void **state) {
    (void)state;
    km_repertoire_free(repertoire);
    km_character_close(demo);
    return 0;
}

uint32_t troupe_still(const char *clip) {
    uint32_t take = 0;
    while (strcmp(km_character_take(demo, take).name, clip) != 0) {
        require(++take < demo->info.take_count);
    }
    return repertoire->anatomy.take_starts[take];
}

km_physique troupe_size_up(jogger style) {
    km_skeleton samples[30];
    for (size_t i = 0; i < KM_COUNT_OF(samples); i++) {
        samples[i] = jogger_at(style, (float)i / 30);
    }
    km_physique physique;
    km_error error;
    assert_ok(km_anatomy_size_up(&repertoire->anatomy, samples, KM_COUNT_OF(samples), &physique, &error),
              error);
    return physique;
}

km_vec3 *troupe_points(void) {
    return KM_NEW(km_vec3, demo->info.point_count);
}
