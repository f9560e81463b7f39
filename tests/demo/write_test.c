// The folder that kinemesh-demo writes, read back as a build would read it.
#include "demo/write.h"

#include "base/file.h"
#include "base/memory.h"
#include "formats/script.h"
#include "formats/source.h"
#include "tests/support/test.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define BUILT KM_BUILD_FOLDER "/demo" // Written by kinemesh-demo during the build, on every core.

TEST(the_manifest_loads_with_its_motions_and_colours) {
    static const struct {
        const char *name;
        bool loops;
        uint32_t parameter_count, clip_count;
    } motions[] = {{"idle", true, 0, 1},
                   {"move", true, 2, 12},
                   {"jump", false, 1, 2},
                   {"leap", false, 1, 2},
                   {"reach", false, 3, 12}};
    km_source source;
    km_error error;
    assert_ok(km_source_load(BUILT "/character.yaml", NULL, &source, &error), error);
    assert_int_equal(source.motion_count, KM_COUNT_OF(motions));
    for (size_t m = 0; m < KM_COUNT_OF(motions); m++) {
        assert_string_equal(source.motions[m].name, motions[m].name);
        assert_int_equal(source.motions[m].loops, motions[m].loops);
        assert_int_equal(source.motions[m].parameter_count, motions[m].parameter_count);
        assert_int_equal(source.motions[m].clip_count, motions[m].clip_count);
    }
    assert_string_equal(source.motions[source.start].name, "idle");

    // With its arms held out, the figure has nothing further to its right than the fingertip.
    uint32_t fingertip = source.motions[4].vertex;
    for (uint32_t v = 0; v < source.mesh.vertex_count; v++) {
        require(source.mesh.positions[v].x > source.mesh.positions[fingertip].x - 0.01f);
    }
    require(source.mesh.colours);
    const uint8_t *skin = source.mesh.colours + 4 * fingertip;
    require(skin[0] > skin[1] && skin[1] > skin[2]);
    km_source_free(&source);
}

TEST(the_scripts_can_be_read) {
    static const struct {
        const char *path;
        double seconds;
    } scripts[] = {{BUILT "/tour.txt", 28}, {BUILT "/stroll.txt", 16}};
    for (size_t i = 0; i < KM_COUNT_OF(scripts); i++) {
        km_script script;
        km_error error;
        assert_ok(km_script_read(scripts[i].path, &script, &error), error);
        assert_near(script.end_seconds, scripts[i].seconds, 0);
        km_script_free(&script);
    }
}

static void assert_same_bytes(const char *path, const char *other_path) {
    km_mapped_file file;
    km_mapped_file other;
    km_error error;
    assert_ok(km_file_map(path, &file, &error), error);
    assert_ok(km_file_map(other_path, &other, &error), error);
    if (file.size != other.size || memcmp(file.bytes, other.bytes, file.size) != 0) {
        test_fail_at(__FILE__, __LINE__, "%s differs from %s", path, other_path);
    }
    km_file_unmap(&file);
    km_file_unmap(&other);
}

TEST(one_thread_writes_the_same_bytes_as_many) {
    km_error error;
    assert_ok(km_demo_write(test_path("again"), &error), error);
    glob_t found;
    require(glob(test_path("again/*"), 0, NULL, &found) == 0);
    assert_int_equal(found.gl_pathc, 30 + 4);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        char *built = km_format(BUILT "%s", strrchr(found.gl_pathv[i], '/'));
        assert_same_bytes(found.gl_pathv[i], built);
        free(built);
    }
    globfree(&found);
}

TEST(a_file_in_place_of_the_folder_is_named) {
    km_error error;
    assert_int_equal(km_demo_write(test_write_text("notes", "Mine."), &error), KM_ERROR_IO);
    assert_contains(error.message, "notes: cannot make the folder");
}

TEST(a_clip_that_cannot_be_written_is_named_and_no_manifest_appears) {
    test_write_text("blocked/jog.pc2/notes", "Mine.");
    km_error error;
    assert_int_equal(km_demo_write(test_path("blocked"), &error), KM_ERROR_IO);
    assert_contains(error.message, "blocked/jog.pc2");
    require(access(test_path("blocked/character.yaml"), F_OK) != 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_manifest_loads_with_its_motions_and_colours),
        cmocka_unit_test(the_scripts_can_be_read),
        cmocka_unit_test(one_thread_writes_the_same_bytes_as_many),
        cmocka_unit_test(a_file_in_place_of_the_folder_is_named),
        cmocka_unit_test(a_clip_that_cannot_be_written_is_named_and_no_manifest_appears),
    };
    setenv("KINEMESH_THREADS", "1", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
