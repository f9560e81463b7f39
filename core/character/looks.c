#include "character/looks.h"

#include "character/meshes.h"
#include "character/private.h"

// A lighter look could not change a colour by one step in 255, but would have to be fetched.
static const float LEAST_WEIGHT = 1.0f / 255;

void km_mixer_add(km_mixer *mixer, const km_looks *looks, float weight) {
    for (uint32_t i = 0; weight > 0 && i < looks->count; i++) {
        uint32_t at = 0;
        while (at < mixer->count && mixer->numbers[at] != looks->numbers[i]) {
            at++;
        }
        if (at < KM_MIXER_ROOM) {
            mixer->numbers[at] = looks->numbers[i];
            mixer->weights[at] += weight * looks->weights[i];
            mixer->count += at == mixer->count;
        }
    }
}

static void put_heaviest_first(km_mixer *mixer) {
    for (uint32_t i = 1; i < mixer->count; i++) {
        uint32_t number = mixer->numbers[i], at = i;
        float weight = mixer->weights[i];
        for (; at > 0 && mixer->weights[at - 1] < weight; at--) {
            mixer->numbers[at] = mixer->numbers[at - 1];
            mixer->weights[at] = mixer->weights[at - 1];
        }
        mixer->numbers[at] = number;
        mixer->weights[at] = weight;
    }
}

// All lose the weight of the first that is left out, so a look has none as it enters or leaves the list.
km_looks km_mixer_result(km_mixer *mixer) {
    if (mixer->count == 0) {
        return (km_looks){0};
    }
    put_heaviest_first(mixer);
    float floor = mixer->count > KM_MAX_MIXED_LOOKS ? mixer->weights[KM_MAX_MIXED_LOOKS] : 0, sum = 0;
    km_looks looks = {0};
    for (uint32_t i = 0; i < KM_MIN(mixer->count, KM_MAX_MIXED_LOOKS); i++) {
        float weight = mixer->weights[i] - floor;
        if (weight > LEAST_WEIGHT * (sum + weight)) {
            looks.numbers[looks.count] = mixer->numbers[i];
            looks.weights[looks.count++] = weight;
            sum += weight;
        }
    }
    for (uint32_t i = 0; i < looks.count; i++) {
        looks.weights[i] /= sum;
    }
    return looks.count > 0 ? looks : km_one_look(mixer->numbers[0]);
}

km_looks km_looks_between(const km_looks *from, const km_looks *to, float share) {
    km_mixer mixer = {0};
    km_mixer_add(&mixer, from, 1 - share);
    km_mixer_add(&mixer, to, share);
    return km_mixer_result(&mixer);
}

static bool blobs_are_sound(const km_sections *s) {
    uint64_t end = 0;
    bool good = s->blobs_count < KM_NO_BLOB;
    for (size_t i = 0; good && i < s->blobs_count; i++) {
        km_blob_record blob = s->blobs[i];
        good =
            blob.offset == end && blob.size > 0 &&
            (blob.kind == KM_BLOB_POINTS ? blob.size == 3 * sizeof(int16_t) * s->summary->point_count
                                         : blob.kind <= KM_BLOB_JPEG && blob.width - 1 < KM_MAX_IMAGE_SIDE &&
                                               blob.height - 1 < KM_MAX_IMAGE_SIDE);
        end += blob.size;
    }
    return good && end == s->blob_bytes_count;
}

static bool are_images(const km_sections *s, uint32_t first, uint32_t count) {
    bool good = count <= KM_MAX_IMAGE_SIZES && (uint64_t)first + count <= s->blobs_count;
    for (uint32_t i = 0; good && i < count; i++) {
        good = s->blobs[first + i].kind != KM_BLOB_POINTS;
    }
    return good;
}

static bool shot_is_sound(const km_sections *s, const km_shot *shot) {
    bool good = shot->camera < UINT16_MAX && shot->image_count > 0 &&
                are_images(s, shot->first_image, shot->image_count);
    for (size_t i = 0; i < KM_COUNT_OF(shot->matrix); i++) {
        good &= isfinite(shot->matrix[i]) && isfinite(shot->position[i % 3]);
    }
    return good;
}

static bool look_is_sound(const km_sections *s, const km_look *look) {
    return are_images(s, look->first_texture, s->look_summary->size_count) &&
           (look->flow == KM_NO_BLOB || are_images(s, look->flow, 1)) && look->next < s->looks_count &&
           (look->shape == KM_NO_BLOB ||
            (look->shape < s->blobs_count && s->blobs[look->shape].kind == KM_BLOB_POINTS));
}

static bool mix_is_sound(const km_sections *s, const km_looks *looks) {
    bool good = looks->count >= 1 && looks->count <= KM_MAX_MIXED_LOOKS;
    for (uint32_t i = 0; good && i < looks->count; i++) {
        good = looks->numbers[i] < s->looks_count && looks->weights[i] > 0 && looks->weights[i] <= 1;
    }
    return good;
}

bool km_looks_are_sound(const km_sections *s) {
    if (s->looks_count == 0) {
        return (s->look_summary_count | s->shots_count | s->blobs_count | s->pose_looks_count) == 0;
    }
    bool good = s->looks_count <= KM_MAX_LOOKS && s->look_summary_count == 1 &&
                s->look_summary->flow_unit > 0 && s->look_summary->flow_unit <= 1 &&
                (s->look_summary->size_count == 0 || s->uvs_count > 0) && blobs_are_sound(s) &&
                (km_is_unaligned(s) ? s->looks_count == s->meshes_count && s->pose_looks_count == 0
                                    : s->pose_looks_count == s->summary->pose_count);
    uint64_t shot_count = 0;
    for (size_t i = 0; good && i < s->looks_count; i++) {
        good = look_is_sound(s, &s->looks[i]) && s->looks[i].first_shot == shot_count;
        shot_count += s->looks[i].shot_count;
    }
    for (size_t i = 0; good && i < s->shots_count; i++) {
        good = shot_is_sound(s, &s->shots[i]);
    }
    for (size_t i = 0; good && i < s->pose_looks_count; i++) {
        good = mix_is_sound(s, &s->pose_looks[i]);
    }
    return good && shot_count == s->shots_count;
}

km_looks_info km_looks_describe(const km_sections *data) {
    km_looks_info info = {.count = (uint32_t)data->looks_count,
                          .shot_count = (uint32_t)data->shots_count,
                          .blob_count = (uint32_t)data->blobs_count};
    if (info.count > 0) {
        info.size_count = data->look_summary->size_count;
        info.flow_unit = data->look_summary->flow_unit;
    }
    for (size_t i = 0; i < data->shots_count; i++) {
        info.camera_count = KM_MAX(info.camera_count, data->shots[i].camera + 1);
    }
    return info;
}

const km_look *km_character_look(const km_character *character, uint32_t look) {
    return &character->data.looks[look];
}

const km_shot *km_character_shot(const km_character *character, uint32_t shot) {
    return &character->data.shots[shot];
}

km_blob km_character_blob(const km_character *character, uint32_t blob) {
    km_blob_record record = character->data.blobs[blob];
    return (km_blob){record.kind, record.width, record.height, record.size,
                     character->data.blob_bytes + record.offset};
}
