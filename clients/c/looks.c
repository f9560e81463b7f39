// What the application may know of a character's looks, and their blend.
#include "base/fail.h"
#include "clients/c/images.h"
#include "clients/c/inner.h"
#include "clients/c/state.h"

#include <kinemesh/looks.h>

#include <stdlib.h>

_Static_assert((int)KM_CLIENT_MOST_LOOKS == KM_MAX_MIXED_LOOKS, "the blend has room for no more");

static km_outfit *find(const km_client *client, uint32_t character, uint32_t look) {
    const km_member *member = km_cast_member(&client->cast, character);
    return member && !member->removed && member->kit && look < member->kit->wardrobe.count
               ? &member->kit->wardrobe.outfits[look]
               : NULL;
}

const km_client_look *km_client_look_of(const km_client *client, uint32_t character, uint32_t look) {
    const km_outfit *outfit = find(client, character, look);
    return outfit ? &outfit->offered : NULL;
}

bool km_client_awaits_looks(const km_client *client, uint32_t character) {
    const km_member *member = km_cast_member(&client->cast, character);
    const km_kit *kit = member ? member->kit : NULL;
    return kit && client->options.looks && kit->model.offered.has_looks && !kit->wardrobe.list &&
           !kit->wardrobe.has_failed;
}

km_client_status km_client_fetch_look(km_client *client, uint32_t character, uint32_t look,
                                      uint32_t with_shots) {
    km_outfit *outfit = find(client, character, look);
    if (!outfit || outfit->has_failed) {
        return KM_FAIL(&client->error, KM_ERROR_INVALID, "look %u of character %u is %s", look, character,
                       outfit ? "not to be had" : "not known");
    }
    if (!(with_shots ? outfit->offered.has_all_shots : outfit->offered.is_whole)) {
        outfit->wish = with_shots || outfit->wish == KM_WISH_SHOTS ? KM_WISH_SHOTS : KM_WISH_TEXTURE;
        client->line.fetching.is_sated = false;
    }
    outfit->expected_at = client->outlook.now;
    outfit->frames_off = 0;
    return KM_OK;
}

// Leaves out the looks that have not come or cannot be decoded, and every flow unless it has all that are
// needed. Returns how many are left.
static uint32_t decode_terms(km_client *client, uint32_t character, const km_client_looks *looks,
                             uint32_t side, km_blend_term *terms, float *flow_unit) {
    const km_outfit *outfits[KM_MAX_MIXED_LOOKS];
    uint32_t count = 0;
    float sum = 0;
    for (uint32_t i = 0; i < looks->count; i++) {
        const km_outfit *outfit = outfits[count] = find(client, character, looks->numbers[i]);
        terms[count] = (km_blend_term){.weight = looks->weights[i]};
        if (outfit && outfit->offered.texture.bytes && looks->weights[i] > 0 && looks->weights[i] <= 1 &&
            km_decode_image(&outfit->offered.texture, side, &terms[count].texture, &client->error) == KM_OK) {
            sum += terms[count++].weight;
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        const km_client_look *look = &outfits[i]->offered;
        terms[i].weight /= sum;
        *flow_unit = i == 0 ? look->flow_units[0] : *flow_unit;
        if (count > 1 && outfits[i]->listed->flow &&
            (!look->flow.bytes || km_decode_image(&look->flow, UINT32_MAX, &terms[i].flow, NULL) != KM_OK)) {
            *flow_unit = 0;
        }
    }
    return count;
}

km_client_status km_client_read_texture(km_client *client, uint32_t character, const km_client_looks *looks,
                                        const km_client_pixels *pixels) {
    const km_client_state *state = km_client_state_of(client, character);
    if (!state) {
        return KM_FAIL(&client->error, KM_ERROR_INVALID, "there is no character %u", character);
    }
    looks = looks ? looks : &state->looks;
    ptrdiff_t stride = pixels->stride ? pixels->stride : 4 * (ptrdiff_t)pixels->width;
    if (looks->count > KM_MAX_MIXED_LOOKS || !pixels->rgba || pixels->width - 1 >= KM_MAX_IMAGE_SIDE ||
        pixels->height - 1 >= KM_MAX_IMAGE_SIDE || stride < 4 * (ptrdiff_t)pixels->width) {
        return KM_FAIL(
            &client->error, KM_ERROR_INVALID,
            "a texture is of up to %d looks, has sides of 1 to %d pixels, and takes 4 bytes a pixel",
            KM_MAX_MIXED_LOOKS, KM_MAX_IMAGE_SIDE);
    }
    km_blend_term terms[KM_MAX_MIXED_LOOKS];
    float flow_unit = 0;
    km_error before = client->error;
    km_error_set(&client->error, KM_ERROR_INVALID, "none of the looks has come yet");
    uint32_t side = pixels->width > pixels->height ? pixels->width : pixels->height,
             count = decode_terms(client, character, looks, side, terms, &flow_unit);
    if (count == 0) {
        return client->error.status == KM_ERROR_MEMORY ? KM_CLIENT_NO_MEMORY : KM_CLIENT_INVALID;
    }
    client->error = before;
    km_blend_looks(terms, count, flow_unit, pixels->width, pixels->height,
                   (uint8_t *)pixels->rgba + (pixels->bottom_up ? stride * (pixels->height - 1) : 0),
                   pixels->bottom_up ? -stride : stride);
    for (uint32_t i = 0; i < count; i++) {
        free((void *)terms[i].texture.rgba);
        free((void *)terms[i].flow.rgba);
    }
    return KM_OK;
}
