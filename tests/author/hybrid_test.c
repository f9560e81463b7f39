// Hybrid blends against the true non-linear blend, at places that the builder did not try.
#include "author/hybrid.h"
#include "base/random.h"
#include "tests/puppet/puppet.h"

#include <stdio.h>

static float error_at_random(const km_body *body, const km_draft *draft, km_random *random) {
    const km_motion *motion = &draft->motion;
    km_cell cell = draft->cells[km_random_below(random, motion->simplex_count)];
    uint32_t phase = km_random_below(random, motion->phase_count), points = body->surface.vertex_count,
             count = 0;
    float shares[KM_MAX_CORNERS], total = 0, weights[KM_MAX_MOTION_CLIPS], worst = 0;
    for (uint32_t k = 0; k < motion->corner_count; k++) {
        total += shares[k] = km_random_between(random, 0.01f, 1);
    }
    km_vec3 *exact = KM_NEW(km_vec3, points);
    km_shape shapes[KM_MAX_MOTION_CLIPS];
    const km_shape *chosen[KM_MAX_MOTION_CLIPS];
    for (uint32_t c = 0; c < draft->clip_count; c++) {
        const km_vec3 *pose = km_frame(&draft->nodes[c].reel.poses, phase);
        float weight = 0;
        for (uint32_t k = 0; k < motion->corner_count; k++) {
            weight += shares[k] / total * draft->nodes[cell.corners[k]].clip_weights[c];
        }
        for (uint32_t p = 0; p < points; p++) {
            exact[p] = km_add_scaled(exact[p], pose[p], weight);
        }
        if (weight > 0) {
            shapes[count] = km_shape_of(body->blender, pose);
            chosen[count] = &shapes[count];
            weights[count++] = weight;
        }
    }
    km_shape blend = km_shape_blend(body->blender, chosen, weights, count);
    km_shape_solve(body->blender, &blend, exact);
    for (uint32_t p = 0; p < points; p++) {
        for (uint32_t k = 0; k < motion->corner_count; k++) {
            const km_vec3 *pose = km_frame(&draft->nodes[cell.corners[k]].reel.poses, phase);
            exact[p] = km_add_scaled(exact[p], pose[p], -shares[k] / total);
        }
        worst = fmaxf(worst, km_length(exact[p]));
    }
    while (count > 0) {
        km_shape_free(&shapes[--count]);
    }
    km_shape_free(&blend);
    free(exact);
    return worst;
}

// The worst over every space of the character, as a share of its height.
static float worst_error(const char *manifest, uint32_t most_nodes) {
    km_source source;
    km_error error;
    assert_ok(km_source_load(manifest, NULL, &source, &error), error);
    km_body *body = km_body_create(&source);
    km_take *takes = km_takes_create(&source, body, NULL);
    km_stock stock = {body, takes, km_feet_find(body, takes, source.clip_count), NULL};
    km_random random = {7};
    float worst = 0;
    for (uint32_t m = 0; m < source.motion_count; m++) {
        km_draft draft = km_draft_create(&stock, &source.motions[m]);
        if (draft.clip_count > 1) {
            km_hybrid_refine(&stock, &draft, 0.01f * body->height, most_nodes);
            require(draft.motion.node_count - draft.clip_count <= most_nodes);
        }
        for (uint32_t i = 0; i < 100 * (draft.clip_count - 1); i++) {
            worst = fmaxf(worst, error_at_random(body, &draft, &random) / body->height);
        }
        km_draft_free(&draft);
    }
    printf("with at most %u blends a space, the worst vertex is off by %.2f%% of the height\n", most_nodes,
           100 * worst);
    free(stock.feet.fields.values);
    km_takes_free(takes, source.clip_count);
    km_body_free(body);
    km_source_free(&source);
    return worst;
}

TEST(stored_blends_bring_every_space_within_the_tolerance) {
    const char *manifest = puppet_write_athlete("athlete", "");
    assert_between(worst_error(manifest, 0), 0.03, 1);
    assert_between(worst_error(manifest, 1000), 0, 0.01);
}

TEST(the_walker_blends_within_a_hundredth_of_its_height) {
    assert_between(worst_error(test_data_path("walker/character.yaml"), 1000), 0, 0.01);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stored_blends_bring_every_space_within_the_tolerance),
        cmocka_unit_test(the_walker_blends_within_a_hundredth_of_its_height),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
