#include "author/pack.h"

#include "author/basis.h"
#include "author/calibrate.h"
#include "author/levels.h"
#include "author/shots.h"
#include "base/fail.h"
#include "character/container.h"
#include "character/materials.h"
#include "character/verify.h"
#include "codec/vertex_fit.h"

// Half of 16 bits' reach: blends overshoot, and streams take differences.
static const float STEPS_TO_EXTENT = 16000;
static const float FOOT_REACH = 0.1f; // Of the body's height.

// The sections that are put together here.
typedef struct tables {
    km_buffer motions, nodes, simplices, clip_uses, strides, probes, frames, stream_model, vertex_points;
    km_buffer materials, images, image_bytes, level_sizes, level_parents, basis, coefficients, part_rotations;
} tables;

static void add_simplices(const km_draft *draft, uint32_t first_node, km_buffer *simplices) {
    for (uint32_t i = 0; i < draft->motion.simplex_count; i++) {
        km_simplex *simplex = km_buffer_grow(simplices, sizeof *simplex);
        for (uint32_t c = 0; c < draft->motion.corner_count; c++) {
            simplex->nodes[c] = first_node + draft->cells[i].corners[c];
        }
    }
}

static void find_boxes(const km_sections *sections, km_simplex *simplices) {
    for (const km_motion *m = sections->motions; m != sections->motions + sections->motions_count; m++) {
        for (km_simplex *s = simplices + m->first_simplex;
             s != simplices + m->first_simplex + m->simplex_count; s++) {
            for (uint32_t i = 0; i < m->corner_count * m->axis_count; i++) {
                uint32_t corner = i / m->axis_count, a = i % m->axis_count;
                float value = sections->nodes[s->nodes[corner]].parameters[a];
                s->low[a] = corner == 0 ? value : fminf(s->low[a], value);
                s->high[a] = corner == 0 ? value : fmaxf(s->high[a], value);
            }
        }
    }
}

static void add_node(const km_stock *stock, const km_draft_node *from, tables *t) {
    const km_reel *reel = &from->reel;
    size_t poses = reel->poses.frame_count;
    km_node node = {.seconds = km_reel_total(reel).seconds,
                    .speed = km_reel_measure(stock->body, reel, KM_PARAMETER_SPEED, 0),
                    .turn = km_reel_measure(stock->body, reel, KM_PARAMETER_TURN, 0),
                    .first_pose = (uint32_t)(t->strides.size / sizeof(km_stride))};
    memcpy(node.parameters, from->parameters, sizeof node.parameters);
    km_buffer_append(&t->nodes, &node, sizeof node);
    km_buffer_append(&t->strides, reel->strides, poses * sizeof(km_stride));
    km_buffer_append(&t->probes, reel->probes,
                     poses * stock->feet.count * KM_PROBES_PER_FOOT * sizeof(km_probe));
}

static void add_motion(const km_cargo *cargo, uint32_t index, tables *t) {
    const km_draft *draft = &cargo->library->drafts[index];
    km_motion motion = draft->motion;
    motion.first_node = (uint32_t)(t->nodes.size / sizeof(km_node));
    motion.first_simplex = (uint32_t)(t->simplices.size / sizeof(km_simplex));
    km_buffer_append(&t->motions, &motion, sizeof motion);
    add_simplices(draft, motion.first_node, &t->simplices);
    for (uint32_t n = 0; n < motion.node_count; n++) {
        add_node(cargo->stock, &draft->nodes[n], t);
    }
    for (uint32_t c = 0; c < draft->clip_count; c++) {
        km_clip_use use = draft->uses[c];
        use.motion = index;
        use.node += motion.first_node;
        km_buffer_append(&t->clip_uses, &use, sizeof use);
    }
}

static float point_unit(const km_body *body, const km_library *library) {
    float extent = body->height;
    for (uint32_t pose = 0; pose < library->pose_count; pose++) {
        const float *values = (const float *)km_library_pose(library, pose);
        for (size_t i = 0; i < 3 * (size_t)body->surface.vertex_count; i++) {
            extent = KM_MAX(extent, fabsf(values[i]));
        }
    }
    return extent / STEPS_TO_EXTENT;
}

// Returns the order of the points in the stream.
static uint32_t *fit_stream(const km_library *library, const km_summary *summary, km_buffer *model) {
    km_buffer runs = {0};
    for (const km_shelf_mark *mark = library->marks; mark != library->marks + library->pose_count; mark++) {
        if (mark->captured && mark->phase == 0) {
            km_training_run run = {mark->reel->poses.frame_count, mark->reel->poses.positions};
            km_buffer_append(&runs, &run, sizeof run);
        }
    }
    km_vertex_training training = {summary->point_count, summary->point_unit, summary->height,
                                   (uint32_t)(runs.size / sizeof(km_training_run)),
                                   (km_training_run *)runs.bytes};
    uint32_t *order = KM_NEW(uint32_t, summary->point_count);
    km_vertex_model_fit(&training, order, model);
    km_buffer_free(&runs);
    return order;
}

static void add_frame(const km_summary *summary, const uint32_t *order, const km_vec3 *positions,
                      km_buffer *frames) {
    size_t stride = km_point_stride(summary->point_count);
    int16_t *values = km_buffer_grow(frames, 3 * stride * sizeof *values);
    for (size_t i = 0; i < summary->point_count; i++) {
        km_vec3 p = km_scale(positions[order[i]], 1 / summary->point_unit);
        values[i] = (int16_t)lrintf(km_clamp(p.x, -INT16_MAX, INT16_MAX));
        values[stride + i] = (int16_t)lrintf(km_clamp(p.y, -INT16_MAX, INT16_MAX));
        values[2 * stride + i] = (int16_t)lrintf(km_clamp(p.z, -INT16_MAX, INT16_MAX));
    }
}

static void add_frames(const km_cargo *cargo, const km_summary *summary, const uint32_t *order,
                       km_buffer *frames) {
    for (uint32_t pose = 0; pose < summary->pose_count; pose++) {
        add_frame(summary, order, km_library_pose(cargo->library, pose), frames);
    }
    km_vec3 *shifts = KM_NEW(km_vec3, summary->point_count);
    for (uint32_t i = 0; i < 3 * summary->foot_count; i++) {
        km_vec3 reach = km_scale((km_vec3){i % 3 == 0, i % 3 == 1, i % 3 == 2}, summary->foot_reach);
        for (uint32_t p = 0; p < summary->point_count; p++) {
            shifts[p] = km_scale(reach, km_row(cargo->stock->feet.fields, i / 3)[p]);
        }
        add_frame(summary, order, shifts, frames);
    }
    free(shifts);
    for (uint32_t i = 0; i < summary->correction_count; i++) {
        add_frame(summary, order, (const km_vec3 *)km_row(cargo->fades->frames, i), frames);
    }
}

static void add_vertex_points(const km_cargo *cargo, const uint32_t *order, km_buffer *vertex_points) {
    const km_body *body = cargo->stock->body;
    uint32_t *places = KM_NEW(uint32_t, body->surface.vertex_count);
    for (uint32_t i = 0; i < body->surface.vertex_count; i++) {
        places[order[i]] = i;
    }
    for (uint32_t v = 0; v < cargo->source->mesh.vertex_count; v++) {
        km_buffer_append(vertex_points, &places[body->vertex_points[v]], sizeof *places);
    }
    free(places);
}

static km_summary summarise(const km_cargo *cargo) {
    const km_body *body = cargo->stock->body;
    km_summary summary = {.fps = body->fps,
                          .height = body->height,
                          .point_unit = point_unit(body, cargo->library),
                          .foot_reach = FOOT_REACH * body->height,
                          .point_count = body->surface.vertex_count,
                          .pose_count = cargo->library->pose_count,
                          .foot_count = cargo->stock->feet.count,
                          .part_count = cargo->fades->part_count,
                          .correction_count = cargo->fades->frames.rows,
                          .start_motion = cargo->source->start,
                          .named_motion_count = cargo->source->motion_count};
    memcpy(summary.name, cargo->source->name, sizeof summary.name);
    return summary;
}

static km_sections sections_of(const km_cargo *cargo, const km_summary *summary, const tables *t) {
    const km_mesh *mesh = &cargo->source->mesh;
    const km_fades *fades = cargo->fades;
    size_t corners = 3 * (size_t)mesh->triangle_count, poses = summary->pose_count;
#define ARRAY(name, array, count) .name = (array), .name##_count = (array) ? (count) : 0
#define TABLE(name) ARRAY(name, (const void *)t->name.bytes, t->name.size / sizeof *(km_sections){0}.name)
    return (km_sections){
        ARRAY(summary, summary, 1),
        ARRAY(triangles, mesh->triangles, corners),
        ARRAY(colours, mesh->colours, 4 * (size_t)mesh->vertex_count),
        ARRAY(uvs, mesh->uvs, 2 * (size_t)mesh->uv_count),
        ARRAY(uv_triangles, mesh->uv_triangles, corners),
        ARRAY(triangle_materials, mesh->triangle_materials, mesh->triangle_count),
        ARRAY(routes, cargo->routes->table,
              (size_t)summary->named_motion_count * summary->named_motion_count),
        ARRAY(takes, cargo->graph->takes, cargo->graph->take_count),
        ARRAY(bridges, (const km_bridge *)cargo->graph->bridges.bytes,
              cargo->graph->bridges.size / sizeof(km_bridge)),
        ARRAY(marks, (const km_mark *)cargo->source->marks.bytes, km_mark_count(cargo->source)),
        ARRAY(descriptors, cargo->descriptors, poses),
        TABLE(part_rotations),
        ARRAY(correction_map, fades->map.values, (size_t)fades->map.rows * fades->map.columns),
        TABLE(materials),
        TABLE(images),
        TABLE(image_bytes),
        TABLE(vertex_points),
        TABLE(stream_model),
        TABLE(motions),
        TABLE(nodes),
        TABLE(simplices),
        TABLE(clip_uses),
        TABLE(strides),
        TABLE(probes),
        TABLE(level_sizes),
        TABLE(level_parents),
        TABLE(basis),
        TABLE(coefficients),
        TABLE(frames),
    };
#undef TABLE
#undef ARRAY
}

static km_status write_file(const km_cargo *cargo, const km_summary *summary, tables *t, const char *path,
                            km_error *error) {
    km_sections sections = sections_of(cargo, summary, t);
    km_gallery_lend(cargo->stock->gallery, &sections);
    find_boxes(&sections, (km_simplex *)t->simplices.bytes);
    const char *fault = km_sections_fault(&sections);
    if (!fault) {
        km_calibrate_distances(&sections, (km_motion *)t->motions.bytes, (km_node *)t->nodes.bytes);
        find_boxes(&sections, (km_simplex *)t->simplices.bytes);
    }
    return fault ? KM_FAIL(error, KM_ERROR_LIMIT,
                           "%s: the clips give values beyond what a character's %s can hold. "
                           "Check their units and frame rate.",
                           path, fault)
                 : km_container_write(path, &sections, error);
}

static km_sitter sitter_of(const void *stock, uint32_t clip, uint32_t look) {
    const km_take *take = &((const km_stock *)stock)->takes[clip];
    float time = fminf(take->clip->looks[look].time, (float)take->frames.frame_count - 1);
    const km_root *root = &take->roots[(uint32_t)time];
    float share = time - floorf(time);
    km_sitter sitter = {km_frames_create(1, take->frames.vertex_count),
                        km_mix(root[0].position, root[1].position, share),
                        root[0].yaw + (root[1].yaw - root[0].yaw) * share};
    km_frames_sample(&take->frames, time, sitter.points.positions);
    return sitter;
}

km_status km_pack(const km_cargo *cargo, const char *path, km_error *error) {
    km_summary summary = summarise(cargo);
    tables t = {0};
    for (uint32_t m = 0; m < cargo->library->motion_count; m++) {
        add_motion(cargo, m, &t);
    }
    uint32_t *order = fit_stream(cargo->library, &summary, &t.stream_model);
    add_frames(cargo, &summary, order, &t.frames);
    add_vertex_points(cargo, order, &t.vertex_points);
    km_levels_find(&cargo->stock->body->surface, order, &t.level_sizes, &t.level_parents);
    km_basis_fit(cargo->library, (const int16_t *)t.frames.bytes, &summary, &t.basis, &t.coefficients);
    km_sitting sitting = {sitter_of, cargo->stock, order, summary.point_unit};
    km_status status = km_gallery_shoot(cargo->stock->gallery, &sitting, cargo->stock->progress, error);
    free(order);
    for (size_t i = 0; i < (size_t)summary.pose_count * summary.part_count; i++) {
        km_buffer_append(&t.part_rotations, &(uint32_t){km_quaternion_pack(cargo->fades->rotations[i])},
                         sizeof(uint32_t));
    }
    km_materials_store(&cargo->source->mesh, &t.materials, &t.images, &t.image_bytes);

    status = status == KM_OK ? write_file(cargo, &summary, &t, path, error) : status;
    km_buffer *buffers[] = {
        &t.motions,     &t.nodes,         &t.simplices,     &t.clip_uses,    &t.strides,       &t.probes,
        &t.frames,      &t.stream_model,  &t.vertex_points, &t.materials,    &t.images,        &t.image_bytes,
        &t.level_sizes, &t.level_parents, &t.basis,         &t.coefficients, &t.part_rotations};
    for (size_t i = 0; i < KM_COUNT_OF(buffers); i++) {
        km_buffer_free(buffers[i]);
    }
    return status;
}
