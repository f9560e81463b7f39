#include "formats/polygons.h"

#include "base/fail.h"
#include "base/random.h"
#include "formats/bounds.h"
#include "formats/triangulate.h"
#include "geometry/fans.h"

// Infinite, so that it is white whether the other colours run to 1 or to 255.
static const float white[4] = {INFINITY, INFINITY, INFINITY, INFINITY};

// Inline, so that the few bytes of a vertex or a corner are copied without a call.
static inline void push(km_buffer *buffer, const void *bytes, size_t size) {
    if (size > buffer->capacity - buffer->size) {
        km_buffer_append(buffer, bytes, size);
    } else {
        memcpy(buffer->bytes + buffer->size, bytes, size);
        buffer->size += size;
    }
}

km_status km_polygons_add_vertex(km_polygons *polygons, km_vec3 position, const float *colour,
                                 km_error *error) {
    if (polygons->vertex_count == KM_MAX_FILE_VERTICES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "more vertices than the limit of %d", KM_MAX_FILE_VERTICES);
    }
    if (!km_is_usable_position(position)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "vertex %u %s", polygons->vertex_count,
                       km_position_fault(position));
    }
    if (colour || polygons->colours.size > 0) {
        while (polygons->colours.size < polygons->vertex_count * sizeof white) {
            push(&polygons->colours, white, sizeof white);
        }
        push(&polygons->colours, colour ? colour : white, sizeof white);
    }
    push(&polygons->positions, &position, sizeof position);
    polygons->vertex_count++;
    return KM_OK;
}

km_status km_polygons_add_uv(km_polygons *polygons, float u, float v, km_error *error) {
    if (polygons->uv_count == KM_MAX_FILE_UVS) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "more UVs than the limit of %d", KM_MAX_FILE_UVS);
    }
    km_vec3 point = {u, v, 0};
    if (!km_is_usable_position(point)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "UV %u %s", polygons->uv_count, km_position_fault(point));
    }
    push(&polygons->uvs, (float[]){u, v}, 2 * sizeof(float));
    polygons->uv_count++;
    return KM_OK;
}

km_status km_polygons_add_face(km_polygons *polygons, const km_corner *corners, uint32_t count,
                               km_error *error) {
    if (count < 3) {
        return KM_OK; // Some exporters write loose edges as faces.
    }
    if (polygons->triangle_count + count - 2 > KM_MAX_FILE_TRIANGLES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "more triangles than the limit of %d", KM_MAX_FILE_TRIANGLES);
    }
    for (uint32_t i = 0; i < count; i++) {
        push(&polygons->corners, &corners[i], sizeof *corners);
    }
    push(&polygons->face_sizes, &count, sizeof count);
    polygons->face_count++;
    polygons->triangle_count += count - 2;
    return KM_OK;
}

static uint64_t edge_key(uint32_t a, uint32_t b) {
    return (uint64_t)KM_MIN(a, b) << 32 | KM_MAX(a, b);
}

// Adds up what `measure` gives for the key of each side of each face.
static inline uint64_t sum_over_sides(const km_polygons *polygons,
                                      uint64_t (*measure)(uint64_t, const void *), const void *context) {
    const km_corner *corners = (const km_corner *)polygons->corners.bytes;
    const uint32_t *sizes = (const uint32_t *)polygons->face_sizes.bytes;
    uint64_t sum = 0;
    for (uint32_t f = 0; f < polygons->face_count; corners += sizes[f++]) {
        for (uint32_t i = 0, before = sizes[f] - 1; i < sizes[f]; before = i++) {
            sum += measure(edge_key(corners[before].vertex, corners[i].vertex), context);
        }
    }
    return sum;
}

static uint64_t hash_key(uint64_t key, const void *context) {
    (void)context;
    return km_random_bits(&(km_random){key});
}

uint64_t km_polygons_fingerprint(const km_polygons *polygons) {
    return sum_over_sides(polygons, hash_key, NULL);
}

// A hash table with linear probing. A slot holds a key plus 1, or 0.
typedef struct edge_set {
    uint64_t *slots;
    size_t mask;
} edge_set;

static uint64_t *find_slot(const edge_set *edges, uint64_t key) {
    size_t i = hash_key(key, NULL) & edges->mask;
    while (edges->slots[i] != 0 && edges->slots[i] != key + 1) {
        i = (i + 1) & edges->mask;
    }
    return &edges->slots[i];
}

static uint64_t is_in_set(uint64_t key, const void *edges) {
    return *find_slot(edges, key) != 0;
}

float km_polygons_shared_edges(const km_polygons *polygons, const km_mesh *mesh) {
    size_t edge_count = 3 * (size_t)mesh->triangle_count;
    size_t slot_count = 1;
    while (slot_count <= edge_count + edge_count / 4) {
        slot_count *= 2;
    }
    edge_set edges = {KM_NEW(uint64_t, slot_count), slot_count - 1};
    for (size_t i = 0; i < edge_count; i++) {
        uint64_t key = edge_key(mesh->triangles[i], mesh->triangles[km_next_corner((uint32_t)i)]);
        *find_slot(&edges, key) = key + 1;
    }
    uint64_t shared = sum_over_sides(polygons, is_in_set, &edges);
    free(edges.slots);
    size_t side_count = polygons->corners.size / sizeof(km_corner);
    return side_count > 0 ? (float)shared / (float)side_count : 1;
}

static uint8_t *colours_as_bytes(const km_polygons *polygons) {
    const float *colours = (const float *)polygons->colours.bytes;
    size_t count = polygons->colours.size / sizeof *colours;
    uint8_t *bytes = count > 0 ? KM_NEW(uint8_t, count) : NULL;
    for (size_t i = 0; i < count; i++) {
        bytes[i] = (uint8_t)lroundf(255 * fminf(fmaxf(colours[i], 0), 1));
    }
    return bytes;
}

static void cut_faces(const km_polygons *polygons, km_mesh *mesh) {
    const km_corner *corners = (const km_corner *)polygons->corners.bytes;
    const uint32_t *sizes = (const uint32_t *)polygons->face_sizes.bytes;
    km_vec3 *outline = KM_NEW(km_vec3, KM_MAX_FACE_CORNERS);
    uint32_t *cut = KM_NEW(uint32_t, 3 * KM_MAX_FACE_CORNERS);
    size_t written = 0;
    for (uint32_t f = 0; f < polygons->face_count; corners += sizes[f++]) {
        for (uint32_t i = 0; i < sizes[f]; i++) {
            outline[i] = mesh->positions[corners[i].vertex];
        }
        km_triangulate(outline, sizes[f], cut);
        for (uint32_t i = 0; i < 3 * (sizes[f] - 2); i++, written++) {
            mesh->triangles[written] = corners[cut[i]].vertex;
            mesh->uv_triangles[written] = corners[cut[i]].uv;
        }
    }
    free(cut);
    free(outline);
}

// Corners without a UV share an added one at (0, 0). If no corner has one, the mesh has none.
static void settle_uvs(const km_polygons *polygons, km_mesh *mesh) {
    size_t corner_count = 3 * (size_t)mesh->triangle_count;
    size_t missing = 0;
    for (size_t i = 0; i < corner_count; i++) {
        if (mesh->uv_triangles[i] >= polygons->uv_count) {
            mesh->uv_triangles[i] = polygons->uv_count;
            missing++;
        }
    }
    if (missing == corner_count) {
        free(mesh->uv_triangles);
        mesh->uv_triangles = NULL;
        return;
    }
    mesh->uv_count = polygons->uv_count + (missing > 0);
    mesh->uvs = KM_NEW(float, 2 * (size_t)mesh->uv_count);
    memcpy(mesh->uvs, polygons->uvs.bytes, polygons->uvs.size);
}

km_mesh km_polygons_to_mesh(const km_polygons *polygons) {
    km_mesh mesh = {
        .vertex_count = polygons->vertex_count,
        .triangle_count = polygons->triangle_count,
        .positions = km_duplicate(polygons->positions.bytes, polygons->vertex_count, sizeof(km_vec3)),
        .triangles = KM_NEW(uint32_t, 3 * (size_t)polygons->triangle_count),
        .uv_triangles = KM_NEW(uint32_t, 3 * (size_t)polygons->triangle_count),
        .colours = colours_as_bytes(polygons),
    };
    cut_faces(polygons, &mesh);
    settle_uvs(polygons, &mesh);
    return mesh;
}

void km_polygons_clear(km_polygons *polygons) {
    polygons->positions.size = polygons->colours.size = polygons->uvs.size = 0;
    polygons->corners.size = polygons->face_sizes.size = 0;
    polygons->libraries.size = polygons->material_uses.size = polygons->names.size = 0;
    polygons->vertex_count = polygons->uv_count = polygons->face_count = polygons->triangle_count = 0;
}

void km_polygons_free(km_polygons *polygons) {
    km_buffer_free(&polygons->text);
    km_buffer_free(&polygons->libraries);
    km_buffer_free(&polygons->material_uses);
    km_buffer_free(&polygons->names);
    km_buffer_free(&polygons->positions);
    km_buffer_free(&polygons->colours);
    km_buffer_free(&polygons->uvs);
    km_buffer_free(&polygons->corners);
    km_buffer_free(&polygons->face_sizes);
    *polygons = (km_polygons){0};
}
