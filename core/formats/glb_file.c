#include "formats/glb_file.h"

#include <float.h>
#include <math.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "arrays are copied as they lie in memory");

enum {
    MAGIC = 0x46546c67,
    JSON_CHUNK = 0x4e4f534a,
    BINARY_CHUNK = 0x004e4942,
    ALIGNMENT = 4,
    HEADER_BYTES = 28
};

km_glb_file km_glb_file_create(void) {
    return (km_glb_file){
        json_pack("{s{ss ss}}", "asset", "version", "2.0", "generator", "Kinemesh " KM_VERSION)};
}

void km_glb_file_free(km_glb_file *file) {
    json_decref(file->root);
    km_buffer_free(&file->binary);
    file->root = NULL;
}

int km_glb_add(km_glb_file *file, const char *list, json_t *item) {
    if (!json_is_array(json_object_get(file->root, list))) {
        json_object_set_new(file->root, list, json_array());
    }
    json_t *items = json_object_get(file->root, list);
    json_array_append_new(items, item);
    return (int)json_array_size(items) - 1;
}

int km_glb_add_view(km_glb_file *file, const void *bytes, size_t size, km_glb_use use) {
    json_t *view = json_pack("{si sI sI so*}", "buffer", 0, "byteOffset", (json_int_t)file->binary.size,
                             "byteLength", (json_int_t)size, "target", use ? json_integer(use) : NULL);
    km_buffer_append(&file->binary, bytes, size);
    km_buffer_grow(&file->binary, -size % ALIGNMENT);
    return km_glb_add(file, "bufferViews", view);
}

static json_t *bound_of(km_glb_array array, float (*choose)(float, float)) {
    const float *values = array.values;
    json_t *bound = json_array();
    for (int axis = 0; axis < array.width; axis++) {
        float chosen = values[axis];
        for (size_t i = 1; i < array.count; i++) {
            chosen = choose(chosen, values[i * array.width + axis]);
        }
        json_array_append_new(bound, json_real(chosen));
    }
    return bound;
}

int km_glb_add_accessor(km_glb_file *file, km_glb_array array) {
    static const char *const shapes[] = {"SCALAR", "VEC2", "VEC3", "VEC4"};
    size_t size = array.count * array.width * (array.type == KM_GLB_UINT16 ? 2 : 4);
    int view = km_glb_add_view(file, array.values, size, array.use);
    return km_glb_add(file, "accessors",
                      json_pack("{si si sI ss so* so* so*}", "bufferView", view, "componentType", array.type,
                                "count", (json_int_t)array.count, "type", shapes[array.width - 1],
                                "normalized", array.normalised ? json_true() : NULL, "min",
                                array.bounded ? bound_of(array, fminf) : NULL, "max",
                                array.bounded ? bound_of(array, fmaxf) : NULL));
}

static int append_text(const char *part, size_t size, void *text) {
    km_buffer_append(text, part, size);
    return 0;
}

bool km_glb_file_end(km_glb_file *file, int digits, km_buffer *head) {
    json_object_set_new(file->root, "buffers",
                        json_pack("[{sI}]", "byteLength", (json_int_t)file->binary.size));
    km_buffer text = {0};
    json_dump_callback(file->root, append_text, &text, JSON_COMPACT | JSON_REAL_PRECISION(digits));
    km_buffer_append(&text, "   ", -text.size % ALIGNMENT);
    size_t size = HEADER_BYTES + text.size + file->binary.size;
    uint32_t before[] = {MAGIC, 2, size, text.size, JSON_CHUNK}, after[] = {file->binary.size, BINARY_CHUNK};
    km_buffer_append(head, before, sizeof before);
    km_buffer_append(head, text.bytes, text.size);
    km_buffer_append(head, after, sizeof after);
    km_buffer_free(&text);
    return size <= UINT32_MAX;
}

bool km_glb_file_write(km_glb_file *file, FILE *stream) {
    km_buffer head = {0};
    bool fits = km_glb_file_end(file, FLT_DECIMAL_DIG, &head);
    if (fits) {
        fwrite(head.bytes, 1, head.size, stream);
        fwrite(file->binary.bytes, 1, file->binary.size, stream);
    }
    km_buffer_free(&head);
    return fits;
}
