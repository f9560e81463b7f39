#include "formats/glb.h"

#include "formats/glb_file.h"
#include "formats/image.h"

#define NONE UINT32_MAX

// glTF has one index for a position and its UV, so a vertex on a seam is copied for each further UV.
typedef struct glb_vertex {
    uint32_t vertex, uv; // In the mesh. `uv` is NONE if there is none.
    uint32_t next_copy;  // Or NONE.
} glb_vertex;

// The triangles of one material. Its vertices are in the mesh's order, and then come the copies.
typedef struct primitive {
    glb_vertex *vertices;
    uint32_t *indices;
    uint32_t vertex_count;
    size_t index_count;
} primitive;

static json_t *text_of(const char *text) {
    json_t *string = json_string(text);
    return string ? string : json_string("?");
}

static json_t *add_texture(km_glb_file *file, const km_material *material) {
    static const int wraps[] = {[KM_WRAP_REPEAT] = 10497, [KM_WRAP_CLAMP] = 33071, [KM_WRAP_MIRROR] = 33648};
    int sampler = km_glb_add(
        file, "samplers",
        json_pack("{si si}", "wrapS", wraps[material->wrap[0]], "wrapT", wraps[material->wrap[1]]));
    int texture =
        km_glb_add(file, "textures", json_pack("{si si}", "source", material->image, "sampler", sampler));
    return json_pack("{si}", "index", texture);
}

static int add_material(km_glb_file *file, const km_mesh *mesh, const km_material *m) {
    static const char *const modes[] = {
        [KM_ALPHA_OPAQUE] = "OPAQUE", [KM_ALPHA_MASK] = "MASK", [KM_ALPHA_BLEND] = "BLEND"};
    json_t *texture = m->image != KM_NO_IMAGE && mesh->uvs ? add_texture(file, m) : NULL;
    json_t *model = json_pack("{s[ffff] sf sf so*}", "baseColorFactor", m->colour[0], m->colour[1],
                              m->colour[2], m->colour[3], "metallicFactor", m->metallic, "roughnessFactor",
                              m->roughness, "baseColorTexture", texture);
    return km_glb_add(file, "materials",
                      json_pack("{so so sb ss so*}", "name", text_of(m->name), "pbrMetallicRoughness", model,
                                "doubleSided", m->double_sided, "alphaMode", modes[m->alpha_mode],
                                "alphaCutoff",
                                m->alpha_mode == KM_ALPHA_MASK ? json_real(m->alpha_cutoff) : NULL));
}

static void add_images(km_glb_file *file, const km_mesh *mesh) {
    for (uint32_t i = 0; mesh->uvs && i < mesh->image_count; i++) {
        const km_image *image = &mesh->images[i];
        int view = km_glb_add_view(file, image->bytes, image->size, KM_GLB_OTHER);
        km_glb_add(file, "images",
                   json_pack("{si ss}", "bufferView", view, "mimeType",
                             image->type == KM_IMAGE_PNG ? "image/png" : "image/jpeg"));
    }
}

static bool has_material(const km_mesh *mesh, size_t corner, uint32_t material) {
    return !mesh->triangle_materials || mesh->triangle_materials[corner / 3] == material;
}

static bool is_same_uv(const km_mesh *mesh, size_t a, size_t b) {
    return mesh->uvs[2 * a] == mesh->uvs[2 * b] && mesh->uvs[2 * a + 1] == mesh->uvs[2 * b + 1];
}

static uint32_t find_copy(primitive *p, const km_mesh *mesh, uint32_t at, uint32_t uv) {
    for (; p->vertices[at].uv != NONE && !is_same_uv(mesh, p->vertices[at].uv, uv);
         at = p->vertices[at].next_copy) {
        if (p->vertices[at].next_copy == NONE) {
            p->vertices[at].next_copy = p->vertex_count;
            p->vertices[p->vertex_count++] = (glb_vertex){p->vertices[at].vertex, NONE, NONE};
        }
    }
    p->vertices[at].uv = uv;
    return at;
}

// The only primitive of a mesh also keeps the vertices that no triangle uses, so that all keep their numbers.
static primitive gather(const km_mesh *mesh, uint32_t material) {
    size_t corner_count = 3 * (size_t)mesh->triangle_count, own_count = 0;
    uint32_t *places = KM_NEW(uint32_t, mesh->vertex_count);
    for (size_t i = 0; i < corner_count; i++) {
        places[mesh->triangles[i]] |= has_material(mesh, i, material);
        own_count += has_material(mesh, i, material);
    }
    primitive p = {KM_NEW(glb_vertex, mesh->vertex_count + own_count), KM_NEW(uint32_t, own_count)};
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (places[v] || own_count == corner_count) {
            places[v] = p.vertex_count;
            p.vertices[p.vertex_count++] = (glb_vertex){v, NONE, NONE};
        }
    }
    for (size_t i = 0; i < corner_count; i++) {
        if (has_material(mesh, i, material)) {
            uint32_t place = places[mesh->triangles[i]];
            p.indices[p.index_count++] =
                mesh->uvs ? find_copy(&p, mesh, place, mesh->uv_triangles[i]) : place;
        }
    }
    free(places);
    return p;
}

// glTF reserves the index 65,535 in a 16-bit array.
static int add_indices(km_glb_file *file, const primitive *p) {
    km_glb_array array = {p->indices, p->index_count, 1, KM_GLB_UINT32, KM_GLB_INDICES};
    uint16_t *narrow = NULL;
    if (p->vertex_count <= UINT16_MAX) {
        array.values = narrow = KM_NEW(uint16_t, p->index_count);
        array.type = KM_GLB_UINT16;
        for (size_t i = 0; i < p->index_count; i++) {
            narrow[i] = (uint16_t)p->indices[i];
        }
    }
    int accessor = km_glb_add_accessor(file, array);
    free(narrow);
    return accessor;
}

// The positions and normals of one row of the morphs.
static json_t *add_shape(km_glb_file *file, const primitive *p, const km_animation *a,
                         const km_morphs *morphs, uint32_t row) {
    const km_vec3 *points = (km_vec3 *)km_row(morphs->points, row),
                  *normals = (km_vec3 *)km_row(morphs->normals, row);
    km_vec3 *values = KM_NEW(km_vec3, p->vertex_count);
    km_glb_array array = {values, p->vertex_count, 3, KM_GLB_FLOAT, KM_GLB_VERTICES};
    for (uint32_t i = 0; i < p->vertex_count; i++) {
        values[i] = normals[p->vertices[i].vertex];
    }
    int normal = km_glb_add_accessor(file, array);
    for (uint32_t i = 0; i < p->vertex_count; i++) {
        values[i] = points[a->vertex_points[p->vertices[i].vertex]];
    }
    array.bounded = true;
    int position = km_glb_add_accessor(file, array);
    free(values);
    return json_pack("{si si}", "POSITION", position, "NORMAL", normal);
}

// glTF's v runs downwards.
static int add_uvs(km_glb_file *file, const primitive *p, const km_mesh *mesh) {
    float *uvs = KM_NEW(float, 2 * (size_t)p->vertex_count);
    for (size_t i = 0; i < p->vertex_count; i++) {
        size_t uv = p->vertices[i].uv;
        if (uv != NONE) {
            uvs[2 * i] = mesh->uvs[2 * uv];
            uvs[2 * i + 1] = 1 - mesh->uvs[2 * uv + 1];
        }
    }
    int accessor =
        km_glb_add_accessor(file, (km_glb_array){uvs, p->vertex_count, 2, KM_GLB_FLOAT, KM_GLB_VERTICES});
    free(uvs);
    return accessor;
}

// glTF's colours are linear, for which 8 bits would be too few.
static int add_colours(km_glb_file *file, const primitive *p, const km_mesh *mesh) {
    uint16_t *colours = KM_NEW(uint16_t, 4 * (size_t)p->vertex_count);
    for (size_t i = 0; i < 4 * (size_t)p->vertex_count; i++) {
        float value = (float)mesh->colours[4 * (size_t)p->vertices[i / 4].vertex + i % 4] / UINT8_MAX;
        colours[i] = (uint16_t)lrintf(UINT16_MAX * (i % 4 == 3 ? value : km_linear_of_srgb(value)));
    }
    int accessor = km_glb_add_accessor(file, (km_glb_array){colours, p->vertex_count, 4, KM_GLB_UINT16,
                                                            KM_GLB_VERTICES, .normalised = true});
    free(colours);
    return accessor;
}

static json_t *add_primitive(km_glb_file *file, const primitive *p, const km_animation *a,
                             const km_morphs *morphs, const km_material *material) {
    json_t *attributes = add_shape(file, p, a, morphs, 0);
    if (a->mesh->uvs) {
        json_object_set_new(attributes, "TEXCOORD_0", json_integer(add_uvs(file, p, a->mesh)));
    }
    if (a->mesh->colours) {
        json_object_set_new(attributes, "COLOR_0", json_integer(add_colours(file, p, a->mesh)));
    }
    json_t *targets = morphs->target_count > 0 ? json_array() : NULL;
    for (uint32_t k = 0; k < morphs->target_count; k++) {
        json_array_append_new(targets, add_shape(file, p, a, morphs, 1 + k));
    }
    int indices = add_indices(file, p);
    return json_pack("{so si si so*}", "attributes", attributes, "indices", indices, "material",
                     add_material(file, a->mesh, material), "targets", targets);
}

static int add_mesh(km_glb_file *file, const char *name, const km_animation *a, const km_morphs *morphs) {
    // Without a material, glTF would show one side of a metal.
    km_material plain = km_material_defaults("plain");
    plain.double_sided = true;
    const km_mesh *mesh = a->mesh;
    json_t *primitives = json_array();
    for (uint32_t m = 0; m < KM_MAX(mesh->material_count, 1); m++) {
        primitive p = gather(mesh, m);
        if (p.index_count > 0) {
            json_array_append_new(
                primitives,
                add_primitive(file, &p, a, morphs, mesh->material_count ? &mesh->materials[m] : &plain));
        }
        free(p.vertices);
        free(p.indices);
    }
    return km_glb_add(file, "meshes", json_pack("{so so}", "name", text_of(name), "primitives", primitives));
}

static void add_channel(km_glb_file *file, json_t *animation, int times, const char *path,
                        km_glb_array values) {
    json_t *samplers = json_object_get(animation, "samplers");
    json_array_append_new(json_object_get(animation, "channels"),
                          json_pack("{si s{si ss}}", "sampler", (int)json_array_size(samplers), "target",
                                    "node", 0, "path", path));
    json_array_append_new(samplers,
                          json_pack("{si si}", "input", times, "output", km_glb_add_accessor(file, values)));
}

static void add_animation(km_glb_file *file, const char *name, const km_animation *a,
                          const km_morphs *morphs) {
    size_t count = a->frames.frame_count;
    float *times = KM_NEW(float, count), *rotations = KM_NEW(float, 4 * count);
    km_vec3 *translations = KM_NEW(km_vec3, count);
    double heading = 0; // Unwrapped, for players that do not take quaternions the short way round.
    for (size_t i = 0; i < count; i++) {
        km_placement place = a->placements[i];
        heading += remainder(place.heading - heading, 360);
        times[i] = (float)((double)i / a->fps);
        translations[i] = (km_vec3){(float)place.x, 0, (float)place.z};
        rotations[4 * i + 1] = (float)sin(heading * M_PI / 360);
        rotations[4 * i + 3] = (float)cos(heading * M_PI / 360);
    }
    json_t *animation = json_pack("{so s[] s[]}", "name", text_of(name), "channels", "samplers");
    int input = km_glb_add_accessor(file, (km_glb_array){times, count, 1, KM_GLB_FLOAT, .bounded = true});
    add_channel(file, animation, input, "translation", (km_glb_array){translations, count, 3, KM_GLB_FLOAT});
    add_channel(file, animation, input, "rotation", (km_glb_array){rotations, count, 4, KM_GLB_FLOAT});
    if (morphs->target_count > 0) {
        add_channel(file, animation, input, "weights",
                    (km_glb_array){morphs->weights, count * morphs->target_count, 1, KM_GLB_UINT16,
                                   .normalised = true});
    }
    km_glb_add(file, "animations", animation);
    free(translations);
    free(rotations);
    free(times);
}

bool km_glb_write(const char *name, const km_animation *animation, const km_morphs *morphs, FILE *stream) {
    km_glb_file file = km_glb_file_create();
    add_images(&file, animation->mesh);
    int mesh = add_mesh(&file, name, animation, morphs);
    int node = km_glb_add(&file, "nodes", json_pack("{so si}", "name", text_of(name), "mesh", mesh));
    int scene = km_glb_add(&file, "scenes", json_pack("{s[i]}", "nodes", node));
    json_object_set_new(file.root, "scene", json_integer(scene));
    add_animation(&file, name, animation, morphs);
    bool fits = km_glb_file_write(&file, stream);
    km_glb_file_free(&file);
    return fits;
}
