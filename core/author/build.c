#include <kinemesh/build.h>

#include "author/hybrid.h"
#include "author/pack.h"
#include "author/portraits.h"
#include "author/pose_looks.h"
#include "author/textures.h"
#include "author/unaligned_build.h"
#include "base/fail.h"
#include "base/file.h"
#include "base/notify.h"
#include "codec/vertex_fit.h"

static const float DEFAULT_TOLERANCE = 0.01f; // Of the body's height.
static const float VIA_ENTRY_SHARE = 0.6f; // A clip that a transition passes through is entered this early.

km_build_options km_build_defaults(void) {
    return (km_build_options){.blend_bytes = (size_t)512 << 20};
}

static km_draft draft_via(const km_stock *stock, uint32_t clip) {
    km_source_motion motion = {.clip_count = 1, .clips = {clip}};
    memcpy(motion.name, stock->takes[clip].clip->name, sizeof motion.name);
    km_draft draft = km_draft_create(stock, &motion);
    draft.motion.entry_count = 1 + (uint32_t)(VIA_ENTRY_SHARE * (float)(draft.motion.phase_count - 1));
    return draft;
}

// Each space may have an even share of what those before it left.
static void refine_all(const km_stock *stock, km_draft *drafts, uint32_t count, float tolerance,
                       size_t bytes) {
    uint32_t waiting = 0;
    for (uint32_t m = 0; m < count; m++) {
        waiting += drafts[m].motion.corner_count > 1;
    }
    for (km_draft *draft = drafts; waiting > 0; draft++) {
        const km_motion *motion = &draft->motion;
        if (motion->corner_count == 1) {
            continue;
        }
        km_notify(stock->progress, KM_NOTICE_STEP, "Blending %s", motion->name);
        size_t node_bytes = 3 * sizeof(int16_t) * stock->body->surface.vertex_count * motion->phase_count;
        size_t most_nodes = bytes / waiting-- / node_bytes;
        km_hybrid_refine(stock, draft, tolerance, (uint32_t)KM_MIN(most_nodes, UINT32_MAX));
        bytes -= (motion->node_count - draft->clip_count) * node_bytes;
        if (motion->blend_error > tolerance) {
            km_notify(stock->progress, KM_NOTICE_WARNING,
                      "blends of %s are up to %.0f mm off, over the tolerance of %.0f mm. %s", motion->name,
                      motion->blend_error * 1000, tolerance * 1000,
                      motion->node_count - draft->clip_count == most_nodes
                          ? "Allow more megabytes for blends, or raise \"tolerance\"."
                          : "Two of its clips are too unlike: add one between them.");
        }
    }
}

static km_status finish(const km_source *source, const km_stock *stock, const km_routes *routes,
                        const km_surface_graph *graph, const km_draft *drafts, const char *output,
                        km_error *error) {
    km_notify(stock->progress, KM_NOTICE_STEP, "Fitting transitions");
    km_library library =
        km_library_create(drafts, source->motion_count + routes->via_count + graph->take_count);
    km_gallery_dress(stock->gallery, &library);
    km_descriptor *descriptors = km_library_describe(stock, &library);
    km_fades fades = km_fades_fit(stock->body, &library, descriptors);

    km_notify(stock->progress, KM_NOTICE_STEP, "Fitting the streams and writing %s", output);
    km_status status =
        km_pack(&(km_cargo){source, stock, &library, routes, descriptors, &fades, graph}, output, error);
    km_fades_free(&fades);
    free(descriptors);
    free(library.marks);
    return status;
}

static km_status build_motions(const km_source *source, const km_stock *stock,
                               const km_build_options *options, const char *output, km_error *error) {
    km_notify(stock->progress, KM_NOTICE_STEP, "Finding cycles and matching phases");
    km_routes routes = km_routes_create(source, stock->progress);
    uint32_t named = source->motion_count, count = named + routes.via_count;
    km_draft *drafts = KM_NEW(km_draft, count + source->clip_count);
    for (uint32_t m = 0; m < count; m++) {
        drafts[m] = m < named ? km_draft_create(stock, &source->motions[m])
                              : draft_via(stock, routes.via_clips[m - named]);
    }
    float tolerance = source->tolerance > 0 ? source->tolerance : DEFAULT_TOLERANCE * stock->body->height;
    refine_all(stock, drafts, named, tolerance, options->blend_bytes);
    for (uint32_t m = 0; m < named; m++) {
        km_draft_finish(stock, &drafts[m]);
    }
    km_surface_graph graph = km_surface_graph_create(source, stock, drafts + count);
    km_status status = finish(source, stock, &routes, &graph, drafts, output, error);
    for (uint32_t m = 0; m < count + graph.take_count; m++) {
        km_draft_free(&drafts[m]);
    }
    free(drafts);
    km_surface_graph_free(&graph);
    km_routes_free(&routes);
    return status;
}

static km_status build_source(km_source *source, km_gallery *gallery, const km_build_options *options,
                              const char *output, km_error *error) {
    const km_progress *progress = &options->progress;
    KM_TRY(km_gallery_paint(gallery, source, progress, error));
    if (source->graph.similarity == KM_SIMILARITY_COLOUR && !km_mesh_has_colour(&source->mesh)) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "%s has no colours or textures to compare. Use \"similarity: shape\".", source->name);
    }
    km_notify(progress, KM_NOTICE_STEP, "Taking out root motion");
    km_body *body = km_body_create(source);
    if (body->surface.vertex_count > KM_MAX_STREAM_POINTS) {
        km_error_set(error, KM_ERROR_LIMIT, "%s has %u distinct vertices; the most is %u. Simplify the mesh.",
                     source->name, body->surface.vertex_count, KM_MAX_STREAM_POINTS);
        km_body_free(body);
        return KM_ERROR_LIMIT;
    }
    if (!body->stands) {
        km_notify(progress, KM_NOTICE_WARNING,
                  "the clips' lowest point is usually at y = %.2f m, but the floor is at 0, so no feet are "
                  "looked for. If the character should stand, set \"floor\" in its manifest.",
                  body->ground);
    }
    km_take *takes = km_takes_create(source, body, progress);
    km_stock stock = {body, takes, km_feet_find(body, takes, source->clip_count), progress, gallery};
    km_status status = build_motions(source, &stock, options, output, error);
    free(stock.feet.fields.values);
    km_takes_free(takes, source->clip_count);
    km_body_free(body);
    return status;
}

km_status km_build(const char *manifest, const char *output, const km_build_options *options,
                   km_error *error) {
    km_new_file trial; // Better to hear of a missing folder now than after the work.
    KM_TRY(km_new_file_open(output, &trial, error));
    km_new_file_abandon(&trial);

    km_source source;
    KM_TRY(km_source_load(manifest, &options->progress, &source, error));
    km_gallery gallery;
    km_status status = km_gallery_create(&source, &gallery, error);
    if (status == KM_OK) {
        status = source.is_unaligned
                     ? km_build_unaligned(&source, &gallery, &options->progress, output, error)
                     : build_source(&source, &gallery, options, output, error);
    }
    km_gallery_free(&gallery);
    km_source_free(&source);
    return status;
}
