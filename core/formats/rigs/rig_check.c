#include "formats/rigs/rig_check.h"

#include "base/fail.h"
#include "formats/bounds.h"

static bool fits(uint32_t first, uint32_t count, uint32_t total) {
    return first <= total && count <= total - first;
}

static void end_name(char *name) {
    name[KM_RIG_NAME_SIZE - 1] = '\0';
    km_rig_name(name, name);
}

// These return the fault as the end of a sentence, or NULL.
static const char *vertex_fault(const km_rig *rig, const km_rig_vertex *vertex) {
    for (int i = 0; i < KM_INFLUENCES; i++) {
        if (vertex->bones[i] >= rig->bones.count || !(vertex->weights[i] >= 0 && vertex->weights[i] <= 1)) {
            return "has a skin weight that is out of range";
        }
    }
    return km_is_usable_position(vertex->position) ? NULL : km_position_fault(vertex->position);
}

static const char *part_fault(const km_rig *rig, const km_rig_part *part) {
    if (part->material >= rig->materials.count || part->corner_count % 3 != 0 || part->corner_count == 0 ||
        !fits(part->first_vertex, part->vertex_count, rig->vertices.count) ||
        !fits(part->first_corner, part->corner_count, rig->corners.count) ||
        !fits(part->first_morph, part->morph_count, rig->morphs.count)) {
        return "is damaged";
    }
    for (uint32_t c = 0; c < part->corner_count; c++) {
        if (rig->corners.at[part->first_corner + c] >= part->vertex_count) {
            return "has a face on a vertex that is not there";
        }
    }
    for (uint32_t m = 0; m < part->morph_count; m++) {
        if (!fits(rig->morphs.at[part->first_morph + m].first_offset, part->vertex_count,
                  rig->offsets.count)) {
            return "has a damaged morph target";
        }
    }
    const char *fault = NULL;
    for (uint32_t v = 0; v < part->vertex_count && !fault; v++) {
        fault = vertex_fault(rig, &rig->vertices.at[part->first_vertex + v]);
    }
    return fault;
}

static const char *animation_fault(const km_rig *rig, const km_rig_animation *animation) {
    if (!fits(animation->first_channel, animation->channel_count, rig->channels.count) ||
        animation->frame_count != 0) {
        return "is damaged";
    }
    for (uint32_t c = 0; c < animation->channel_count; c++) {
        const km_rig_channel *channel = &rig->channels.at[animation->first_channel + c];
        if (channel->node >= rig->nodes.count || channel->key_count == 0 ||
            !fits(channel->first_key, channel->key_count, rig->keys.count)) {
            return "is damaged";
        }
        for (uint32_t k = 0; k < channel->key_count; k++) {
            if (!isfinite(rig->keys.at[channel->first_key + k].seconds)) {
                return "has a key whose time is not a number";
            }
        }
    }
    return animation->seconds >= 0 && animation->seconds <= KM_MAX_ANIMATION_SECONDS &&
                   isfinite(animation->start)
               ? NULL
               : "lasts longer than the limit of a day";
}

static bool is_sound(km_rig *rig) {
    bool sound = rig->coordinates.unit >= 0 && isfinite(rig->coordinates.unit) &&
                 (unsigned)rig->coordinates.up <= KM_AXIS_MINUS_Z;
    for (uint32_t n = 0; n < rig->nodes.count; n++) {
        end_name(rig->nodes.at[n].name);
        sound &= rig->nodes.at[n].parent < n || rig->nodes.at[n].parent == KM_NO_NODE;
    }
    for (uint32_t b = 0; b < rig->bones.count; b++) {
        sound &= rig->bones.at[b].node < rig->nodes.count;
    }
    for (uint32_t p = 0; p < rig->parts.count; p++) {
        sound &= rig->parts.at[p].node < rig->nodes.count;
    }
    for (uint32_t m = 0; m < rig->materials.count; m++) {
        km_rig_material *material = &rig->materials.at[m];
        end_name(material->name);
        material->image_path[KM_RIG_PATH_SIZE - 1] = '\0';
        sound &= fits(material->first_byte, material->byte_count, rig->bytes.count) &&
                 material->alpha_mode <= KM_ALPHA_BLEND && material->wrap[0] <= KM_WRAP_MIRROR &&
                 material->wrap[1] <= KM_WRAP_MIRROR;
    }
    return sound && rig->materials.count <= KM_MAX_MATERIALS;
}

km_status km_rig_check(const char *path, km_rig *rig, km_error *error) {
    if (!is_sound(rig)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s: its nodes or materials are damaged", path);
    }
    for (uint32_t p = 0; p < rig->parts.count; p++) {
        const char *fault = part_fault(rig, &rig->parts.at[p]);
        if (fault) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "%s: mesh \"%s\" %s", path,
                           rig->nodes.at[rig->parts.at[p].node].name, fault);
        }
    }
    for (uint32_t a = 0; a < rig->animations.count; a++) {
        km_rig_animation *animation = &rig->animations.at[a];
        end_name(animation->name);
        const char *fault = animation_fault(rig, animation);
        if (fault) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "%s: animation \"%s\" %s", path, animation->name, fault);
        }
    }
    return KM_OK;
}
