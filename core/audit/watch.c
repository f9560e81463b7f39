#include "audit/watch.h"

#include "base/memory.h"

km_watch km_watch_create(const km_character *character) {
    const km_character_info *info = &character->info;
    km_watch watch = {character, .points = KM_NEW(int16_t, 3 * (size_t)info->point_stride),
                      .positions = KM_NEW(km_vec3, info->vertex_count),
                      .areas = KM_NEW(float, info->vertex_count)};
    km_watch_restart(&watch);
    km_vertex_areas(watch.positions, info->vertex_count, info->triangles, info->triangle_count, watch.areas);
    return watch;
}

void km_watch_free(km_watch *watch) {
    free(watch->points);
    free(watch->positions);
    free(watch->areas);
    *watch = (km_watch){0};
}

void km_watch_show(km_watch *watch, const km_pose *pose) {
    km_pose_blend(watch->character, pose, watch->points);
    km_pose_place(watch->character, pose->placement, watch->points, &watch->positions->x);
}

void km_watch_restart(km_watch *watch) {
    km_player_start(&watch->player, watch->character);
    km_watch_step(watch, 0);
}

void km_watch_step(km_watch *watch, float seconds) {
    km_player_step(&watch->player, watch->character, seconds, &watch->step);
    km_watch_show(watch, &watch->step.pose);
}

void km_watch_wait(km_watch *watch, float seconds) {
    float fps = watch->character->info.fps;
    for (long i = lroundf(seconds * fps); i > 0; i--) {
        km_player_step(&watch->player, watch->character, 1 / fps, &watch->step);
    }
    km_watch_show(watch, &watch->step.pose);
}

bool km_watch_ask(km_watch *watch, uint32_t motion, float *parameters) {
    const km_motion *m = &watch->character->data.motions[motion];
    km_command command = {KM_COMMAND_MOTION, .value_count = m->axis_count};
    memcpy(command.motion, m->name, sizeof m->name);
    for (uint32_t a = 0; a < m->axis_count; a++) {
        snprintf(command.values[a].name, KM_NAME_SIZE, "%s", km_parameter_name(m->axes[a].kind));
        command.values[a].value = parameters[a];
    }
    km_outcome outcome;
    if (km_player_command(&watch->player, watch->character, &command, &outcome, NULL) != KM_OK) {
        return false;
    }
    memcpy(parameters, outcome.parameters, sizeof outcome.parameters);
    return true;
}

void km_random_parameters(const km_motion *motion, km_random *random, float *parameters) {
    for (uint32_t a = 0; a < KM_MAX_PARAMETERS; a++) {
        km_dimension axis = motion->axes[a];
        parameters[a] = a < motion->axis_count ? km_random_between(random, axis.minimum, axis.maximum) : 0;
    }
}

km_vec3 km_watch_centroid(const km_watch *watch) {
    km_vec3 sum = {0}, origin = watch->positions[0];
    for (uint32_t v = 0; v < watch->character->info.vertex_count; v++) {
        sum = km_add_scaled(sum, km_subtract(watch->positions[v], origin), watch->areas[v]);
    }
    return km_add(origin, sum);
}

km_layer km_clip_layer(const km_sections *data, const km_clip_use *use) {
    const km_node *node = &data->nodes[use->node];
    return (km_layer){use->motion, .mixture = {.count = 1,
                                               .nodes = {use->node},
                                               .first_poses = {node->first_pose},
                                               .weights = {1},
                                               .seconds = node->seconds}};
}

void km_watch_show_layer(km_watch *watch, const km_layer *layer) {
    km_pose pose = {0};
    km_layer_add_terms(&watch->character->data, layer, 1, &pose);
    km_watch_show(watch, &pose);
}
