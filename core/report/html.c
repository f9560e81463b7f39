#include "report/html.h"

#include "base/memory.h"

#include <openssl/evp.h>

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

void km_write_picture(FILE *page, km_pixels picture, const char *style_class, const char *description) {
    km_buffer png = {0};
    km_png_encode(&picture, &png);
    uint8_t *base64 = KM_NEW(uint8_t, EVP_ENCODE_LENGTH(png.size));
    EVP_EncodeBlock(base64, png.bytes, (int)png.size);
    fprintf(page, "<img class=\"%s\" alt=\"%s\" src=\"data:image/png;base64,%s\">\n", style_class,
            description, (char *)base64);
    free(base64);
    km_buffer_free(&png);
    free(picture.rgba);
}
