#include "author/gallery.h"

#include "author/optical_flow.h"
#include "base/fail.h"
#include "formats/bounds.h"

km_status km_gallery_create(const km_source *source, km_gallery *gallery, km_error *error) {
    *gallery = (km_gallery){source, .firsts = KM_NEW(uint32_t, source->clip_count + 1),
                            .summary.flow_unit = KM_FLOW_UNIT};
    uint64_t count = 0, own = 0;
    for (uint32_t c = 0; c < source->clip_count; c++) {
        const km_source_clip *clip = &source->clips[c];
        own += clip->look_count;
        count += source->is_unaligned ? clip->mesh_count : KM_MAX(clip->look_count, 1);
        gallery->firsts[c + 1] = (uint32_t)count;
    }
    if (own == 0) {
        return KM_OK;
    }
    if (count > KM_MAX_LOOKS) {
        return KM_FAIL(
            error, KM_ERROR_LIMIT,
            "%s: %llu frames with textures or cameras, but the limit is %d; trim the clips with \"range\"",
            source->name, (unsigned long long)count, KM_MAX_LOOKS);
    }
    gallery->count = (uint32_t)count;
    gallery->looks = KM_NEW(km_look, count);
    for (uint32_t k = 0, clip = 0; k < count; k++) {
        bool is_last = k + 1 == gallery->firsts[clip + 1];
        gallery->looks[k] = (km_look){.flow = KM_NO_BLOB, .next = k + !is_last, .shape = KM_NO_BLOB};
        clip += is_last;
    }
    return KM_OK;
}

void km_gallery_free(km_gallery *gallery) {
    for (uint32_t k = 0; gallery->thumbnails && k < gallery->count; k++) {
        free(gallery->thumbnails[k].rgba);
    }
    free(gallery->thumbnails);
    free(gallery->firsts);
    free(gallery->looks);
    km_buffer_free(&gallery->shelf.blobs);
    km_buffer_free(&gallery->shelf.blob_bytes);
    km_buffer_free(&gallery->shots);
    km_buffer_free(&gallery->pose_looks);
}

uint32_t km_gallery_look(const km_gallery *gallery, uint32_t clip, uint32_t frame) {
    uint32_t offset = (uint32_t)lroundf((float)frame * gallery->source->clips[clip].looks_per_frame);
    return KM_MIN(gallery->firsts[clip] + offset, gallery->firsts[clip + 1] - 1);
}

km_status km_gallery_check_size(const km_gallery *gallery, km_error *error) {
    return gallery->shelf.blob_bytes.size <= KM_MAX_UNALIGNED_BYTES
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_LIMIT,
                         "%s: the textures and camera images take over %d GB; trim the clips with \"range\"",
                         gallery->source->name, (int)(KM_MAX_UNALIGNED_BYTES / 1000000000));
}

void km_gallery_lend(const km_gallery *gallery, km_sections *sections) {
    if (gallery->count == 0) {
        return;
    }
    sections->look_summary = &gallery->summary;
    sections->look_summary_count = 1;
    sections->looks = gallery->looks;
    sections->looks_count = gallery->count;
#define LEND(owner, name)                                                                                    \
    sections->name = (const void *)(owner).name.bytes;                                                       \
    sections->name##_count = (owner).name.size / sizeof *sections->name
    LEND(*gallery, shots);
    LEND(*gallery, pose_looks);
    LEND(gallery->shelf, blobs);
    LEND(gallery->shelf, blob_bytes);
#undef LEND
}
