// What `kinemesh build` and `kinemesh info` say about a character file.
#ifndef KM_CLI_INFO_CHARACTER_H
#define KM_CLI_INFO_CHARACTER_H

#include <kinemesh/character.h>

#include <jansson.h>

json_t *km_character_facts(const km_character *character);

// To stdout. With `every_clip` false, only the worst seams are listed.
void km_print_character(const km_character *character, bool every_clip);

#endif
