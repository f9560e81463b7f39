#include "author/unaligned_build.h"

#include "author/bearings.h"
#include "author/bridges.h"
#include "author/mesh_pack.h"
#include "author/routes.h"
#include "author/runs.h"
#include "author/shots.h"
#include "base/fail.h"
#include "base/notify.h"
#include "character/container.h"
#include "character/verify.h"

typedef struct making {
    km_album album;
    km_gallery *gallery;
    km_cuts cuts;
    km_routes routes;
    km_runs runs;
    km_buffer bridges;
    km_mesh_tables packed;
} making;

static km_status check_colours(const km_album *album, km_error *error) {
    const km_source *source = album->source;
    for (uint32_t c = 0; source->graph.similarity == KM_SIMILARITY_COLOUR && c < source->clip_count; c++) {
        if (!km_mesh_has_colour(source->clips[c].meshes)) {
            return KM_FAIL(error, KM_ERROR_INVALID,
                           "%s has no colours or textures to compare. Use \"similarity: shape\".",
                           source->clips[c].name);
        }
    }
    return KM_OK;
}

static void add_graph(making *m, const km_progress *progress) {
    const km_source *source = m->album.source;
    uint32_t *frame_counts = KM_NEW(uint32_t, source->clip_count);
    for (uint32_t c = 0; c < source->clip_count; c++) {
        frame_counts[c] = source->clips[c].mesh_count;
    }
    if (km_graph_is_wanted(source, frame_counts, progress)) {
        km_notify(progress, KM_NOTICE_STEP, "Joining the clips into a surface motion graph");
        for (uint32_t c = 0; c < source->clip_count; c++) {
            km_runs_add_take(&m->runs, &m->album, c);
        }
        m->bridges = km_cuts_bridges(&m->cuts, progress);
    }
    free(frame_counts);
}

static km_status write_file(const making *m, const char *path, km_error *error) {
    const km_source *source = m->album.source;
    km_summary summary = {.fps = source->fps,
                          .height = m->album.stature.height,
                          .point_unit = m->packed.point_unit,
                          .foot_reach = m->album.stature.height,
                          .pose_count = (uint32_t)(m->runs.strides.size / sizeof(km_stride)),
                          .start_motion = source->start,
                          .named_motion_count = source->motion_count};
    memcpy(summary.name, source->name, sizeof summary.name);
#define TABLE(owner, name)                                                                                   \
    .name = (const void *)(owner).name.bytes,                                                                \
    .name##_count = (owner).name.size / sizeof *(km_sections){0}.name
    km_sections sections = {
        .summary = &summary,
        .summary_count = 1,
        .routes = m->routes.table,
        .routes_count = (size_t)source->motion_count * source->motion_count,
        .cuts = m->cuts.records,
        .cuts_count = (size_t)m->album.count * m->album.count,
        TABLE(*m, bridges),
        TABLE(m->runs, motions),
        TABLE(m->runs, nodes),
        TABLE(m->runs, simplices),
        TABLE(m->runs, clip_uses),
        TABLE(m->runs, strides),
        TABLE(m->runs, pose_meshes),
        TABLE(m->runs, takes),
        TABLE(m->packed, meshes),
        TABLE(m->packed, mesh_parts),
        TABLE(m->packed, pieces),
        TABLE(m->packed, piece_bytes),
        TABLE(m->packed, materials),
    };
#undef TABLE
    km_gallery_lend(m->gallery, &sections);
    const char *fault = km_sections_fault(&sections);
    return fault
               ? KM_FAIL(error, KM_ERROR_LIMIT,
                         "%s: the clips give values beyond what a character's %s can hold. Check their units "
                         "and frame rate.",
                         path, fault)
               : km_container_write(path, &sections, error);
}

static km_sitter sitter_of(const void *context, uint32_t clip, uint32_t look) {
    const km_album *album = context;
    uint32_t frame = album->firsts[clip] + look;
    const km_mesh *mesh = album->meshes[frame];
    return (km_sitter){
        {1, mesh->vertex_count, km_duplicate(mesh->positions, mesh->vertex_count, sizeof(km_vec3))},
        album->roots[frame].position,
        album->roots[frame].yaw};
}

// A loop's last mesh leads to its first.
static void close_looks(const making *m) {
    const km_node *nodes = (const km_node *)m->runs.nodes.bytes;
    const uint32_t *pose_meshes = (const uint32_t *)m->runs.pose_meshes.bytes;
    for (uint32_t i = 0; m->gallery->count > 0 && i < m->album.source->motion_count; i++) {
        const km_motion *motion = (const km_motion *)m->runs.motions.bytes + i;
        const uint32_t *meshes = pose_meshes + nodes[motion->first_node].first_pose;
        if (km_motion_loops(motion)) {
            m->gallery->looks[meshes[motion->phase_count - 1]].next = meshes[0];
        }
    }
}

static km_status make(making *m, const km_progress *progress, const char *output, km_error *error) {
    const km_source *source = m->album.source;
    KM_TRY(check_colours(&m->album, error));
    km_notify(progress, KM_NOTICE_STEP, "Taking out root motion");
    km_take_bearings(&m->album);
    km_notify(progress, KM_NOTICE_STEP, "Compressing %u meshes", m->album.count);
    KM_TRY(km_meshes_pack(&m->album, &m->packed, error));
    KM_TRY(km_gallery_shoot(m->gallery, &(km_sitting){sitter_of, &m->album}, progress, error));

    km_notify(progress, KM_NOTICE_STEP, "Finding cycles and cuts");
    m->cuts = km_cuts_find(&m->album);
    m->routes = km_routes_create(source, progress);
    for (uint32_t i = 0; i < source->motion_count; i++) {
        km_runs_add_motion(&m->runs, &m->cuts, &source->motions[i], progress);
    }
    for (uint32_t i = 0; i < m->routes.via_count; i++) {
        km_runs_add_via(&m->runs, &m->cuts, m->routes.via_clips[i]);
    }
    close_looks(m);
    add_graph(m, progress);
    km_notify(progress, KM_NOTICE_STEP, "Writing %s", output);
    return write_file(m, output, error);
}

km_status km_build_unaligned(km_source *source, km_gallery *gallery, const km_progress *progress,
                             const char *output, km_error *error) {
    making m = {km_album_create(source), gallery};
    km_status status = make(&m, progress, output, error);
    km_mesh_tables_free(&m.packed);
    km_buffer_free(&m.bridges);
    km_runs_free(&m.runs);
    km_routes_free(&m.routes);
    km_cuts_free(&m.cuts);
    km_album_free(&m.album);
    return status;
}
