// Every frame of an unaligned character, numbered through its clips in order.
#ifndef KM_AUTHOR_ALBUM_H
#define KM_AUTHOR_ALBUM_H

#include "author/footage.h"
#include "author/portraits.h"
#include "author/take.h"
#include "formats/stature.h"

// Borrows the source, and owns its arrays.
typedef struct km_album {
    const km_source *source;
    km_stature stature;
    uint32_t count;
    uint32_t *firsts;   // [clip], and one more.
    km_mesh **meshes;   // [frame]
    km_stride *strides; // [frame], once the root motion is out. A clip's last is no way at all.
    km_root *roots;     // [frame]: what was taken out.
} km_album;

km_album km_album_create(km_source *source);
void km_album_free(km_album *album);

static inline uint32_t km_album_length(const km_album *album, uint32_t clip) {
    return album->firsts[clip + 1] - album->firsts[clip];
}

// One for each frame as it now lies.
km_likeness **km_album_portray(const km_album *album, km_likeness_measure measure);
void km_album_free_portraits(const km_album *album, km_likeness **portraits);

// km_portraits_compare(), but frames that match about as well without a turn get none: the best yaw between
// two balls is noise.
void km_album_compare(const km_album *album, km_likeness_measure measure, km_likeness *const *rows,
                      km_likeness *const *columns, float yaw_limit, km_table gaps, km_table turns);

#endif
