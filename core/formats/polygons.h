// A mesh as its file has it, before its faces are cut into triangles. How a face is best cut depends on its
// shape, so the frames of a sequence are compared in this form.
#ifndef KM_FORMATS_POLYGONS_H
#define KM_FORMATS_POLYGONS_H

#include "base/memory.h"
#include "geometry/mesh.h"

#include <kinemesh/error.h>

#define KM_NO_UV UINT32_MAX

typedef struct km_corner {
    uint32_t vertex;
    uint32_t uv; // Or KM_NO_UV.
} km_corner;

// A name in an OBJ file's mtllib or usemtl statement.
typedef struct km_mention {
    uint32_t name; // An offset into `names`.
    uint32_t line;
    uint32_t triangle; // The first that follows.
} km_mention;

// Start from {0}. Once a reader has succeeded, every corner's numbers are in range.
typedef struct km_polygons {
    km_buffer positions;     // km_vec3
    km_buffer colours;       // Four floats for each vertex, to be clamped from 0 to 1, or empty.
    km_buffer uvs;           // Two floats each.
    km_buffer corners;       // km_corner, face after face.
    km_buffer face_sizes;    // uint32_t, at least 3.
    km_buffer libraries;     // km_mention
    km_buffer material_uses; // km_mention
    km_buffer names;         // Strings.
    km_buffer text;          // The file, decoded. Kept only so that the next file can use its memory.
    uint32_t vertex_count, uv_count, face_count, triangle_count;
} km_polygons;

static inline const char *km_mention_name(const km_polygons *polygons, km_mention mention) {
    return (const char *)polygons->names.bytes + mention.name;
}

// These check the limits and that numbers are finite. Their messages lack the file and the place.
// `colour` is NULL or four floats; vertices without one are white if any other has one.
// A face has at most KM_MAX_FACE_CORNERS corners; one of fewer than three is left out.
km_status km_polygons_add_vertex(km_polygons *polygons, km_vec3 position, const float *colour,
                                 km_error *error);
km_status km_polygons_add_uv(km_polygons *polygons, float u, float v, km_error *error);
km_status km_polygons_add_face(km_polygons *polygons, const km_corner *corners, uint32_t count,
                               km_error *error);

// Equal for two meshes with the same faces, in whatever order and from whichever corner they are listed.
uint64_t km_polygons_fingerprint(const km_polygons *polygons);

// The share of the faces' sides, from 0 to 1, that are edges of `mesh` too. 1 if there are no faces.
float km_polygons_shared_edges(const km_polygons *polygons, const km_mesh *mesh);

km_mesh km_polygons_to_mesh(const km_polygons *polygons);

// Clearing keeps the memory.
void km_polygons_clear(km_polygons *polygons);
void km_polygons_free(km_polygons *polygons);

#endif
