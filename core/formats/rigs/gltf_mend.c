#include "formats/rigs/gltf_mend.h"

#include "base/fail.h"
#include "formats/bounds.h"

// Cubic curves become this many straight pieces a second, within these bounds from key to key.
enum { PIECES_PER_SECOND = 120, MOST_PIECES = 64 };

// A step is taken this long before its key, so that a frame on the key sees it despite rounding.
static const float STEP_LEAD_SECONDS = 5e-4f;

static const char *text_at(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static void append_float(km_buffer *floats, float value) {
    km_buffer_append(floats, &value, sizeof value);
}

// assimp copies the bytes of integers into floats, and misreads accessors that are sparse or have no view.
static km_status widen(km_gltf *gltf, json_t *owner, const char *key) {
    json_t *index = json_object_get(owner, key), *accessor = km_gltf_item(gltf, "accessors", index);
    if (!index) {
        return KM_OK;
    }
    km_buffer floats = {0};
    km_status status = km_gltf_read_floats(gltf, index, &floats);
    if (status == KM_OK &&
        (json_integer_value(json_object_get(accessor, "componentType")) != KM_GLB_FLOAT ||
         json_object_get(accessor, "sparse") || !json_object_get(accessor, "bufferView"))) {
        json_object_set_new(owner, key, km_gltf_add_floats(gltf, text_at(accessor, "type"), &floats));
    }
    km_buffer_free(&floats);
    return status;
}

static km_status mend_primitive(km_gltf *gltf, json_t *primitive) {
    static const char *const used[] = {"POSITION", "TEXCOORD_0", "TEXCOORD_1", "COLOR_0", "WEIGHTS_0"};
    json_t *attributes = json_object_get(primitive, "attributes"), *target;
    json_object_del(attributes, "NORMAL");
    json_object_del(attributes, "TANGENT");
    for (size_t i = 0; i < KM_COUNT_OF(used); i++) {
        KM_TRY(widen(gltf, attributes, used[i]));
    }
    // assimp leaves alpha at 0 where colours have none.
    json_t *colours = json_object_get(attributes, "COLOR_0");
    if (strcmp(text_at(km_gltf_item(gltf, "accessors", colours), "type"), "VEC3") == 0) {
        km_buffer rgb = {0}, rgba = {0};
        KM_TRY(km_gltf_read_floats(gltf, colours, &rgb));
        for (size_t at = 0; at < rgb.size; at += 3 * sizeof(float)) {
            km_buffer_append(&rgba, rgb.bytes + at, 3 * sizeof(float));
            append_float(&rgba, 1);
        }
        km_buffer_free(&rgb);
        json_object_set_new(attributes, "COLOR_0", km_gltf_add_floats(gltf, "VEC4", &rgba));
    }
    size_t index;
    json_array_foreach(json_object_get(primitive, "targets"), index, target) {
        json_object_del(target, "NORMAL");
        json_object_del(target, "TANGENT");
        KM_TRY(widen(gltf, target, "POSITION"));
    }
    return KM_OK;
}

static km_status mend_skin(km_gltf *gltf, json_t *skin) {
    km_buffer floats = {0};
    size_t index;
    json_t *joint;
    json_array_foreach(json_object_get(skin, "joints"), index, joint) {
        json_object_set_new(km_gltf_item(gltf, "nodes", joint), "isJoint", json_true());
        for (int i = 0; i < 16; i++) {
            append_float(&floats, i % 5 == 0);
        }
    }
    if (!json_object_get(skin, "inverseBindMatrices")) {
        json_object_set_new(skin, "inverseBindMatrices", km_gltf_add_floats(gltf, "MAT4", &floats));
    }
    km_buffer_free(&floats);
    return widen(gltf, skin, "inverseBindMatrices");
}

typedef struct curve {
    km_buffer times, values;
} curve;

// `width` counts the numbers of one key.
static void straighten_steps(const float *times, const float *values, size_t count, size_t width,
                             curve *line) {
    for (size_t k = 0; k < count; k++) {
        for (size_t from = k > 0 ? k - 1 : 0; from <= k; from++) {
            append_float(&line->times, k > 0 ? fmaxf(times[k] - STEP_LEAD_SECONDS, times[k - 1]) : times[k]);
            km_buffer_append(&line->values, values + from * width, width * sizeof *values);
        }
    }
    append_float(&line->times, times[count - 1]);
    km_buffer_append(&line->values, values + (count - 1) * width, width * sizeof *values);
}

// Each key holds a tangent in, a value and a tangent out, for a Hermite spline.
static void straighten_spline(const float *times, const float *values, size_t count, size_t width,
                              curve *line) {
    for (size_t k = 0; k + 1 < count; k++) {
        const float *start = values + (3 * k + 1) * width, *out = start + width, *in = out + width,
                    *end = in + width;
        float span = times[k + 1] - times[k];
        int pieces = (int)fminf(fmaxf(ceilf(span * PIECES_PER_SECOND), 1), MOST_PIECES);
        for (int piece = 0; piece < pieces; piece++) {
            float t = (float)piece / (float)pieces, s = 1 - t;
            append_float(&line->times, times[k] + t * span);
            for (size_t i = 0; i < width; i++) {
                append_float(&line->values, s * s * ((1 + 2 * t) * start[i] + t * span * out[i]) +
                                                t * t * ((1 + 2 * s) * end[i] - s * span * in[i]));
            }
        }
    }
    append_float(&line->times, times[count - 1]);
    km_buffer_append(&line->values, values + (3 * count - 2) * width, width * sizeof *values);
}

static km_status straighten(km_gltf *gltf, json_t *sampler, const curve *keys, bool is_spline) {
    size_t count = keys->times.size / sizeof(float), key_size = keys->times.size * (is_spline ? 3 : 1);
    if (key_size == 0 || keys->values.size % key_size != 0) {
        return KM_FAIL(gltf->error, KM_ERROR_FORMAT, "%s: a sampler's %zu times do not match its values",
                       gltf->path, count);
    }
    curve line = {0};
    (is_spline ? straighten_spline : straighten_steps)(
        (float *)keys->times.bytes, (float *)keys->values.bytes, count, keys->values.size / key_size, &line);
    const char *type = text_at(km_gltf_item(gltf, "accessors", json_object_get(sampler, "output")), "type");
    json_object_set_new(sampler, "output", km_gltf_add_floats(gltf, type, &line.values));
    json_object_set_new(sampler, "input", km_gltf_add_floats(gltf, "SCALAR", &line.times));
    json_object_del(sampler, "interpolation");
    return KM_OK;
}

// assimp takes every sampler for a linear one.
static km_status mend_sampler(km_gltf *gltf, json_t *sampler) {
    bool is_spline = strcmp(text_at(sampler, "interpolation"), "CUBICSPLINE") == 0;
    if (!is_spline && strcmp(text_at(sampler, "interpolation"), "STEP") != 0) {
        KM_TRY(widen(gltf, sampler, "input"));
        return widen(gltf, sampler, "output");
    }
    curve keys = {0};
    km_status status = km_gltf_read_floats(gltf, json_object_get(sampler, "input"), &keys.times);
    if (status == KM_OK) {
        status = km_gltf_read_floats(gltf, json_object_get(sampler, "output"), &keys.values);
    }
    if (status == KM_OK) {
        status = straighten(gltf, sampler, &keys, is_spline);
    }
    km_buffer_free(&keys.times);
    km_buffer_free(&keys.values);
    return status;
}

static km_status mend_each(km_gltf *gltf, json_t *list, km_status (*mend)(km_gltf *, json_t *)) {
    for (size_t i = 0; i < json_array_size(list); i++) {
        KM_TRY(mend(gltf, json_array_get(list, i)));
    }
    return KM_OK;
}

static km_status mend_mesh(km_gltf *gltf, json_t *mesh) {
    return mend_each(gltf, json_object_get(mesh, "primitives"), mend_primitive);
}

static km_status mend_animation(km_gltf *gltf, json_t *animation) {
    return mend_each(gltf, json_object_get(animation, "samplers"), mend_sampler);
}

static km_status mend_image(km_gltf *gltf, json_t *image) {
    (void)gltf;
    const char *uri = text_at(image, "uri");
    if (*uri && strncmp(uri, "data:", 5) != 0) {
        char *name = km_gltf_unescape(uri);
        json_object_set_new(image, "uri", json_string(name));
        free(name);
    }
    return KM_OK;
}

// A node with two parents would be copied for each, and a chain of them without end.
static km_status mend_nodes(km_gltf *gltf) {
    json_t *nodes = json_object_get(gltf->file.root, "nodes"), *node, *child;
    size_t index, place;
    if (json_array_size(nodes) > KM_MAX_RIG_NODES) {
        return KM_FAIL(gltf->error, KM_ERROR_LIMIT, "%s: %zu nodes, but the limit is %d", gltf->path,
                       json_array_size(nodes), KM_MAX_RIG_NODES);
    }
    json_array_foreach(nodes, index, node) {
        json_t *mesh = km_gltf_item(gltf, "meshes", json_object_get(node, "mesh"));
        json_object_set_new(node, "ownName",
                            json_string(text_at(*text_at(node, "name") ? node : mesh, "name")));
        json_object_set_new(node, "name", json_sprintf("#%zu", index));
        json_array_foreach(json_object_get(node, "children"), place, child) {
            json_t *target = km_gltf_item(gltf, "nodes", child);
            if (!target || json_object_get(target, "hasParent")) {
                return KM_FAIL(gltf->error, KM_ERROR_FORMAT,
                               "%s: node %zu has a child that is missing or has another parent", gltf->path,
                               index);
            }
            json_object_set_new(target, "hasParent", json_true());
        }
    }
    return KM_OK;
}

km_status km_gltf_mend(km_gltf *gltf) {
    KM_TRY(mend_nodes(gltf));
    KM_TRY(mend_each(gltf, json_object_get(gltf->file.root, "meshes"), mend_mesh));
    KM_TRY(mend_each(gltf, json_object_get(gltf->file.root, "skins"), mend_skin));
    KM_TRY(mend_each(gltf, json_object_get(gltf->file.root, "images"), mend_image));
    return mend_each(gltf, json_object_get(gltf->file.root, "animations"), mend_animation);
}

static const json_t *node_called(const km_gltf *gltf, const char *name) {
    return name[0] == '#'
               ? json_array_get(json_object_get(gltf->file.root, "nodes"), strtoul(name + 1, NULL, 10))
               : NULL;
}

const char *km_gltf_node_name(const km_gltf *gltf, const char *name) {
    const char *own = text_at(node_called(gltf, name), "ownName");
    return *own ? own : name;
}

bool km_gltf_is_joint(const km_gltf *gltf, const char *name) {
    return json_is_true(json_object_get(node_called(gltf, name), "isJoint"));
}
