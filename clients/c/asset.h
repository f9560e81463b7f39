// What all of a client's instances of one character share: its description, checked, its model and its basis.
#ifndef KM_CLIENTS_ASSET_H
#define KM_CLIENTS_ASSET_H

#include "codec/basis.h"
#include "codec/vertex_model.h"
#include "proto/wire.h"

#include <kinemesh/client.h>

typedef struct km_asset {
    const Kinemesh__Description *description;
    km_character_info info;
    km_material *materials;
    km_image *images;
    km_vertex_model *model;
    km_basis *basis; // NULL until it has been fetched.
} km_asset;

// Safe on any description, which must outlive the asset. Close the asset even if this fails.
km_status km_asset_open(const Kinemesh__Description *description, km_asset *asset, km_error *error);

// Harmless on a zeroed asset.
void km_asset_close(km_asset *asset);

// Refuses bytes that do not have the hash that the description states.
km_status km_asset_set_basis(km_asset *asset, const uint8_t *bytes, size_t size, km_error *error);

km_motion_info km_asset_motion(const km_asset *asset, uint32_t motion);

// Checks that a motion exists and has `count` parameters, and copies their values.
km_status km_asset_read_parameters(const km_asset *asset, uint32_t motion, const float *values, size_t count,
                                   float parameters[KM_MAX_PARAMETERS], km_error *error);

// Holds until the client is closed.
const km_asset *km_client_asset(const km_client *client, uint32_t instance);

// Ends the session, but keeps the assets. Only km_client_close() is of use after it.
void km_client_hang_up(km_client *client);

#endif
