#include "tests/puppet/stage.h"

#include "base/memory.h"
#include "formats/script.h"

#include <stdio.h>

stage stage_open(const km_character *character) {
    stage s = {.character = character};
    km_player_start(&s.player, character);
    stage_step(&s);
    return s;
}

km_status stage_try(stage *s, const char *line) {
    char *text = km_format("0 %s\n1 end\n", line);
    km_script script;
    assert_ok(km_script_read(test_write_text("line.txt", text), &script, &s->error), s->error);
    km_status status =
        km_player_command(&s->player, s->character, &script.lines->command, &s->outcome, &s->error);
    km_script_free(&script);
    free(text);
    return status;
}

static void note(stage *s, const km_event *event) {
    size_t length = strlen(s->story);
    if (event->kind == KM_EVENT_FOOT_DOWN) {
        s->footfalls[event->subject % KM_COUNT_OF(s->footfalls)]++;
    } else if (event->kind == KM_EVENT_PATH_FINISHED) {
        snprintf(s->story + length, sizeof s->story - length, "end ");
    } else {
        snprintf(s->story + length, sizeof s->story - length, "%c%s ",
                 event->kind == KM_EVENT_MOTION_STARTED ? '+' : '-',
                 km_character_motion(s->character, event->subject).name);
    }
}

void stage_step(stage *s) {
    const km_character_info *info = km_character_describe(s->character);
    km_player_step(&s->player, s->character, 1 / info->fps, &s->step);
    if (info->vertex_count <= PUPPET_MOST_VERTICES) {
        int16_t points[3 * (PUPPET_MOST_VERTICES + 32)];
        km_pose_blend(s->character, &s->step.pose, points);
        km_pose_place(s->character, s->step.pose.placement, points, (float *)s->positions);
    }
    for (uint32_t i = 0; i < s->step.event_count; i++) {
        note(s, &s->step.events[i]);
    }
}

void stage_wait(stage *s, float seconds) {
    for (long i = lroundf(seconds * km_character_describe(s->character)->fps); i > 0; i--) {
        stage_step(s);
    }
}

const char *stage_motion(const stage *s) {
    return km_character_motion(s->character, s->step.motion).name;
}
