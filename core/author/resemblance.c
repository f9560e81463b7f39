#include "author/resemblance.h"

#include "author/portraits.h"
#include "base/parallel.h"

// Poses are blended as they face, so a match that needs more of a turn than this is of no use.
static const float WIDEST_YAW = 15 * KM_RADIANS_PER_DEGREE;

// One of the two, by the measure.
typedef struct look {
    uint32_t pose_count;
    km_table sketch;
    km_likeness **portraits;
} look;

struct km_resemblance {
    km_similarity_kind kind;
    float height;
    uint32_t take_count;
    look *takes;
};

typedef struct sitting {
    const km_mesh *mesh;
    const km_palette *palette;
    const km_body *body;
    const km_frames *poses;
    km_likeness **portraits;
} sitting;

static void portray(void *context, size_t pose) {
    const sitting *s = context;
    km_vec3 *positions = KM_NEW(km_vec3, s->mesh->vertex_count);
    for (uint32_t v = 0; v < s->mesh->vertex_count; v++) {
        positions[v] = km_frame(s->poses, (uint32_t)pose)[s->body->vertex_points[v]];
    }
    s->portraits[pose] =
        km_portray(s->mesh, s->palette, positions, fmaxf(s->body->height, s->body->surface.size));
    free(positions);
}

km_resemblance *km_resemblance_create(const km_source *source, const km_body *body, const km_draft *takes) {
    km_similarity_kind kind =
        source->graph.similarity == KM_SIMILARITY_USUAL ? KM_SIMILARITY_VERTICES : source->graph.similarity;
    km_resemblance *made = KM_NEW(km_resemblance, 1);
    *made = (km_resemblance){kind, body->height, source->clip_count, KM_NEW(look, source->clip_count)};
    km_palette palette = kind == KM_SIMILARITY_COLOUR ? km_palette_create(&source->mesh) : (km_palette){0};
    for (uint32_t t = 0; t < made->take_count; t++) {
        const km_frames *poses = &takes[t].nodes->reel.poses;
        if (kind == KM_SIMILARITY_VERTICES) {
            made->takes[t].sketch = km_body_sketch(body, poses);
        } else {
            made->takes[t] =
                (look){poses->frame_count, .portraits = KM_NEW(km_likeness *, poses->frame_count)};
            km_parallel_for(poses->frame_count, portray,
                            &(sitting){&source->mesh, palette.images ? &palette : NULL, body, poses,
                                       made->takes[t].portraits});
        }
    }
    km_palette_free(&palette);
    return made;
}

void km_resemblance_free(km_resemblance *resemblance) {
    for (look *take = resemblance->takes; take != resemblance->takes + resemblance->take_count; take++) {
        for (uint32_t pose = 0; pose < take->pose_count; pose++) {
            km_likeness_free(take->portraits[pose]);
        }
        free((void *)take->portraits);
        free(take->sketch.values);
    }
    free(resemblance->takes);
    free(resemblance);
}

void km_resemblance_compare(const km_resemblance *resemblance, uint32_t a, uint32_t b, km_table gaps) {
    const look *first = &resemblance->takes[a], *second = &resemblance->takes[b];
    if (resemblance->kind != KM_SIMILARITY_VERTICES) {
        km_portraits_compare(
            resemblance->kind == KM_SIMILARITY_COLOUR ? KM_LIKENESS_COLOUR : KM_LIKENESS_SHAPE,
            first->portraits, second->portraits, resemblance->height, WIDEST_YAW, gaps, (km_table){0});
        return;
    }
    for (uint32_t row = 0; row < gaps.rows; row++) {
        for (uint32_t column = 0; column < gaps.columns; column++) {
            km_row(gaps, row)[column] = sqrtf(km_row_distance_squared(
                km_row(first->sketch, row), km_row(second->sketch, column), KM_SKETCH_SIZE));
        }
    }
}
