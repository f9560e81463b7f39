// What all of a client's instances of one character share: its description, checked, its model and its basis.
#ifndef KM_CLIENTS_ASSET_H
#define KM_CLIENTS_ASSET_H

#include "codec/basis.h"
#include "codec/mesh_decoder.h"
#include "codec/vertex_model.h"
#include "proto/wire.h"

typedef struct km_asset {
    const Kinemesh__Description *description;
    km_character_info info;
    km_material *materials;
    km_image *images;
    km_vertex_model *model;
    km_basis *basis;               // NULL until it has been fetched.
    km_mesh_decoder *mesh_decoder; // For the mesh stream, in place of those two.
} km_asset;

// Safe on any description, which must outlive the asset. Close the asset even if this fails.
km_status km_asset_open(const Kinemesh__Description *description, km_asset *asset, km_error *error);

// Harmless on a zeroed asset.
void km_asset_close(km_asset *asset);

km_motion_info km_asset_motion(const km_asset *asset, uint32_t motion);

// Checks that a motion exists and has `count` parameters, and copies their values.
km_status km_asset_read_parameters(const km_asset *asset, uint32_t motion, const float *values, size_t count,
                                   float parameters[KM_MAX_PARAMETERS], km_error *error);

#endif
