// Fitting the basis stream to a character's reference frames. docs/basis-stream.md gives the method.
#ifndef KM_AUTHOR_BASIS_H
#define KM_AUTHOR_BASIS_H

#include "author/library.h"

// Appends the `basis` and `coefficients` sections, and sets the summary's component_count and basis_error.
void km_basis_fit(const km_library *library, const int16_t *frames, km_summary *summary, km_buffer *basis,
                  km_buffer *coefficients);

#endif
