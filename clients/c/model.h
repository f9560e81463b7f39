// A character as an engine wants it: one number for each vertex and its UV, and triangles sorted by material.
#ifndef KM_CLIENTS_MODEL_H
#define KM_CLIENTS_MODEL_H

#include "clients/c/asset.h"
#include "clients/c/space.h"

#include <kinemesh/client.h>

typedef struct km_model {
    km_client_model offered;
    uint32_t *sources; // For each of its vertices, the description's.
} km_model;

// The asset must outlive the model. Fails only for lack of memory; close the model even then.
km_status km_model_open(const km_asset *asset, const km_engine_space *space, km_model *model,
                        km_error *error);

// A section with no triangles yet. Without materials it is plain.
km_client_section km_model_section(const km_character_info *info, uint32_t number);

// Harmless on a zeroed model.
void km_model_close(km_model *model);

#endif
