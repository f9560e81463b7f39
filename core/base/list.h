// Lists of names for messages, such as "idle, walk, run".
#ifndef KM_BASE_LIST_H
#define KM_BASE_LIST_H

#include <stdio.h>
#include <string.h>

// `list` starts as "", and has `size` bytes. What does not fit is left out.
static inline void km_list_add(char *list, size_t size, const char *name) {
    size_t length = strlen(list);
    snprintf(list + length, size - length, "%s%s", length > 0 ? ", " : "", name);
}

#endif
