// One HTML page, needing no other file, that shows what a character is made of and how well it plays.
#ifndef KM_REPORT_REPORT_H
#define KM_REPORT_REPORT_H

#include <kinemesh/character.h>

// Plays the character for some minutes of its time. Replaces `path` atomically.
km_status km_report_write(const km_character *character, const char *path, km_error *error);

#endif
