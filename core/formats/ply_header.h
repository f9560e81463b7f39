// The header of a PLY file (Turk 1994): which elements follow, and what each of their properties means to us.
#ifndef KM_FORMATS_PLY_HEADER_H
#define KM_FORMATS_PLY_HEADER_H

#include "formats/byte_order.h"
#include "formats/text.h"

enum { KM_PLY_MAX_ELEMENTS = 32, KM_PLY_MAX_PROPERTIES = 128 };

typedef struct km_ply_type {
    const char *name, *sized_name;
    uint8_t size;
    bool is_float, is_signed;
} km_ply_type;

typedef enum km_ply_role {
    KM_PLY_X,
    KM_PLY_Y,
    KM_PLY_Z,
    KM_PLY_RED,
    KM_PLY_GREEN,
    KM_PLY_BLUE,
    KM_PLY_ALPHA,
    KM_PLY_U,
    KM_PLY_V,
    KM_PLY_CORNERS,    // A list of vertex numbers.
    KM_PLY_CORNER_UVS, // A list of u, v for each corner.
    KM_PLY_UNUSED,
    KM_PLY_ROLE_COUNT,
} km_ply_role;

typedef struct km_ply_property {
    km_ply_role role;
    const km_ply_type *type;
    const km_ply_type *count_type; // NULL unless it is a list.
} km_ply_property;

typedef enum km_ply_content { KM_PLY_OTHER, KM_PLY_VERTICES, KM_PLY_FACES, KM_PLY_STRIPS } km_ply_content;

typedef struct km_ply_element {
    km_word name;
    km_ply_content content;
    uint32_t count;
    uint32_t property_count;
    km_ply_property properties[KM_PLY_MAX_PROPERTIES];
    bool has[KM_PLY_ROLE_COUNT];
} km_ply_element;

typedef struct km_ply_header {
    bool is_text;
    km_byte_order order;
    uint32_t element_count;
    km_ply_element elements[KM_PLY_MAX_ELEMENTS];
    const km_ply_element *vertices; // Has x, y and z.
} km_ply_header;

// The bytes up to the end of the "end_header" line; all of them if there is no such line.
size_t km_ply_header_size(km_mapped_file file);

// Fills in a zeroed `header` and leaves `cursor` after it, or at the fault. Messages lack the file and line.
km_status km_ply_header_parse(km_cursor *cursor, km_ply_header *header, km_error *error);

#endif
