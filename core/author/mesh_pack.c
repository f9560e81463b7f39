#include "author/mesh_pack.h"

#include "base/fail.h"
#include "base/parallel.h"
#include "character/materials.h"
#include "codec/mesh_encoder.h"

#include <meshoptimizer.h>
#include <stb_image.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

// Of positions: under 0.5 mm RMS for a person. Coarser steps begin to show in the shading of a dense scan.
static const float STEPS_TO_HEIGHT = 2048;
enum { UV_STEPS_PER_PIXEL = 4, LEAST_IMAGE_SIDE = 256 };
static const float PLAIN_GREY = 0.6f; // Linear, for a frame with no colour of any kind.

// One frame, compressed.
typedef struct parcel {
    km_buffer geometry;
    uint32_t vertex_count, triangle_count;
    uint32_t *part_sizes; // For each of the frame's own materials, or one if it has none.
    const char *fault;
} parcel;

typedef struct packing {
    const km_album *album;
    km_mesh_tables *tables;
    parcel *parcels;
    km_mesh palette;  // Only its materials are used.
    km_buffer hashes; // [piece]
} packing;

static float choose_unit(const km_album *album) {
    float extent = 0;
    for (uint32_t f = 0; f < album->count; f++) {
        const float *values = (const float *)album->meshes[f]->positions;
        for (size_t i = 0; i < 3 * (size_t)album->meshes[f]->vertex_count; i++) {
            extent = KM_MAX(extent, fabsf(values[i]));
        }
    }
    return fmaxf(album->stature.height / STEPS_TO_HEIGHT, extent / INT16_MAX);
}

// UVs without an image are of no use to a client. 0 then, or if they are too far out for 16 bits.
static uint32_t choose_uv_steps(const km_mesh *mesh) {
    int side = LEAST_IMAGE_SIDE;
    for (uint32_t i = 0; i < mesh->image_count; i++) {
        int width = 0, height = 0;
        stbi_info_from_memory(mesh->images[i].bytes, (int)mesh->images[i].size, &width, &height, NULL);
        side = KM_MAX(side, KM_MAX(width, height));
    }
    float extent = 1;
    for (size_t i = 0; i < 2 * (size_t)mesh->uv_count; i++) {
        extent = KM_MAX(extent, fabsf(mesh->uvs[i]));
    }
    return mesh->uvs && mesh->image_count
               ? (uint32_t)fminf((float)(UV_STEPS_PER_PIXEL * side), INT16_MAX / extent)
               : 0;
}

static int16_t rounded(float value) {
    return (int16_t)lrintf(km_clamp(value, -INT16_MAX, INT16_MAX));
}

static void quantise_corner(const km_mesh *mesh, size_t corner, float unit, uint32_t uv_steps,
                            int16_t *values) {
    size_t vertex = mesh->triangles[corner];
    *values++ = rounded(mesh->positions[vertex].x / unit);
    *values++ = rounded(mesh->positions[vertex].y / unit);
    *values++ = rounded(mesh->positions[vertex].z / unit);
    for (size_t i = 0; uv_steps && i < 2; i++) {
        *values++ = rounded(mesh->uvs[2 * (size_t)mesh->uv_triangles[corner] + i] * (float)uv_steps);
    }
    for (size_t i = 0; mesh->colours && i < 4; i++) {
        *values++ = mesh->colours[4 * vertex + i];
    }
}

// Lists the triangles material by material, without those that welding has left with no area.
static uint32_t *sort_triangles(const km_mesh *mesh, const uint32_t *corners, parcel *p) {
    uint32_t *sorted = KM_NEW(uint32_t, 3 * (size_t)mesh->triangle_count);
    for (uint32_t m = 0; m < KM_MAX(mesh->material_count, 1); m++) {
        for (size_t t = 0; t < mesh->triangle_count; t++) {
            const uint32_t *c = corners + 3 * t;
            if ((!mesh->material_count || mesh->triangle_materials[t] == m) && c[0] != c[1] && c[1] != c[2] &&
                c[2] != c[0]) {
                memcpy(sorted + 3 * (size_t)p->triangle_count++, c, 3 * sizeof *c);
                p->part_sizes[m]++;
            }
        }
    }
    return sorted;
}

// Corners that are equal once rounded become one vertex, which also mends seams that no longer part anything.
static void compress(void *context, size_t index) {
    const packing *job = context;
    const km_mesh *mesh = job->album->meshes[index];
    parcel *p = &job->parcels[index];
    km_mesh_frame frame = {.uv_steps = choose_uv_steps(mesh), .has_colours = mesh->colours};
    p->fault = mesh->triangle_count > KM_MAX_MESH_TRIANGLES
                   ? "has over 4,194,304 triangles; set \"max_vertices\""
               : mesh->material_count > KM_MAX_MESH_PARTS              ? "has over 64 materials"
               : mesh->uvs && mesh->image_count && frame.uv_steps == 0 ? "has UVs beyond 32,767"
                                                                       : NULL;
    if (p->fault) {
        return;
    }
    size_t width = km_mesh_channels(&frame), corner_count = 3 * (size_t)mesh->triangle_count;
    int16_t *loose = KM_NEW(int16_t, corner_count * width);
    for (size_t c = 0; c < corner_count; c++) {
        quantise_corner(mesh, c, job->tables->point_unit, frame.uv_steps, loose + c * width);
    }
    uint32_t *corners = KM_NEW(uint32_t, corner_count);
    frame.vertex_count = (uint32_t)meshopt_generateVertexRemap(corners, NULL, corner_count, loose,
                                                               corner_count, width * sizeof *loose);
    int16_t *values = KM_NEW(int16_t, frame.vertex_count * width);
    meshopt_remapVertexBuffer(values, loose, corner_count, width * sizeof *loose, corners);
    p->part_sizes = KM_NEW(uint32_t, mesh->material_count + 1);
    uint32_t *triangles = sort_triangles(mesh, corners, p);
    frame.values = values;
    frame.triangles = triangles;
    frame.triangle_count = p->triangle_count;
    if (frame.vertex_count <= KM_MAX_MESH_VERTICES) {
        p->vertex_count =
            km_mesh_encode(&frame, p->part_sizes, KM_MAX(mesh->material_count, 1), &p->geometry);
    } else {
        p->fault = "has over 2,097,152 vertices; set \"max_vertices\"";
    }
    free(loose);
    free(corners);
    free(values);
    free(triangles);
}

// Frames may share an image, and clips may share frames.
static uint32_t add_piece(packing *job, km_piece_kind kind, const uint8_t *bytes, size_t size) {
    km_mesh_tables *t = job->tables;
    uint64_t hash = XXH3_64bits(bytes, size);
    uint32_t count = (uint32_t)(job->hashes.size / sizeof hash);
    for (uint32_t i = 0; i < count; i++) {
        const km_piece_record *held = (const km_piece_record *)t->pieces.bytes + i;
        if (((const uint64_t *)job->hashes.bytes)[i] == hash && held->size == size &&
            memcmp(t->piece_bytes.bytes + held->offset, bytes, size) == 0) {
            return i;
        }
    }
    km_buffer_append(&job->hashes, &hash, sizeof hash);
    km_buffer_append(&t->pieces, &(km_piece_record){t->piece_bytes.size, (uint32_t)size, kind},
                     sizeof(km_piece_record));
    km_buffer_append(&t->piece_bytes, bytes, size);
    return count;
}

static bool look_alike(const km_material *a, const km_material *b) {
    bool alike = a->metallic == b->metallic && a->roughness == b->roughness &&
                 a->alpha_cutoff == b->alpha_cutoff && a->alpha_mode == b->alpha_mode &&
                 a->double_sided == b->double_sided && a->wrap[0] == b->wrap[0] && a->wrap[1] == b->wrap[1];
    for (int i = 0; i < 4; i++) {
        alike &= a->colour[i] == b->colour[i];
    }
    return alike;
}

// Exporters name each frame's material after the frame, so names are not compared. KM_NONE if there is no
// room.
static uint32_t add_material(km_mesh *palette, km_material material) {
    material.image = KM_NO_IMAGE;
    for (uint32_t m = 0; m < palette->material_count; m++) {
        if (look_alike(&palette->materials[m], &material)) {
            return m;
        }
    }
    return palette->material_count < KM_MAX_MATERIALS ? km_mesh_add_material(palette, &material) : KM_NONE;
}

static km_material plain_material(const km_mesh *mesh) {
    km_material plain = km_material_defaults("");
    plain.colour[0] = plain.colour[1] = plain.colour[2] = mesh->colours ? 1 : PLAIN_GREY;
    plain.double_sided = true;
    return plain;
}

// Returns what is wrong with the frame, or NULL.
static const char *add_mesh(packing *job, const km_mesh *mesh, const parcel *p) {
    km_mesh_record record = {add_piece(job, KM_PIECE_GEOMETRY, p->geometry.bytes, p->geometry.size),
                             (uint32_t)(job->tables->mesh_parts.size / sizeof(km_mesh_part)),
                             KM_MAX(mesh->material_count, 1), p->vertex_count, p->triangle_count};
    for (uint32_t m = 0; m < record.part_count; m++) {
        km_material material = mesh->material_count ? mesh->materials[m] : plain_material(mesh);
        km_mesh_part part = {p->part_sizes[m], add_material(&job->palette, material), KM_NO_PIECE};
        if (part.material == KM_NONE) {
            return "brings the different materials to over 4,096";
        }
        if (material.image != KM_NO_IMAGE) {
            const km_image *image = &mesh->images[material.image];
            part.image = add_piece(job, (km_piece_kind)image->type, image->bytes, image->size);
        }
        km_buffer_append(&job->tables->mesh_parts, &part, sizeof part);
    }
    km_buffer_append(&job->tables->meshes, &record, sizeof record);
    return NULL;
}

static km_status gather(packing *job, km_error *error) {
    const km_album *album = job->album;
    for (uint32_t f = 0, clip = 0; f < album->count; f++) {
        const parcel *p = &job->parcels[f];
        const char *fault = p->fault ? p->fault : add_mesh(job, album->meshes[f], p);
        clip += f == album->firsts[clip + 1];
        if (fault) {
            const km_source_clip *named = &album->source->clips[clip];
            return KM_FAIL(error, KM_ERROR_LIMIT, "frame %u of %s %s",
                           named->first_frame + f - album->firsts[clip], named->name, fault);
        }
    }
    km_materials_store(&job->palette, &job->tables->materials, NULL, NULL);
    return KM_OK;
}

km_status km_meshes_pack(const km_album *album, km_mesh_tables *tables, km_error *error) {
    packing job = {album, tables, KM_NEW(parcel, album->count)};
    tables->point_unit = choose_unit(album);
    km_parallel_for(album->count, compress, &job);
    km_status status = gather(&job, error);
    for (uint32_t f = 0; f < album->count; f++) {
        km_buffer_free(&job.parcels[f].geometry);
        free(job.parcels[f].part_sizes);
    }
    free(job.parcels);
    km_buffer_free(&job.hashes);
    km_mesh_free(&job.palette);
    return status;
}

void km_mesh_tables_free(km_mesh_tables *tables) {
    km_buffer_free(&tables->meshes);
    km_buffer_free(&tables->mesh_parts);
    km_buffer_free(&tables->pieces);
    km_buffer_free(&tables->piece_bytes);
    km_buffer_free(&tables->materials);
}
