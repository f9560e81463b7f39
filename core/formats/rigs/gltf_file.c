#include "formats/rigs/gltf_file.h"

#include "base/fail.h"
#include "formats/bounds.h"
#include "formats/rigs/rig_file.h"
#include "formats/text.h"

#include <ctype.h>
#include <float.h>

enum { HEADER_SIZE = 12, CHUNK_HEADER_SIZE = 8 };
enum { BYTE = 5120, UNSIGNED_BYTE, SHORT, UNSIGNED_SHORT, UNSIGNED_INT = 5125 };

#define REFUSE(gltf, format, ...)                                                                            \
    KM_FAIL((gltf)->error, KM_ERROR_FORMAT, "%s: " format, (gltf)->path, __VA_ARGS__)

// A negative number becomes one that is beyond every limit, and sums of a few cannot overflow.
static size_t size_at(const json_t *object, const char *key) {
    size_t size = (size_t)json_integer_value(json_object_get(object, key));
    return KM_MIN(size, UINT32_MAX);
}

json_t *km_gltf_item(const km_gltf *gltf, const char *list, const json_t *index) {
    return json_is_integer(index)
               ? json_array_get(json_object_get(gltf->file.root, list), (size_t)json_integer_value(index))
               : NULL;
}

char *km_gltf_unescape(const char *uri) {
    char *text = km_format("%s", uri), *to = text;
    for (; *uri; uri++) {
        if (*uri == '%' && isxdigit((unsigned char)uri[1]) && isxdigit((unsigned char)uri[2])) {
            *to++ = (char)strtol((char[]){uri[1], uri[2], '\0'}, NULL, 16);
            uri += 2;
        } else {
            *to++ = *uri;
        }
    }
    *to = '\0';
    return text;
}

static void append_base64(km_buffer *bytes, const char *text) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    uint32_t bits = 0, held = 0;
    for (const char *digit; *text && (digit = strchr(digits, *text)) != NULL; text++) {
        bits = (bits & 0xffff) << 6 | (uint32_t)(digit - digits);
        held += 6;
        if (held >= 8) {
            held -= 8;
            *(uint8_t *)km_buffer_grow(bytes, 1) = (uint8_t)(bits >> held);
        }
    }
}

static km_status append_buffer(km_gltf *gltf, const char *uri, km_mapped_file chunk) {
    if (!uri) {
        km_buffer_append(&gltf->file.binary, chunk.bytes, chunk.size);
        return KM_OK;
    }
    if (strncmp(uri, "data:", 5) == 0) {
        append_base64(&gltf->file.binary, strchr(uri, ',') ? strchr(uri, ',') + 1 : "");
        return KM_OK;
    }
    char *name = km_gltf_unescape(uri), *path = km_rig_companion(gltf->path, name);
    km_mapped_file file;
    km_status status = path ? km_map_at_most(path, KM_MAX_RIG_BYTES, &file, gltf->error)
                            : REFUSE(gltf, "its buffer \"%.200s\" is not in or below its folder", name);
    if (status == KM_OK) {
        km_buffer_append(&gltf->file.binary, file.bytes, file.size);
        km_file_unmap(&file);
    }
    free(name);
    free(path);
    return status;
}

static km_status join_buffers(km_gltf *gltf, km_mapped_file chunk) {
    size_t index;
    json_t *buffer, *view;
    json_array_foreach(json_object_get(gltf->file.root, "buffers"), index, buffer) {
        size_t start = gltf->file.binary.size, length = size_at(buffer, "byteLength");
        if (start + length > KM_MAX_RIG_BYTES) {
            return REFUSE(gltf, "its buffers are larger than the limit of %d bytes", KM_MAX_RIG_BYTES);
        }
        KM_TRY(append_buffer(gltf, json_string_value(json_object_get(buffer, "uri")), chunk));
        if (gltf->file.binary.size - start < length) {
            return REFUSE(gltf, "buffer %zu has %zu of its %zu bytes; it is cut off", index,
                          gltf->file.binary.size - start, length);
        }
        gltf->file.binary.size = start + length;
        km_buffer_grow(&gltf->file.binary, -length % sizeof(float));
        json_object_set_new(buffer, "start", json_integer((json_int_t)start));
    }
    json_array_foreach(json_object_get(gltf->file.root, "bufferViews"), index, view) {
        buffer = km_gltf_item(gltf, "buffers", json_object_get(view, "buffer"));
        size_t offset = size_at(view, "byteOffset");
        if (!buffer || offset + size_at(view, "byteLength") > size_at(buffer, "byteLength")) {
            return REFUSE(gltf, "buffer view %zu lies outside its buffer", index);
        }
        offset += size_at(buffer, "start");
        json_object_set_new(view, "buffer", json_integer(0));
        json_object_set_new(view, "byteOffset", json_integer((json_int_t)offset));
    }
    return KM_OK;
}

// Takes the next chunk off `rest`. False if it is not all there.
static bool take_chunk(km_mapped_file *rest, km_mapped_file *chunk) {
    uint32_t size;
    if (rest->size < CHUNK_HEADER_SIZE) {
        return false;
    }
    memcpy(&size, rest->bytes, sizeof size);
    if (size > rest->size - CHUNK_HEADER_SIZE) {
        return false;
    }
    *chunk = (km_mapped_file){rest->bytes + CHUNK_HEADER_SIZE, size};
    *rest = (km_mapped_file){chunk->bytes + size, rest->size - CHUNK_HEADER_SIZE - size};
    return true;
}

km_status km_gltf_open(const char *path, km_mapped_file file, km_gltf *gltf, km_error *error) {
    *gltf = (km_gltf){path, error};
    km_mapped_file text = file, chunk = {0};
    if (file.size >= HEADER_SIZE && memcmp(file.bytes, "glTF", 4) == 0) {
        km_mapped_file rest = {file.bytes + HEADER_SIZE, file.size - HEADER_SIZE};
        if (!take_chunk(&rest, &text) || (rest.size >= CHUNK_HEADER_SIZE && !take_chunk(&rest, &chunk))) {
            return REFUSE(gltf, "the file is cut off after %zu bytes, or is not GLB 2", file.size);
        }
        while (text.size > 0 && text.bytes[text.size - 1] == '\0') {
            text.size--;
        }
    }
    km_buffer decoded = {0};
    json_error_t fault;
    km_status status = km_text_decode(path, text, &decoded, error);
    gltf->file.root = status == KM_OK ? json_loads((char *)decoded.bytes, 0, &fault) : NULL;
    km_buffer_free(&decoded);
    KM_TRY(status);
    if (!gltf->file.root) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s:%d: not valid glTF: %s", path, fault.line, fault.text);
    }
    const char *version =
        json_string_value(json_object_get(json_object_get(gltf->file.root, "asset"), "version"));
    if (!version || version[0] != '2') {
        return REFUSE(gltf, "its glTF version is %.20s; export it as glTF 2.0",
                      version ? version : "not given");
    }
    json_t *extension;
    size_t index;
    json_array_foreach(json_object_get(gltf->file.root, "extensionsRequired"), index, extension) {
        if (json_is_string(extension) && strstr(json_string_value(extension), "_compression")) {
            return REFUSE(gltf, "it needs %.80s; export it without compression",
                          json_string_value(extension));
        }
    }
    return join_buffers(gltf, chunk);
}

void km_gltf_close(km_gltf *gltf) {
    km_glb_file_free(&gltf->file);
}

static size_t width_of(const char *type) {
    static const char *const types[] = {[1] = "SCALAR", "VEC2", "VEC3", "VEC4", [16] = "MAT4"};
    for (size_t width = 0; type && width < KM_COUNT_OF(types); width++) {
        if (types[width] && strcmp(type, types[width]) == 0) {
            return width;
        }
    }
    return 0;
}

typedef struct layout {
    size_t component, width, count;
    bool normalized;
} layout;

static double number_at(const uint8_t *bytes, size_t size, layout form) {
    union {
        int8_t byte;
        int16_t half;
        uint32_t whole;
        float real;
    } value = {.whole = 0};
    memcpy(&value, bytes, size);
    if (form.component == KM_GLB_FLOAT) {
        return value.real;
    }
    bool has_sign = form.component == BYTE || form.component == SHORT;
    double number = !has_sign ? (double)value.whole : size == 1 ? (double)value.byte : (double)value.half;
    return form.normalized ? fmax(number / (ldexp(1, 8 * (int)size - has_sign) - 1), -1) : number;
}

// `place` has a bufferView and a byteOffset. False if the numbers do not lie within the view.
static bool read_numbers(const km_gltf *gltf, const json_t *place, layout form, double *numbers) {
    const json_t *view = km_gltf_item(gltf, "bufferViews", json_object_get(place, "bufferView"));
    size_t size = form.component < SHORT ? 1 : form.component < UNSIGNED_INT ? 2 : 4;
    size_t stride = KM_MAX(size_at(view, "byteStride"), size * form.width),
           offset = size_at(place, "byteOffset");
    if (!view || form.count == 0 ||
        offset + stride * (form.count - 1) + size * form.width > size_at(view, "byteLength")) {
        return false;
    }
    const uint8_t *bytes = gltf->file.binary.bytes + size_at(view, "byteOffset") + offset;
    for (size_t i = 0; i < form.count * form.width; i++) {
        numbers[i] = number_at(bytes + i / form.width * stride + i % form.width * size, size, form);
    }
    return true;
}

static bool apply_sparse(const km_gltf *gltf, const json_t *sparse, layout form, double *numbers) {
    const json_t *indices = json_object_get(sparse, "indices");
    size_t total = form.count;
    form.count = KM_MIN(size_at(sparse, "count"), total);
    double *places = KM_NEW(double, form.count), *values = KM_NEW(double, form.count *form.width);
    bool sound =
        read_numbers(gltf, indices, (layout){size_at(indices, "componentType"), 1, form.count}, places) &&
        read_numbers(gltf, json_object_get(sparse, "values"), form, values);
    for (size_t i = 0; sound && i < form.count; i++) {
        sound = places[i] >= 0 && places[i] < (double)total;
        if (sound) {
            memcpy(numbers + (size_t)places[i] * form.width, values + i * form.width,
                   form.width * sizeof *values);
        }
    }
    free(places);
    free(values);
    return sound;
}

km_status km_gltf_read_floats(const km_gltf *gltf, const json_t *index, km_buffer *floats) {
    const json_t *accessor = km_gltf_item(gltf, "accessors", index),
                 *sparse = json_object_get(accessor, "sparse");
    layout form = {size_at(accessor, "componentType"),
                   width_of(json_string_value(json_object_get(accessor, "type"))), size_at(accessor, "count"),
                   json_is_true(json_object_get(accessor, "normalized"))};
    size_t total = form.count * form.width;
    bool sound =
        total > 0 && total <= KM_MAX_RIG_KEYS && form.component >= BYTE && form.component <= KM_GLB_FLOAT;
    double *numbers = KM_NEW(double, sound ? total : 0);
    sound = sound &&
            (!json_object_get(accessor, "bufferView") || read_numbers(gltf, accessor, form, numbers)) &&
            (!sparse || apply_sparse(gltf, sparse, form, numbers));
    for (size_t i = 0; sound && i < total; i++) {
        km_buffer_append(floats, &(float){(float)numbers[i]}, sizeof(float));
    }
    free(numbers);
    return sound ? KM_OK
                 : REFUSE(gltf, "accessor %lld is missing, empty, too large or outside its buffer view",
                          json_integer_value(index));
}

json_t *km_gltf_add_floats(km_gltf *gltf, const char *type, km_buffer *floats) {
    int view = km_glb_add_view(&gltf->file, floats->bytes, floats->size, KM_GLB_OTHER);
    size_t count = floats->size / sizeof(float) / KM_MAX(width_of(type), 1);
    km_buffer_free(floats);
    json_t *accessor = json_pack("{si si sI ss}", "bufferView", view, "componentType", KM_GLB_FLOAT, "count",
                                 (json_int_t)count, "type", type);
    return json_integer(km_glb_add(&gltf->file, "accessors", accessor));
}

void km_gltf_pack(km_gltf *gltf, km_buffer *glb) {
    km_buffer_grow(&gltf->file.binary, sizeof(float)); // assimp refuses an empty buffer.
    km_glb_file_end(&gltf->file, DBL_DECIMAL_DIG, glb);
    km_buffer_append(glb, gltf->file.binary.bytes, gltf->file.binary.size);
}
