#include "formats/yaml_writer.h"

#include "formats/number.h"

#include <stdio.h>

void km_yaml_put_value(km_buffer *text, const char *value) {
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_./-";
    if (!value[strspn(value, plain)] && value[0] != '-' && value[0] && strcmp(value, "null") != 0) {
        km_append_text(text, value);
        return;
    }
    km_append_text(text, "\"");
    for (const char *c = value; *c; c++) {
        char piece[8] = {*c};
        if ((unsigned char)*c < ' ' || *c == '"' || *c == '\\' || *c == 0x7f) {
            snprintf(piece, sizeof piece, "\\x%02x", *c);
        } else if (strncmp(c, "\xc2", 1) == 0 && (unsigned char)c[1] >= 0x80 && (unsigned char)c[1] <= 0xa0) {
            snprintf(piece, sizeof piece, "\\x%02x", (unsigned char)*++c); // Controls and the no-break space.
        }
        km_append_text(text, piece);
    }
    km_append_text(text, "\"");
}

void km_yaml_put_path(km_buffer *text, const char *home, const char *path) {
    char *folder = km_format("%s/", home[1] ? home : "");
    size_t shared = 0;
    for (size_t i = 0; folder[i] && folder[i] == path[i]; i++) {
        shared = folder[i] == '/' ? i + 1 : shared;
    }
    km_buffer relative = {0};
    for (const char *c = folder + shared; *c && shared > 1; c++) {
        km_append_text(&relative, *c == '/' ? "../" : "");
    }
    km_append_text(&relative, shared > 1 ? path + shared : path);
    km_buffer_grow(&relative, 1);
    km_yaml_put_value(text, (char *)relative.bytes);
    km_buffer_free(&relative);
    free(folder);
}
