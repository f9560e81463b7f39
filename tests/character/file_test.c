#include "base/memory.h"
#include "base/random.h"
#include "character/container.h"
#include "character/materials.h"
#include "character/private.h"
#include "tests/puppet/stage.h"

static km_character *athlete;

static void expect_refusal(const uint8_t *bytes, size_t size, km_status status, const char *cause) {
    km_character *character;
    km_error error;
    assert_int_equal(km_character_open(test_write("bad.kmc", bytes, size), &character, &error), status);
    assert_contains(error.message, "bad.kmc: ");
    assert_contains(error.message, cause);
    assert_null(character);
}

TEST(damage_is_named) {
    size_t size = athlete->file.size;
    uint8_t *bytes = km_duplicate(athlete->file.bytes, size, 1);
    expect_refusal(bytes, 0, KM_ERROR_FORMAT, "not a character file");
    expect_refusal(bytes, 20, KM_ERROR_FORMAT, "cut off");
    expect_refusal(bytes, size - 1, KM_ERROR_FORMAT, "cut off");
    bytes[size / 2] ^= 1;
    expect_refusal(bytes, size, KM_ERROR_FORMAT, "checksum");
    bytes[8]++;
    expect_refusal(bytes, size, KM_ERROR_VERSION, "Upgrade Kinemesh");
    free(bytes);
}

// Spoils one word of a small table, and writes the file with a checksum that fits.
static const char *write_spoilt(km_random *random) {
    static const uint32_t words[] = {0,          1,          7,          1000,      0x7fc00000,
                                     0x7f800000, 0x4b000000, 0xbf800000, UINT32_MAX};
    km_sections sections = athlete->data;
#define TABLE(name)                                                                                          \
    { &sections.name, sections.name##_count * sizeof *sections.name }
    const struct {
        void *field;
        size_t size;
    } tables[] = {TABLE(summary),   TABLE(motions), TABLE(nodes),
                  TABLE(simplices), TABLE(routes),  TABLE(vertex_points)};
    size_t chosen = km_random_below(random, KM_COUNT_OF(tables)), size = tables[chosen].size;
    uint32_t *copy;
    memcpy(&copy, tables[chosen].field, sizeof copy);
    copy = km_duplicate(copy, size, 1);
    copy[km_random_below(random, (uint32_t)(size / sizeof *copy))] =
        words[km_random_below(random, KM_COUNT_OF(words))];
    memcpy(tables[chosen].field, &copy, sizeof copy);
    km_error error;
    assert_ok(km_container_write(test_path("spoilt.kmc"), &sections, &error), error);
    free(copy);
    return test_path("spoilt.kmc");
}

TEST(a_file_with_a_good_checksum_and_bad_values_is_refused_or_plays) {
    km_random random = {11};
    int refused = 0, played = 0;
    for (int round = 0; round < 200; round++) {
        km_character *character;
        km_error error;
        if (km_character_open(write_spoilt(&random), &character, &error) != KM_OK) {
            assert_contains(error.message, "impossible values");
            refused++;
            continue;
        }
        stage s = stage_open(character);
        const char *lines[] = {"motion move speed=1.5 turn=20", "motion jump", "goto 1,1", "reach 1,1,2"};
        for (size_t i = 0; i < KM_COUNT_OF(lines); i++) {
            played += stage_try(&s, lines[i]) == KM_OK;
            stage_wait(&s, 0.5f);
            require(isfinite(km_length(s.positions[PUPPET_HAND])));
        }
        km_character_close(character);
    }
    assert_true(refused > 50 && played > 100);
}

static km_status open_with(const km_sections *sections, km_character **character, km_error *error) {
    assert_ok(km_container_write(test_path("painted.kmc"), sections, error), *error);
    return km_character_open(test_path("painted.kmc"), character, error);
}

TEST(materials_are_kept_and_checked) {
    // The name has a byte that is not UTF-8, and a character that straddles the limit.
    km_material material =
        km_material_defaults("\xe9\n123456789012345678901234567890123456789012345678901234567890\xc3\xa9");
    material.image = 1;
    material.colour[2] = 0.25f;
    km_image images[] = {{KM_IMAGE_PNG, 3, (const uint8_t *)"one"},
                         {KM_IMAGE_JPEG, 3, (const uint8_t *)"two"}};
    km_mesh mesh = {.material_count = 1, .image_count = 2, .materials = &material, .images = images};
    km_buffer records = {0}, places = {0}, bytes = {0};
    km_materials_store(&mesh, &records, &places, &bytes);
    uint32_t *choices = KM_NEW(uint32_t, athlete->info.triangle_count);
    km_sections s = athlete->data;
    s.materials = (km_material_record *)records.bytes;
    s.materials_count = 1;
    s.images = (km_image_record *)places.bytes;
    s.images_count = 2;
    s.image_bytes = bytes.bytes;
    s.image_bytes_count = bytes.size;
    s.triangle_materials = choices;
    s.triangle_materials_count = athlete->info.triangle_count;

    km_character *painted;
    km_error error;
    assert_ok(open_with(&s, &painted, &error), error);
    const km_material *kept = painted->info.materials;
    assert_string_equal(kept->name, "??123456789012345678901234567890123456789012345678901234567890");
    require(kept->colour[2] == 0.25f && kept->image == 1 && painted->info.images[1].type == KM_IMAGE_JPEG);
    assert_memory_equal(painted->info.images[1].bytes, "two", 3);
    km_character_close(painted);

    km_material_record *record = (km_material_record *)records.bytes;
    km_image_record *place = (km_image_record *)places.bytes + 1;
    uint32_t *words[] = {choices,          &record->alpha_mode, (uint32_t *)&record->image,
                         &record->wrap[1], &place->type,        &place->offset,
                         &place->size};
    for (size_t i = 0; i < KM_COUNT_OF(words); i++) {
        *words[i] += 3;
        assert_int_equal(open_with(&s, &painted, &error), KM_ERROR_FORMAT);
        assert_contains(error.message, "impossible values in its materials");
        *words[i] -= 3;
    }
    free(choices);
    km_buffer_free(&records);
    km_buffer_free(&places);
    km_buffer_free(&bytes);
}

TEST(both_kernels_blend_to_the_rounded_weighted_sum) {
    km_random random = {5};
    enum { MOST = 3 * (PUPPET_MOST_VERTICES + 32) };
    size_t size = 3 * (size_t)athlete->info.point_stride;
    for (int round = 0; round < 300; round++) {
        km_pose pose = {.term_count = km_random_below(&random, KM_MAX_POSE_TERMS + 1)};
        double exact[MOST] = {0};
        for (km_pose_term *term = pose.terms; term != pose.terms + pose.term_count; term++) {
            *term = (km_pose_term){km_random_below(&random, athlete->data.summary->pose_count),
                                   km_random_between(&random, -0.5f, 1.9f) / (float)pose.term_count};
            for (size_t i = 0; i < size; i++) {
                exact[i] += (double)term->weight * athlete->data.frames[term->frame * size + i];
            }
        }
        int16_t plain[MOST], best[MOST];
        km_pose_blend_with(KM_KERNELS_SCALAR, athlete, &pose, plain);
        km_pose_blend_with(km_best_kernels(), athlete, &pose, best);
        assert_memory_equal(plain, best, size * sizeof *plain);
        for (size_t i = 0; i < size; i++) {
            assert_near(plain[i], exact[i], 1 + sqrt(pose.term_count)); // Each weight is rounded too.
        }
    }
}

int main(void) {
    athlete = test_build(puppet_write_athlete("athlete", "tolerance: 0.2\n"), "athlete.kmc");
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(damage_is_named),
        cmocka_unit_test(a_file_with_a_good_checksum_and_bad_values_is_refused_or_plays),
        cmocka_unit_test(materials_are_kept_and_checked),
        cmocka_unit_test(both_kernels_blend_to_the_rounded_weighted_sum),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    km_character_close(athlete);
    return failures;
}
