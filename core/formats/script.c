#include "formats/script.h"

#include "base/fail.h"
#include "formats/bounds.h"
#include "formats/choice.h"
#include "formats/number.h"
#include "formats/text.h"

enum { COMMAND_END = KM_COMMAND_REACH + 1 };

static const char *const command_names[] = {
    [KM_COMMAND_MOTION] = "motion", [KM_COMMAND_SET] = "set",   [KM_COMMAND_PATH] = "path",
    [KM_COMMAND_GO_TO] = "goto",    [KM_COMMAND_HEAD] = "head", [KM_COMMAND_REACH] = "reach",
    [COMMAND_END] = "end",          [COMMAND_END + 1] = NULL,
};

// Takes the text up to the next blank, comment or character of `stops`.
static km_word take_until(km_cursor *cursor, const char *stops) {
    km_skip_blanks(cursor);
    size_t length = 0;
    while (!strchr(" \n#", cursor->at[length]) && !strchr(stops, cursor->at[length])) {
        length++;
    }
    km_word word = {0};
    memcpy(word.text, cursor->at, KM_MIN(length, sizeof word.text - 1));
    cursor->at += length;
    return word;
}

static bool take_mark(km_cursor *cursor, char mark) {
    km_skip_blanks(cursor);
    bool found = *cursor->at == mark;
    cursor->at += found;
    return found;
}

static km_status take_number(km_cursor *cursor, const char *stops, const char *what, double *value,
                             km_error *error) {
    km_word word = take_until(cursor, stops);
    if (word.text[0] == '\0') {
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s is missing", what);
    }
    const char *fault =
        word.text[sizeof word.text - 2] ? "is too long" : km_parse_typed_number(word.text, value);
    return fault ? KM_FAIL(error, KM_ERROR_FORMAT, "%s \"%s\" %s", what, word.text, fault) : KM_OK;
}

static km_status copy_name(km_word word, const char *what, char *name, km_error *error) {
    const char *fault = km_name_fault(word.text);
    if (fault) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the %s's name \"%s\" %s", what, word.text, fault);
    }
    memcpy(name, word.text, KM_NAME_SIZE);
    return KM_OK;
}

static bool at_named_value(km_cursor cursor) {
    take_until(&cursor, "=");
    return take_mark(&cursor, '=');
}

static km_status read_motion_name(km_cursor *cursor, km_command *command, km_error *error) {
    if (!km_line_has_more(cursor) || at_named_value(*cursor)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "\"motion\" needs a name: motion NAME [P=V...]");
    }
    if (!take_mark(cursor, '"')) {
        return copy_name(take_until(cursor, ""), "motion", command->motion, error);
    }
    size_t length = strcspn(cursor->at, "\"\n");
    if (cursor->at[length] != '"') {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the motion's name has no closing quote");
    }
    km_word word = {0};
    memcpy(word.text, cursor->at, KM_MIN(length, sizeof word.text - 1));
    cursor->at += length + 1;
    return copy_name(word, "motion", command->motion, error);
}

static bool has_value(const km_command *command, const char *name) {
    for (uint32_t i = 0; i < command->value_count; i++) {
        if (strcmp(command->values[i].name, name) == 0) {
            return true;
        }
    }
    return false;
}

// Reads P=V to the end of the line. With `allowed` NULL any name passes: only the character knows its own.
static km_status read_values(km_cursor *cursor, const char *const *allowed, km_command *command,
                             km_error *error) {
    while (km_line_has_more(cursor)) {
        km_word name = take_until(cursor, "=");
        if (!take_mark(cursor, '=')) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "\"%s\" is not of the form NAME=VALUE", name.text);
        }
        if (allowed) {
            KM_TRY(km_choose(name.text, allowed, "value", &(uint32_t){0}, error));
        }
        if (has_value(command, name.text)) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "\"%s\" is given twice", name.text);
        }
        if (command->value_count == KM_MAX_PARAMETERS) {
            return KM_FAIL(error, KM_ERROR_LIMIT, "more values than the limit of %d", KM_MAX_PARAMETERS);
        }
        km_named_value *named = &command->values[command->value_count++];
        KM_TRY(copy_name(name, "parameter", named->name, error));
        double value;
        KM_TRY(take_number(cursor, "", named->name, &value, error));
        named->value = (float)value;
    }
    return KM_OK;
}

// X,Z on the floor, or X,Y,Z.
static km_status read_point(km_cursor *cursor, bool on_floor, float point[3], km_error *error) {
    static const char *const axes[] = {"the point's X", "the point's Y", "the point's Z"};
    for (int axis = 0; axis < 3; axis += on_floor ? 2 : 1) {
        double value;
        KM_TRY(take_number(cursor, ",", axes[axis], &value, error));
        point[axis] = (float)value;
        if (take_mark(cursor, ',') != (axis < 2)) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "write a point as %s, with decimal points in its numbers",
                           on_floor ? "X,Z" : "X,Y,Z");
        }
    }
    return KM_OK;
}

static km_status read_path_points(km_cursor *cursor, km_command *command, km_error *error) {
    while (km_line_has_more(cursor) && !at_named_value(*cursor)) {
        if (command->point_count == KM_MAX_PATH_POINTS) {
            return KM_FAIL(error, KM_ERROR_LIMIT, "more points than the limit of %d", KM_MAX_PATH_POINTS);
        }
        float point[3] = {0};
        KM_TRY(read_point(cursor, true, point, error));
        command->points[command->point_count++] = (km_floor_point){point[0], point[2]};
    }
    return command->point_count > 0
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_FORMAT, "\"path\" needs points: path X,Z X,Z... [speed=V]");
}

static km_status read_arguments(km_cursor *cursor, km_command *command, km_error *error) {
    static const char *const speed[] = {"speed", NULL};
    static const char *const heading_and_speed[] = {"heading", "speed", NULL};
    switch (command->kind) {
    case KM_COMMAND_MOTION:
        KM_TRY(read_motion_name(cursor, command, error));
        return read_values(cursor, NULL, command, error);
    case KM_COMMAND_SET:
        KM_TRY(read_values(cursor, NULL, command, error));
        return command->value_count > 0
                   ? KM_OK
                   : KM_FAIL(error, KM_ERROR_FORMAT, "\"set\" needs a value: set P=V...");
    case KM_COMMAND_PATH:
        KM_TRY(read_path_points(cursor, command, error));
        return read_values(cursor, speed, command, error);
    case KM_COMMAND_GO_TO:
        KM_TRY(read_point(cursor, true, command->target, error));
        return read_values(cursor, speed, command, error);
    case KM_COMMAND_HEAD:
        KM_TRY(read_values(cursor, heading_and_speed, command, error));
        return has_value(command, "heading")
                   ? KM_OK
                   : KM_FAIL(error, KM_ERROR_FORMAT, "\"head\" needs a heading: head heading=DEG [speed=V]");
    default:
        return read_point(cursor, false, command->target, error);
    }
}

static km_status read_time(km_cursor *cursor, double earliest, double *seconds, km_error *error) {
    KM_TRY(take_number(cursor, "", "the time", seconds, error));
    if (*seconds < 0 || *seconds > KM_MAX_SCRIPT_SECONDS) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "the time %g is not from 0 to %d seconds", *seconds,
                       KM_MAX_SCRIPT_SECONDS);
    }
    if (*seconds < earliest) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the time goes back from %g to %g; times count from the start",
                       earliest, *seconds);
    }
    return KM_OK;
}

static km_status read_line(km_cursor *cursor, km_script_line *line, bool *is_end, km_error *error) {
    *line = (km_script_line){.seconds = line->seconds, .number = cursor->line};
    KM_TRY(read_time(cursor, line->seconds, &line->seconds, error));
    km_word word = take_until(cursor, "");
    uint32_t kind;
    KM_TRY(km_choose(word.text, command_names, "command", &kind, error));
    *is_end = kind == COMMAND_END;
    if (!*is_end) {
        line->command.kind = kind;
        KM_TRY(read_arguments(cursor, &line->command, error));
    }
    if (km_line_has_more(cursor)) {
        word = take_until(cursor, "");
        return KM_FAIL(error, KM_ERROR_FORMAT, "\"%s\" follows a whole command", word.text);
    }
    return KM_OK;
}

static km_status read_lines(km_cursor *cursor, km_buffer *lines, double *end_seconds, km_error *error) {
    km_script_line line = {.number = 1};
    while (km_skip_empty_lines(cursor)) {
        bool is_end;
        KM_TRY(read_line(cursor, &line, &is_end, error));
        if (is_end) {
            *end_seconds = line.seconds;
            return km_skip_empty_lines(cursor) ? KM_FAIL(error, KM_ERROR_FORMAT, "a command after \"end\"")
                                               : KM_OK;
        }
        if (lines->size == KM_MAX_SCRIPT_COMMANDS * sizeof line) {
            return KM_FAIL(error, KM_ERROR_LIMIT, "more commands than the limit of %d",
                           KM_MAX_SCRIPT_COMMANDS);
        }
        km_buffer_append(lines, &line, sizeof line);
    }
    cursor->line = line.number;
    return KM_FAIL(error, KM_ERROR_FORMAT, "the script has no \"end\"; close it with a line like \"%g end\"",
                   floor(line.seconds) + 1);
}

km_status km_script_read(const char *path, km_script *script, km_error *error) {
    *script = (km_script){0};
    char *text;
    KM_TRY(km_text_read_typed(path, KM_MAX_SCRIPT_BYTES, &text, error));
    km_cursor cursor = {text, 1};
    km_buffer lines = {0};
    double end_seconds = 0;
    km_status status = read_lines(&cursor, &lines, &end_seconds, error);
    free(text);
    if (status != KM_OK) {
        km_error_prefix(error, "%s:%u", path, cursor.line);
        km_buffer_free(&lines);
        return status;
    }
    *script = (km_script){lines.size / sizeof(km_script_line), (km_script_line *)lines.bytes, end_seconds};
    return KM_OK;
}

void km_script_free(km_script *script) {
    free(script->lines);
    *script = (km_script){0};
}
