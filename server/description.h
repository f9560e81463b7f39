// The Description of a character, packed once for all clients.
#ifndef KM_SERVER_DESCRIPTION_H
#define KM_SERVER_DESCRIPTION_H

#include "server/catalog.h"

// Fills in `description`, which always ends in a check, its size, and `parameter_counts`.
void km_description_pack(km_catalog_entry *entry);

#endif
