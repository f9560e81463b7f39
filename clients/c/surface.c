#include "clients/c/surface.h"

#include "clients/c/placing.h"

#include <stdlib.h>
#include <string.h>

bool km_surface_scratch_open(const km_character_info *info, km_surface_scratch *scratch) {
    *scratch = (km_surface_scratch){
        calloc(info->point_stride, 3 * sizeof *scratch->expanded),
        calloc(info->point_count, sizeof *scratch->points),
        calloc(info->vertex_count > info->point_count ? info->vertex_count : info->point_count,
               sizeof *scratch->normals),
    };
    return scratch->expanded && scratch->points && scratch->normals;
}

void km_surface_scratch_close(km_surface_scratch *scratch) {
    free(scratch->expanded);
    free(scratch->points);
    free(scratch->normals);
}

km_placement km_surface_placement(const km_replica *replica, float lag) {
    km_placement now = km_replica_latest(replica)->placement,
                 before = km_replica_previous(replica)->placement;
    double turn = remainder((double)before.heading - now.heading, 360);
    return (km_placement){now.x + (before.x - now.x) * lag, now.z + (before.z - now.z) * lag,
                          (float)remainder(now.heading + turn * lag, 360)};
}

// The point whose place a point takes.
static uint32_t stand_in(const Kinemesh__Level *level, uint32_t point) {
    return level && point >= level->point_count ? level->parents[point - level->point_count] : point;
}

static void add_shape(const km_asset *asset, const km_shape *shape, float weight,
                      km_surface_scratch *scratch) {
    if (shape->basis) {
        km_basis_expand(asset->basis, shape->coefficients, scratch->expanded);
    }
    const km_character_info *info = &asset->info;
    const int16_t *x = shape->basis ? scratch->expanded : shape->points, *y = x + info->point_stride,
                  *z = y + info->point_stride;
    for (uint32_t point = 0; point < info->point_count; point++) {
        uint32_t at = stand_in(shape->level, point);
        scratch->points[point] =
            km_add_scaled(scratch->points[point], (km_vec3){x[at], y[at], z[at]}, weight);
    }
}

// Leaves the points in their own units.
static void blend_shapes(const km_replica *replica, float lag, km_surface_scratch *scratch) {
    const km_asset *asset = replica->asset;
    const km_shape *now = km_replica_latest(replica), *before = km_replica_previous(replica);
    memset(scratch->points, 0, asset->info.point_count * sizeof *scratch->points);
    if (now->basis && before->basis) { // Expanding is the dear part, so it is done once.
        km_shape between = {.basis = true};
        for (uint32_t i = 0; i < km_basis_component_count(asset->basis); i++) {
            between.coefficients[i] =
                now->coefficients[i] + (before->coefficients[i] - now->coefficients[i]) * lag;
        }
        add_shape(asset, &between, 1, scratch);
        return;
    }
    add_shape(asset, now, 1 - lag, scratch);
    if (lag > 0) {
        add_shape(asset, before, lag, scratch);
    }
}

// Vertices that a mesh keeps apart make a crease. At a level of detail most triangles have collapsed, so
// there all that share a place share a normal.
static uint32_t normal_slot(const km_character_info *info, const Kinemesh__Level *level, uint32_t vertex) {
    return level ? stand_in(level, info->vertex_points[vertex]) : vertex;
}

static void sum_normals(const km_character_info *info, const Kinemesh__Level *level,
                        km_surface_scratch *scratch) {
    memset(scratch->normals, 0, (level ? level->point_count : info->vertex_count) * sizeof *scratch->normals);
    const uint32_t *end = info->triangles + 3 * (size_t)info->triangle_count, *points = info->vertex_points;
    for (const uint32_t *corners = info->triangles; corners != end; corners += 3) {
        km_vec3 a = scratch->points[points[corners[0]]], b = scratch->points[points[corners[1]]],
                c = scratch->points[points[corners[2]]];
        km_vec3 normal = km_cross(km_subtract(b, a), km_subtract(c, a));
        for (int i = 0; i < 3; i++) {
            km_vec3 *sum = &scratch->normals[normal_slot(info, level, corners[i])];
            *sum = km_add(*sum, normal);
        }
    }
}

void km_surface_write(const km_replica *replica, const km_model *model, const km_engine_space *space,
                      km_surface_scratch *scratch, const km_client_buffers *buffers) {
    const km_character_info *info = &replica->asset->info;
    km_placing placing =
        km_placing_for(space, km_surface_placement(replica, buffers->lag), info->point_unit, buffers);
    blend_shapes(replica, buffers->lag, scratch);
    for (uint32_t vertex = 0; buffers->positions && vertex < model->offered.vertex_count; vertex++) {
        km_put_position(&placing, vertex, scratch->points[info->vertex_points[model->sources[vertex]]]);
    }
    if (!buffers->normals) {
        return;
    }
    const Kinemesh__Level *level = km_replica_latest(replica)->level;
    sum_normals(info, level, scratch);
    for (uint32_t vertex = 0; vertex < model->offered.vertex_count; vertex++) {
        km_put_normal(&placing, vertex, scratch->normals[normal_slot(info, level, model->sources[vertex])]);
    }
}
