// A character's mean shape and principal components, as a client holds them. docs/basis-stream.md gives the
// format. Needs only libc and zstd.
#ifndef KM_CODEC_BASIS_H
#define KM_CODEC_BASIS_H

#include <kinemesh/error.h>

#include <stddef.h>
#include <stdint.h>

enum { KM_COMPONENT_GROUP = 8, KM_MAX_COMPONENTS = 256 };

#define KM_BASIS_MAGIC "KMB1"

// Immutable: any number of threads may share one.
typedef struct km_basis km_basis;

// Safe on any bytes, and keeps no pointer into them. Refuses a basis that is not for `point_count` points.
km_status km_basis_open(const uint8_t *bytes, size_t size, uint32_t point_count, km_basis **basis,
                        km_error *error);
void km_basis_close(km_basis *basis); // Harmless on NULL.

uint32_t km_basis_component_count(const km_basis *basis);

// `points` is laid out as by km_pose_blend(). Allocates nothing.
void km_basis_expand(const km_basis *basis, const float *coefficients, int16_t *points);

#endif
