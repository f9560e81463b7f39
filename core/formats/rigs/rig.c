#include "formats/rigs/rig.h"

#include "base/fail.h"
#include "formats/text.h"

void *km_rig_grow(void *items, uint32_t *count, uint32_t *capacity, size_t item_size, uint32_t added) {
    uint8_t *bytes;
    memcpy(&bytes, items, sizeof bytes);
    size_t needed = (size_t)*count + added;
    if (!bytes || needed > *capacity) {
        *capacity = (uint32_t)KM_MIN(KM_MAX(needed, 2 * (size_t)*capacity), UINT32_MAX);
        bytes = km_reallocate(bytes, needed > UINT32_MAX ? SIZE_MAX : *capacity, item_size);
        memcpy(items, &bytes, sizeof bytes);
    }
    *count += added;
    return memset(bytes + (needed - added) * item_size, 0, added * item_size);
}

void km_rig_free(km_rig *rig) {
#define FREE(type, name) free(rig->name.at);
    KM_RIG_LISTS(FREE)
#undef FREE
    *rig = (km_rig){0};
}

void km_rig_name(char name[KM_RIG_NAME_SIZE], const char *text) {
    char *tidy = km_text_tidy(text);
    // A manifest could not name it with the mark in it.
    for (char *mark = tidy; (mark = strstr(mark, KM_UNKNOWN_CHARACTER)) != NULL;) {
        memset(mark, '_', strlen(KM_UNKNOWN_CHARACTER));
    }
    km_text_cut(tidy, KM_RIG_NAME_SIZE - 1);
    km_make_printable(tidy);
    snprintf(name, KM_RIG_NAME_SIZE, "%s", tidy);
    free(tidy);
}

uint32_t km_rig_find(const km_rig *rig, const char *name) {
    for (uint32_t n = 0; n < rig->nodes.count; n++) {
        if (strcmp(rig->nodes.at[n].name, name) == 0) {
            return n;
        }
    }
    return KM_NO_NODE;
}

uint32_t km_rig_joint_count(const km_rig *rig) {
    uint32_t count = 0;
    for (uint32_t n = 0; n < rig->nodes.count; n++) {
        count += rig->nodes.at[n].is_joint != 0;
    }
    return count;
}

uint32_t km_rig_depth(const km_rig *rig, uint32_t node) {
    uint32_t depth = 0;
    for (; node != KM_NO_NODE; node = rig->nodes.at[node].parent) {
        depth++;
    }
    return depth;
}

uint32_t km_animation_frames(const km_rig_animation *animation, float fps) {
    return animation->frame_count > 0 ? animation->frame_count
                                      : (uint32_t)lroundf(animation->seconds * fps) + 1;
}

km_rig_pose km_rig_pose_create(const km_rig *rig) {
    km_rig_pose pose = {KM_NEW(km_transform, rig->nodes.count), KM_NEW(km_affine, rig->nodes.count),
                        KM_NEW(float, rig->morphs.count)};
    km_rig_pose_at(rig, NULL, 0, &pose);
    return pose;
}

void km_rig_pose_free(km_rig_pose *pose) {
    free(pose->locals);
    free(pose->nodes);
    free(pose->morphs);
    *pose = (km_rig_pose){0};
}

// Rotations go the short way round, at an even pace (Shoemake 1985).
static km_quaternion sample(const km_rig *rig, const km_rig_channel *channel, float seconds) {
    const km_rig_key *keys = rig->keys.at + channel->first_key;
    uint32_t low = 0, high = channel->key_count - 1;
    while (high - low > 1) {
        uint32_t middle = low + (high - low) / 2;
        *(keys[middle].seconds <= seconds ? &low : &high) = middle;
    }
    float span = keys[high].seconds - keys[low].seconds;
    float late =
        span > 0 ? km_clamp((seconds - keys[low].seconds) / span, 0, 1) : seconds >= keys[high].seconds;
    float early = 1 - late;
    const float *a = keys[low].value, *b = keys[high].value;
    if (channel->property == KM_ROTATION) {
        float cosine = a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
        float angle = acosf(fminf(fabsf(cosine), 1));
        if (angle > 1e-3f) {
            early = sinf(early * angle);
            late = sinf(late * angle);
        }
        late = copysignf(late, cosine);
    }
    return (km_quaternion){early * a[0] + late * b[0], early * a[1] + late * b[1], early * a[2] + late * b[2],
                           early * a[3] + late * b[3]};
}

static void play(const km_rig *rig, const km_rig_channel *channel, float seconds, km_rig_pose *pose) {
    km_quaternion value = sample(rig, channel, seconds);
    km_transform *local = &pose->locals[channel->node];
    if (channel->property == KM_ROTATION) {
        local->rotation = value;
    } else if (channel->property < KM_FIRST_MORPH) {
        *(channel->property == KM_SCALE ? &local->scale : &local->translation) =
            (km_vec3){value.x, value.y, value.z};
    } else {
        uint32_t morph = channel->property - KM_FIRST_MORPH;
        for (uint32_t p = 0; p < rig->parts.count; p++) {
            const km_rig_part *part = &rig->parts.at[p];
            if (part->node == channel->node && morph < part->morph_count) {
                pose->morphs[part->first_morph + morph] = value.x;
            }
        }
    }
}

void km_rig_pose_at(const km_rig *rig, const km_rig_animation *animation, double share, km_rig_pose *pose) {
    for (uint32_t n = 0; n < rig->nodes.count; n++) {
        pose->locals[n] = rig->nodes.at[n].rest;
    }
    for (uint32_t m = 0; m < rig->morphs.count; m++) {
        pose->morphs[m] = rig->morphs.at[m].rest_weight;
    }
    for (uint32_t c = 0; animation && c < animation->channel_count; c++) {
        play(rig, &rig->channels.at[animation->first_channel + c],
             (float)(animation->start + share * animation->seconds), pose);
    }
    for (uint32_t n = 0; n < rig->nodes.count; n++) {
        uint32_t parent = rig->nodes.at[n].parent;
        km_affine local = km_affine_of(pose->locals[n]);
        pose->nodes[n] = parent == KM_NO_NODE ? local : km_affine_product(pose->nodes[parent], local);
    }
}
