// Writing HTML and SVG.
#ifndef KM_REPORT_HTML_H
#define KM_REPORT_HTML_H

#include "formats/image.h"

#include <kinemesh/command.h>

#include <stdio.h>

typedef struct km_escaped {
    char text[6 * KM_NAME_SIZE];
} km_escaped;

// A name from a character file, made safe for an element or a quoted attribute.
km_escaped km_escape(const char *name);

// Writes an <img> with the picture inside it, and releases the picture. `description` is already escaped.
void km_write_picture(FILE *page, km_pixels picture, const char *style_class, const char *description);

#endif
