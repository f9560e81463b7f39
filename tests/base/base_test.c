#include "base/fail.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "tests/support/test.h"

#include <glob.h>
#include <stdatomic.h>

static void expect_content(const char *path, const char *text) {
    km_mapped_file file;
    km_error error;
    assert_ok(km_file_map(path, &file, &error), error);
    assert_int_equal(file.size, strlen(text));
    assert_memory_equal(file.bytes, text, file.size);
    km_file_unmap(&file);
}

TEST(a_file_is_replaced_only_when_it_is_committed) {
    const char *path = test_write_text("atomic/a", "old");
    km_new_file file;
    km_error error;
    for (int commits = 0; commits < 2; commits++) {
        assert_ok(km_new_file_open(path, &file, &error), error);
        fputs("new", file.stream);
        fflush(file.stream);
        expect_content(path, "old");
        assert_ok(commits ? km_new_file_commit(&file, &error) : KM_OK, error);
        km_new_file_abandon(&file);
    }
    expect_content(path, "new");
    glob_t found;
    assert_int_equal(glob(test_path("atomic/*"), GLOB_PERIOD, NULL, &found), 0);
    assert_int_equal(found.gl_pathc, 3); // With . and ..
    globfree(&found);
}

TEST(errors_name_the_file_and_hold_no_control_characters) {
    km_mapped_file file;
    km_error error;
    assert_int_equal(km_file_map(test_path("no\nsuch\033[2J"), &file, &error), KM_ERROR_IO);
    assert_contains(error.message, "no?such?[2J");
    assert_contains(error.message, "No such file");
}

enum { SIDE = 40 };
static atomic_int calls[SIDE][SIDE];

static void count_call(void *row, size_t index) {
    ((atomic_int *)row)[index]++;
}

static void count_row(void *context __attribute__((unused)), size_t index) {
    km_parallel_for(SIDE, count_call, calls[index]);
}

TEST(nested_parallel_loops_visit_each_index_once) {
    setenv("KINEMESH_THREADS", "5", 1);
    km_parallel_for(SIDE, count_row, NULL);
    for (int i = 0; i < SIDE * SIDE; i++) {
        assert_int_equal(calls[i / SIDE][i % SIDE], 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_is_replaced_only_when_it_is_committed),
        cmocka_unit_test(errors_name_the_file_and_hold_no_control_characters),
        cmocka_unit_test(nested_parallel_loops_visit_each_index_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
