#include "drive/act.h"

#include "character/looks.h"
#include "drive/guise.h"

static const float FADE_SECONDS = 0.4f;
// Heights a second. A tracker's last glitch must not fling the character.
static const float FASTEST_EXIT = 5;

typedef enum stage { WAITING, PERFORMING, LEAVING, OVER } stage;

struct km_act {
    const km_repertoire *repertoire;
    km_follower follower;
    km_guise guise;
    km_act *earlier; // It stands in for the player until this one has faded in.
    stage stage;
    float entry, exit; // How far the two fades have got, from 0 to 1.
    bool has_told_start, is_unlike;
    km_placement shown, performer, player; // At the last step.
    km_vec3 velocity, lag;                 // On the floor. The second is from the player, as leaving begins.
    float turn_lag;
    km_vec3 *own, *points;
};

km_act *km_act_create(const km_repertoire *repertoire, km_follower follower) {
    km_act *act = KM_NEW(km_act, 1);
    *act = (km_act){repertoire, follower, .own = KM_NEW(km_vec3, follower.point_count),
                    .points = KM_NEW(km_vec3, follower.point_count)};
    return act;
}

static void free_one(km_act *act) {
    km_follower_free(&act->follower);
    free(act->own);
    free(act->points);
    free(act);
}

void km_act_free(km_act *act) {
    if (act && act->earlier) {
        free_one(act->earlier);
    }
    if (act) {
        free_one(act);
    }
}

static const km_character *character_of(const km_act *act) {
    return act->repertoire->anatomy.character;
}

static float weight_of(const km_act *act) {
    return km_smoothstep(act->entry) * (1 - km_smoothstep(act->exit));
}

// Unless it still shows, the player starts where the character will have slowed to a stop.
static void leave(km_act *act, km_player *player) {
    if (act->stage == PERFORMING && act->entry < 1) {
        act->lag = (km_vec3){(float)(act->shown.x - act->player.x), 0, (float)(act->shown.z - act->player.z)};
        act->turn_lag = remainderf(act->shown.heading - act->player.heading, 360);
    } else if (act->stage == PERFORMING) {
        float speed = km_length(act->velocity), most = FASTEST_EXIT * character_of(act)->info.height;
        act->lag = km_scale(act->velocity, -FADE_SECONDS / 2 * (speed > most ? most / speed : 1));
        km_player_start_at(
            player, character_of(act),
            (km_placement){act->shown.x - act->lag.x, act->shown.z - act->lag.z, act->shown.heading});
    }
    act->stage = act->stage == WAITING ? OVER : act->stage == PERFORMING ? LEAVING : act->stage;
}

void km_act_end(km_act *act, km_player *player) {
    if (act->earlier) {
        leave(act->earlier, player);
    }
    leave(act, player);
    act->follower.cue.has_ended = true;
}

// Only two are kept. Of three, the one that shows least goes.
void km_act_succeed(km_act *act, km_act *earlier, km_player *player) {
    if (!earlier) {
        return;
    }
    km_act *earliest = earlier->earlier;
    earlier->earlier = NULL;
    bool keeps_earliest = earliest && weight_of(earlier) < 0.5f;
    act->earlier = keeps_earliest ? earliest : earlier;
    km_act_free(keeps_earliest ? earlier : earliest);
    leave(act->earlier, player);
}

// The way from one to the other, along the first one's own axes.
static km_placement way_between(km_placement from, km_placement to) {
    km_vec3 way = km_turn(km_yaw_of(-from.heading * KM_RADIANS_PER_DEGREE),
                          (km_vec3){(float)(to.x - from.x), 0, (float)(to.z - from.z)});
    return (km_placement){way.x, way.z, remainderf(to.heading - from.heading, 360)};
}

static void add_event(km_step *step, km_event_kind kind) {
    step->event_count = KM_MIN(step->event_count, KM_MAX_EVENTS - 1);
    step->events[step->event_count++] =
        (km_event){kind, 0, (float)step->pose.placement.x, (float)step->pose.placement.z};
}

// Their movements are blended, not their places, or a character that was running would be pulled back.
static void perform(km_act *act, km_player *player, float seconds, km_step *step) {
    bool was_whole = act->entry == 1;
    act->entry = fminf(act->entry + seconds / FADE_SECONDS, 1);
    float weight = weight_of(act), rest = 1 - weight;
    km_placement performer = km_follower_placement(&act->follower),
                 theirs = way_between(act->performer, performer),
                 own = was_whole ? (km_placement){0} : way_between(act->player, step->pose.placement);
    km_vec3 way = km_turn(
        km_yaw_of(act->shown.heading * KM_RADIANS_PER_DEGREE),
        (km_vec3){(float)(weight * theirs.x + rest * own.x), 0, (float)(weight * theirs.z + rest * own.z)});
    act->shown =
        (km_placement){act->shown.x + way.x, act->shown.z + way.z,
                       remainderf(act->shown.heading + weight * theirs.heading + rest * own.heading, 360)};
    act->velocity = seconds > 0 ? km_scale(way, 1 / seconds) : act->velocity;
    act->performer = performer;
    act->player = step->pose.placement;
    step->pose.placement = act->shown;
    if (act->entry == 1) {
        km_player_start_at(player, character_of(act), act->shown);
        step->event_count = 0;
    }
}

static void hand_back(km_act *act, float seconds, km_step *step) {
    act->exit = fminf(act->exit + seconds / FADE_SECONDS, 1);
    float left = (1 - act->exit) * (1 - act->exit);
    step->pose.placement.x += left * act->lag.x;
    step->pose.placement.z += left * act->lag.z;
    step->pose.placement.heading = remainderf(step->pose.placement.heading + left * act->turn_lag, 360);
    act->stage = act->exit == 1 ? OVER : LEAVING;
}

static void follow(km_act *act, km_player *player, float seconds) {
    km_follower_step(&act->follower, seconds);
    if (act->follower.has_run_out) {
        leave(act, player);
    }
}

// `step` holds what would be shown without it.
static void step_one(km_act *act, km_player *player, float seconds, km_step *step) {
    if (act->stage == WAITING && act->follower.count > 0) {
        act->stage = PERFORMING;
        act->shown = act->player = step->pose.placement;
        act->performer = km_follower_placement(&act->follower);
    } else if (act->stage == PERFORMING) {
        perform(act, player, seconds, step);
    } else if (act->stage == LEAVING) {
        hand_back(act, seconds, step);
    }
    if (km_act_follower(act)) {
        km_guise_follow(&act->guise, character_of(act), &act->follower.frame, seconds);
        step->looks = km_looks_between(&step->looks, &act->guise.shown, weight_of(act));
    }
}

static void tell(km_act *act, km_step *step) {
    if (act->stage == PERFORMING && !act->has_told_start) {
        add_event(step, KM_EVENT_DRIVE_STARTED);
        act->has_told_start = true;
    }
    // It must come well back before it is told of again.
    float unlikeness = act->follower.frame.unlikeness;
    if (act->stage == PERFORMING && !act->is_unlike && unlikeness > KM_UNLIKE) {
        add_event(step, KM_EVENT_DRIVE_UNLIKE);
    }
    act->is_unlike = unlikeness > KM_UNLIKE * (act->is_unlike ? 0.8f : 1);
    if (km_act_is_over(act)) {
        add_event(step, KM_EVENT_DRIVE_FINISHED);
    }
}

void km_act_step(km_act *act, km_player *player, float seconds, km_step *step) {
    if (act->earlier) {
        follow(act->earlier, player, seconds);
    }
    follow(act, player, seconds);
    km_player_step(player, character_of(act), seconds, step);
    if (act->earlier) {
        step_one(act->earlier, player, seconds, step);
        if (act->earlier->stage == OVER) {
            free_one(act->earlier);
            act->earlier = NULL;
        }
    }
    step_one(act, player, seconds, step);
    tell(act, step);
}

bool km_act_is_over(const km_act *act) {
    return act->stage == OVER && !act->earlier;
}

const km_follower *km_act_follower(const km_act *act) {
    return act->stage == PERFORMING || act->stage == LEAVING ? &act->follower : NULL;
}

km_cue *km_act_cue(km_act *act) {
    return &act->follower.cue;
}

// Leaves the result in `own`.
static void fade_over(km_act *act, km_vec3 *own) {
    float weight = weight_of(act);
    if (weight == 0) {
        return;
    }
    km_follower_shape(&act->follower, weight == 1 ? own : act->points);
    if (weight == 1) {
        return;
    }
    const km_blender *blender = act->repertoire->blender;
    km_shape from = km_shape_of(blender, own), to = km_shape_of(blender, act->points),
             between =
                 km_shape_blend(blender, (const km_shape *[]){&from, &to}, (float[]){1 - weight, weight}, 2);
    for (uint32_t p = 0; p < act->follower.point_count; p++) {
        own[p] = km_mix(own[p], act->points[p], weight);
    }
    km_shape_solve(blender, &between, own);
    km_shape_free(&from);
    km_shape_free(&to);
    km_shape_free(&between);
}

static int16_t quantise(float metres, float unit) {
    return (int16_t)lroundf(fminf(fmaxf(metres / unit, -INT16_MAX), INT16_MAX));
}

void km_act_blend(km_act *act, const km_step *step, int16_t *points) {
    const km_character_info *info = &character_of(act)->info;
    int16_t *x = points, *y = x + info->point_stride, *z = y + info->point_stride;
    km_pose_blend(character_of(act), &step->pose, points);
    for (uint32_t p = 0; p < info->point_count; p++) {
        act->own[p] = km_scale((km_vec3){x[p], y[p], z[p]}, info->point_unit);
    }
    if (act->earlier) {
        fade_over(act->earlier, act->own);
    }
    fade_over(act, act->own);
    for (uint32_t p = 0; p < info->point_count; p++) {
        x[p] = quantise(act->own[p].x, info->point_unit);
        y[p] = quantise(act->own[p].y, info->point_unit);
        z[p] = quantise(act->own[p].z, info->point_unit);
    }
}
