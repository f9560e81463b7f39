#include "author/pose_looks.h"

#include "author/textures.h"

static const float SEAM_SECONDS = 0.2f; // To each side, as for the seam in shape.
// A seam that changes the texture by no more than this many of the cycle's usual steps cannot be seen.
static const float UNSEEN_STEPS = 1.25f;

// The part of a clip that a node was cut from.
typedef struct excerpt {
    uint32_t clip, frame_count;
    uint32_t first, steps;
    float reach; // Frames to each side of the seam over which looks are blended. 0 if none are.
} excerpt;

static uint32_t clip_named(const km_source *source, const char *name) {
    uint32_t clip = 0;
    while (strcmp(source->clips[clip].name, name) != 0) {
        clip++;
    }
    return clip;
}

static bool seam_shows(const km_gallery *gallery, excerpt e, float seam) {
    if (!gallery->thumbnails || gallery->source->clips[e.clip].studio) {
        return seam > 0;
    }
    uint32_t first = km_gallery_look(gallery, e.clip, e.first),
             last = km_gallery_look(gallery, e.clip, e.first + e.steps - 1);
    float sum = 0;
    for (uint32_t look = first; look < last; look++) {
        sum += km_gallery_difference(gallery, look, look + 1);
    }
    return km_gallery_difference(gallery, last, first) * (float)(last - first) > UNSEEN_STEPS * sum;
}

static excerpt excerpt_of(const km_gallery *gallery, const km_draft *draft, uint32_t node) {
    const km_source *source = gallery->source;
    const km_clip_use *use = &draft->uses[node];
    excerpt e = {clip_named(source, draft->is_take ? draft->motion.name : use->name)};
    e.frame_count = source->clips[e.clip].frames.frame_count;
    if (!draft->is_take) {
        e.first = use->first_frame - source->clips[e.clip].first_frame;
        e.steps = use->last_frame - use->first_frame;
    }
    if (km_motion_loops(&draft->motion) && e.steps > 1 && seam_shows(gallery, e, use->seam)) {
        e.reach = fminf(SEAM_SECONDS * source->fps, (float)e.steps / 2);
    }
    return e;
}

// Near a seam, a frame is blended with the one that is a cycle away, or with the clip's nearest to that.
static km_looks looks_at(const km_gallery *gallery, excerpt e, uint32_t offset) {
    km_looks own = km_one_look(km_gallery_look(gallery, e.clip, (e.first + offset) % e.frame_count));
    float after = (float)offset + 0.5f, before = (float)e.steps - after;
    if (e.reach == 0 || fminf(after, before) >= e.reach) {
        return own;
    }
    int64_t frame = (int64_t)e.first + offset + (after < before ? e.steps : -(int64_t)e.steps);
    km_looks other =
        km_one_look(km_gallery_look(gallery, e.clip, (uint32_t)KM_MIN(KM_MAX(frame, 0), e.frame_count - 1)));
    return km_looks_between(&own, &other, (1 - fminf(after, before) / e.reach) / 2);
}

// A node that is a blend of clips blends their looks, which come before it.
static void dress_motion(km_gallery *gallery, const km_draft *draft) {
    size_t phases = draft->motion.phase_count, captured = draft->is_take ? 1 : draft->clip_count;
    km_looks *poses = km_buffer_grow(&gallery->pose_looks, draft->motion.node_count * phases * sizeof *poses);
    for (uint32_t n = 0; n < captured; n++) {
        excerpt e = excerpt_of(gallery, draft, n);
        for (size_t p = 0; p < phases; p++) {
            poses[n * phases + p] = looks_at(gallery, e, draft->nodes[n].reel.origins[p]);
        }
        if (km_motion_loops(&draft->motion) && e.steps > 0) {
            gallery->looks[km_gallery_look(gallery, e.clip, e.first + e.steps - 1)].next =
                km_gallery_look(gallery, e.clip, e.first);
        }
    }
    for (size_t i = captured * phases; i < draft->motion.node_count * phases; i++) {
        km_mixer mixer = {0};
        for (size_t c = 0; c < captured; c++) {
            km_mixer_add(&mixer, &poses[c * phases + i % phases], draft->nodes[i / phases].clip_weights[c]);
        }
        poses[i] = km_mixer_result(&mixer);
    }
}

void km_gallery_dress(km_gallery *gallery, const km_library *library) {
    for (uint32_t m = 0; gallery->count > 0 && m < library->motion_count; m++) {
        dress_motion(gallery, &library->drafts[m]);
    }
}
