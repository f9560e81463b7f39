#include "author/album.h"

#include "base/memory.h"
#include "base/parallel.h"

// A turn must lessen the gap by this share, and by more than the histograms' own noise, in body heights.
static const float TURN_GAIN = 0.1f, NOISE = 0.001f;

km_album km_album_create(km_source *source) {
    km_album album = {source, km_unaligned_stature(source),
                      .firsts = KM_NEW(uint32_t, source->clip_count + 1)};
    for (uint32_t c = 0; c < source->clip_count; c++) {
        album.firsts[c + 1] = album.count += source->clips[c].mesh_count;
    }
    album.meshes = KM_NEW(km_mesh *, album.count);
    album.strides = KM_NEW(km_stride, album.count);
    album.roots = KM_NEW(km_root, album.count);
    for (uint32_t c = 0; c < source->clip_count; c++) {
        for (uint32_t f = 0; f < source->clips[c].mesh_count; f++) {
            album.meshes[album.firsts[c] + f] = &source->clips[c].meshes[f];
        }
    }
    return album;
}

void km_album_free(km_album *album) {
    free(album->firsts);
    free((void *)album->meshes);
    free(album->strides);
    free(album->roots);
    *album = (km_album){0};
}

typedef struct sitting {
    const km_album *album;
    bool in_colour;
    km_likeness **portraits;
} sitting;

static void portray(void *context, size_t frame) {
    const sitting *s = context;
    const km_mesh *mesh = s->album->meshes[frame];
    km_palette palette = s->in_colour ? km_palette_create(mesh) : (km_palette){0};
    s->portraits[frame] =
        km_portray(mesh, s->in_colour ? &palette : NULL, mesh->positions, s->album->stature.size);
    km_palette_free(&palette);
}

km_likeness **km_album_portray(const km_album *album, km_likeness_measure measure) {
    sitting s = {album, measure == KM_LIKENESS_COLOUR, KM_NEW(km_likeness *, album->count)};
    km_parallel_for(album->count, portray, &s);
    return s.portraits;
}

void km_album_free_portraits(const km_album *album, km_likeness **portraits) {
    for (uint32_t f = 0; f < album->count; f++) {
        km_likeness_free(portraits[f]);
    }
    free((void *)portraits);
}

void km_album_compare(const km_album *album, km_likeness_measure measure, km_likeness *const *rows,
                      km_likeness *const *columns, float yaw_limit, km_table gaps, km_table turns) {
    float height = album->stature.height;
    km_table straight = km_table_create(gaps.rows, gaps.columns);
    km_portraits_compare(measure, rows, columns, height, yaw_limit, gaps, turns);
    km_portraits_compare(measure, rows, columns, height, 0, straight, (km_table){0});
    for (size_t i = 0; i < (size_t)gaps.rows * gaps.columns; i++) {
        if (straight.values[i] <= (1 + TURN_GAIN) * gaps.values[i] + NOISE * height) {
            gaps.values[i] = straight.values[i];
            turns.values[i] = 0;
        }
    }
    free(straight.values);
}
