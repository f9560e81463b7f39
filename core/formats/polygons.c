#include "formats/polygons.h"

#include "base/fail.h"
#include "base/random.h"
#include "formats/bounds.h"
#include "formats/triangulate.h"

// Infinite, so that it is white whether the other colours run to 1 or to 255.
static const float white[4] = {INFINITY, INFINITY, INFINITY, INFINITY};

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
            km_buffer_append(&polygons->colours, white, sizeof white);
        }
        km_buffer_append(&polygons->colours, colour ? colour : white, sizeof white);
    }
    km_buffer_append(&polygons->positions, &position, sizeof position);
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
    km_buffer_append(&polygons->uvs, (float[]){u, v}, 2 * sizeof(float));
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
    km_buffer_append(&polygons->corners, corners, count * sizeof *corners);
    km_buffer_append(&polygons->face_sizes, &count, sizeof count);
    polygons->face_count++;
    polygons->triangle_count += count - 2;
    return KM_OK;
}

static uint64_t edge_key(uint32_t a, uint32_t b) {
    return (uint64_t)KM_MIN(a, b) << 32 | KM_MAX(a, b);
}

// One key for each side of each face.
static uint64_t *list_sides(const km_polygons *polygons, size_t *count) {
    const km_corner *corners = (const km_corner *)polygons->corners.bytes;
    const uint32_t *sizes = (const uint32_t *)polygons->face_sizes.bytes;
    uint64_t *sides = KM_NEW(uint64_t, polygons->corners.size / sizeof *corners);
    *count = 0;
    for (uint32_t f = 0; f < polygons->face_count; corners += sizes[f++]) {
        for (uint32_t i = 0, before = sizes[f] - 1; i < sizes[f]; before = i++) {
            sides[(*count)++] = edge_key(corners[before].vertex, corners[i].vertex);
        }
    }
    return sides;
}

uint64_t km_polygons_fingerprint(const km_polygons *polygons) {
    size_t count;
    uint64_t *sides = list_sides(polygons, &count);
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += km_random_bits(&(km_random){sides[i]});
    }
    free(sides);
    return sum;
}

static int compare_keys(const void *a, const void *b) {
    uint64_t first = *(const uint64_t *)a;
    uint64_t second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

float km_polygons_shared_edges(const km_polygons *polygons, const km_mesh *mesh) {
    size_t edge_count = 3 * (size_t)mesh->triangle_count;
    uint64_t *edges = KM_NEW(uint64_t, edge_count);
    for (size_t i = 0; i < edge_count; i++) {
        edges[i] = edge_key(mesh->triangles[i], mesh->triangles[i % 3 == 2 ? i - 2 : i + 1]);
    }
    qsort(edges, edge_count, sizeof *edges, compare_keys);
    size_t side_count;
    uint64_t *sides = list_sides(polygons, &side_count);
    size_t shared = 0;
    for (size_t i = 0; i < side_count; i++) {
        shared += bsearch(&sides[i], edges, edge_count, sizeof *edges, compare_keys) != NULL;
    }
    free(sides);
    free(edges);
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

void km_polygons_free(km_polygons *polygons) {
    km_buffer_free(&polygons->positions);
    km_buffer_free(&polygons->colours);
    km_buffer_free(&polygons->uvs);
    km_buffer_free(&polygons->corners);
    km_buffer_free(&polygons->face_sizes);
    *polygons = (km_polygons){0};
}
