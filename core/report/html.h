// Writing HTML and SVG.
#ifndef KM_REPORT_HTML_H
#define KM_REPORT_HTML_H

#include <kinemesh/command.h>

#include <stdio.h>

typedef struct km_escaped {
    char text[6 * KM_NAME_SIZE];
} km_escaped;

// A name from a character file, made safe for an element or a quoted attribute.
km_escaped km_escape(const char *name);

// Owns `pixels`, which is released with free(): red, green and blue, row by row from the top.
typedef struct km_picture {
    int width, height;
    uint8_t *pixels;
} km_picture;

km_picture km_picture_create(int width, int height);

// Writes an <img> with the picture inside it, and releases the picture. `description` is already escaped.
void km_write_picture(FILE *page, km_picture picture, const char *style_class, const char *description);

#endif
