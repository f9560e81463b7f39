#ifndef KM_CHARACTER_VERIFY_H
#define KM_CHARACTER_VERIFY_H

#include "character/layout.h"

// A checksum shows only that a file is as it was written. This checks every count, index and number that
// playing relies on, and returns the name of the first part that is unsound, or NULL.
const char *km_sections_fault(const km_sections *sections);

#endif
