// Materials and images, to and from their records in a character file.
#ifndef KM_CHARACTER_MATERIALS_H
#define KM_CHARACTER_MATERIALS_H

#include "base/memory.h"
#include "character/layout.h"

// Appends the three sections. Names are cut to fit, and mended to be printable UTF-8.
void km_materials_store(const km_mesh *mesh, km_buffer *materials, km_buffer *images, km_buffer *image_bytes);

bool km_materials_are_sound(const km_sections *sections);

// For sound sections, which the results point into. Released with free().
km_material *km_materials_load(const km_sections *sections);
km_image *km_images_load(const km_sections *sections);

#endif
