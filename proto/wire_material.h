// Materials and images, to and from their messages. Each result borrows the other's names and bytes.
#ifndef KM_PROTO_WIRE_MATERIAL_H
#define KM_PROTO_WIRE_MATERIAL_H

#include <kinemesh/material.h>

#include <kinemesh.pb-c.h>

Kinemesh__Material km_material_to_wire(const km_material *material);
Kinemesh__Image km_image_to_wire(const km_image *image);

// False if a number is out of range. Modes that this release does not know become the defaults, and an image
// of an unknown type is left out.
bool km_material_from_wire(const Kinemesh__Material *message, const Kinemesh__Description *description,
                           km_material *material);
km_image km_image_from_wire(const Kinemesh__Image *message);

#endif
