// What `info` and `build` say of a character's moving textures and camera images.
#ifndef KM_CLI_INFO_LOOKS_H
#define KM_CLI_INFO_LOOKS_H

#include <kinemesh/looks.h>

#include <jansson.h>

// NULL, and nothing, if it has none.
json_t *km_looks_facts(const km_character *character);
void km_print_looks(const km_character *character);

#endif
