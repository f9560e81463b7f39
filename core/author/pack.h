// Laying a built character out as the sections of its file.
#ifndef KM_AUTHOR_PACK_H
#define KM_AUTHOR_PACK_H

#include "author/fades.h"
#include "author/routes.h"
#include "author/surface_graph.h"

typedef struct km_cargo {
    const km_source *source;
    const km_stock *stock;
    const km_library *library;
    const km_routes *routes;
    const km_descriptor *descriptors;
    const km_fades *fades;
    const km_surface_graph *graph;
} km_cargo;

// Fits the vertex stream's model, quantises the frames in its order, and writes the file.
km_status km_pack(const km_cargo *cargo, const char *path, km_error *error);

#endif
