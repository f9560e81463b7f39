#include "formats/number.h"
#include "formats/script.h"
#include "tests/formats/samples.h"

static km_script script;
static km_error error;

static km_status read_file(const char *path) {
    km_script_free(&script);
    return km_script_read(path, &script, &error);
}

static km_status read_text(const char *text) {
    return read_file(test_write_text("s.txt", text));
}

static void expect_named(const km_command *command, uint32_t index, const char *name, float value) {
    assert_true(index < command->value_count);
    assert_string_equal(command->values[index].name, name);
    assert_near(command->values[index].value, value, 0);
}

TEST(reads_every_command) {
    assert_ok(read_text("# seconds  command\n"
                        "0   motion move speed=1.2 turn=-35\n"
                        "\n"
                        "0   set turn=20 # at once\n"
                        "1.5 path 0,1 -2.5,3 speed=2\n"
                        "2   goto 4,5\n"
                        "3   head heading=90 speed=0\n"
                        "4   reach 0.1,1.2,0.5\n"
                        "5   motion \"slow walk\"\n"
                        "6.5 end"),
              error);
    assert_int_equal(script.line_count, 7);
    assert_near(script.end_seconds, 6.5, 0);
    const km_script_line *lines = script.lines;
    const km_command_kind kinds[] = {KM_COMMAND_MOTION, KM_COMMAND_SET,   KM_COMMAND_PATH,  KM_COMMAND_GO_TO,
                                     KM_COMMAND_HEAD,   KM_COMMAND_REACH, KM_COMMAND_MOTION};
    for (size_t i = 0; i < KM_COUNT_OF(kinds); i++) {
        assert_int_equal(lines[i].command.kind, kinds[i]);
    }
    assert_string_equal(lines[0].command.motion, "move");
    expect_named(&lines[0].command, 1, "turn", -35);
    assert_int_equal(lines[1].number, 4);
    assert_int_equal(lines[1].command.value_count, 1);
    assert_near(lines[2].seconds, 1.5, 0);
    assert_int_equal(lines[2].command.point_count, 2);
    assert_memory_equal(lines[2].command.points, ((float[]){0, 1, -2.5f, 3}), 4 * sizeof(float));
    expect_named(&lines[2].command, 0, "speed", 2);
    assert_memory_equal(lines[3].command.target, ((float[]){4, 0, 5}), 3 * sizeof(float));
    expect_named(&lines[4].command, 0, "heading", 90);
    assert_memory_equal(lines[5].command.target, ((float[]){0.1f, 1.2f, 0.5f}), 3 * sizeof(float));
    assert_string_equal(lines[6].command.motion, "slow walk");
}

TEST(reads_a_script_however_it_was_typed) {
    const char *const paths[] = {
        test_write_text("a.txt", "\xef\xbb\xbf"
                                 "0.5\tgoto\t1,2\tspeed=1.5\r\n1 end\r\n"),
        test_write_text("b.txt", "# caf\xe9\n  0,5\xc2\xa0goto 1, 2 speed = 1,5\n1 end#\n"),
        write_buffer("c.txt", as_utf16("0.5 goto 1,2 speed=1.5\r\n1 end\r\n", false, true)),
    };
    for (size_t i = 0; i < KM_COUNT_OF(paths); i++) {
        assert_ok(read_file(paths[i]), error);
        assert_near(script.lines[0].seconds, 0.5, 0);
        assert_memory_equal(script.lines[0].command.target, ((float[]){1, 0, 2}), 3 * sizeof(float));
        expect_named(&script.lines[0].command, 0, "speed", 1.5f);
    }
}

TEST(holds_a_path_up_to_the_limit) {
    for (int count = KM_MAX_PATH_POINTS; count <= KM_MAX_PATH_POINTS + 1; count++) {
        km_buffer text = {0};
        km_append_text(&text, "0 path");
        for (int i = 0; i < count; i++) {
            km_append_text(&text, " 1,2");
        }
        km_append_text(&text, "\n1 end\n");
        assert_int_equal(read_file(write_buffer("s.txt", text)),
                         count > KM_MAX_PATH_POINTS ? KM_ERROR_LIMIT : KM_OK);
    }
}

TEST(names_the_line_and_the_cause) {
    static const bad_text cases[] = {
        {"0 motion a\n2.5 motion b\n",
         "s.txt:2: the script has no \"end\"; close it with a line like \"3 end\""},
        {"1 end\n\n2 motion a\n", "s.txt:3: a command after \"end\""},
        {"2 motion a\n1 end\n", "s.txt:2: the time goes back from 2 to 1"},
        {"-1 end\n", "s.txt:1: the time -1 is not from 0 to 86400"},
        {"1e6 end\n", "is not from 0 to 86400"},
        {"motion a\n", "s.txt:1: the time \"motion\" is not a number"},
        {"0 moton a\n", "s.txt:1: unknown command \"moton\". Did you mean \"motion\"?"},
        {"0 motion speed=1\n", "\"motion\" needs a name"},
        {"0 motion \"a\n", "no closing quote"},
        {"0 motion a0123456789012345678901234567890123456789012345678901234567890123\n",
         "longer than 63 bytes"},
        {"0 motion a fast\n", "\"fast\" is not of the form NAME=VALUE"},
        {"0 set\n", "\"set\" needs a value"},
        {"0 set speed=\n", "speed is missing"},
        {"0 set speed=nan\n", "speed \"nan\" is not a number"},
        {"0 set speed=1e39\n", "is too large"},
        {"0 set speed=1,500\n", "could be read in two ways"},
        {"0 set a=1 a=2\n", "\"a\" is given twice"},
        {"0 set a=1 b=1 c=1 d=1\n", "more values than the limit of 3"},
        {"0 path speed=1\n", "\"path\" needs points"},
        {"0 path 1,5,2,5\n", "write a point as X,Z"},
        {"0 goto 1,2 sped=1\n", "Did you mean \"speed\"?"},
        {"0 head speed=1\n", "\"head\" needs a heading"},
        {"0 reach 1,2\n", "write a point as X,Y,Z"},
        {"0 end now\n", "\"now\" follows a whole command"},
    };
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        assert_refused(read_text(cases[i].text), error, cases[i].message);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_every_command),
        cmocka_unit_test(reads_a_script_however_it_was_typed),
        cmocka_unit_test(holds_a_path_up_to_the_limit),
        cmocka_unit_test(names_the_line_and_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
