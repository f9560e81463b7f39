#include "report/html.h"

#include "base/memory.h"

#include <stb_image_write.h>

km_escaped km_escape(const char *name) {
    km_escaped escaped = {""};
    char *out = escaped.text;
    for (size_t i = 0; i < KM_NAME_SIZE - 1 && name[i]; i++) {
        if (strchr("<>&\"'", name[i])) {
            out += sprintf(out, "&#%d;", name[i]);
        } else {
            *out++ = (unsigned char)name[i] < ' ' ? '?' : name[i];
        }
    }
    return escaped;
}

km_picture km_picture_create(int width, int height) {
    size_t size = (size_t)3 * width * height;
    return (km_picture){width, height, memset(km_allocate(size, 1), 255, size)};
}

static void append(void *buffer, void *bytes, int size) {
    km_buffer_append(buffer, bytes, (size_t)size);
}

static void write_base64(FILE *page, const uint8_t *bytes, size_t size) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < size; at += 3) {
        uint32_t group = 0;
        for (size_t k = 0; k < 3; k++) {
            group = group << 8 | (at + k < size ? bytes[at + k] : 0);
        }
        for (size_t k = 0; k < 4; k++) {
            fputc(at + k <= size ? digits[group >> (18 - 6 * k) & 63] : '=', page);
        }
    }
}

void km_write_picture(FILE *page, km_picture picture, const char *style_class, const char *description) {
    km_buffer png = {0};
    stbi_write_png_to_func(append, &png, picture.width, picture.height, 3, picture.pixels, 0);
    fprintf(page, "<img class=\"%s\" alt=\"%s\" src=\"data:image/png;base64,", style_class, description);
    write_base64(page, png.bytes, png.size);
    fputs("\">\n", page);
    km_buffer_free(&png);
    free(picture.pixels);
}
