#include "formats/named_file.h"

#include "base/memory.h"
#include "formats/file_kind.h"

#include <dirent.h>
#include <iconv.h>
#include <limits.h>
#include <strings.h>

// Of several entries that differ only in case, the least is taken, whatever order they are listed in.
static char *find_entry(const char *folder, const char *name) {
    char *exact = km_format("%s/%s", folder, name);
    if (km_path_exists(exact)) {
        return exact;
    }
    free(exact);
    DIR *listing = opendir(folder);
    if (!listing) {
        return NULL;
    }
    char *found = NULL;
    for (struct dirent *entry; (entry = readdir(listing)) != NULL;) {
        if (strcasecmp(entry->d_name, name) == 0 &&
            (!found || strcmp(entry->d_name, km_file_name(found)) < 0)) {
            free(found);
            found = km_format("%s/%s", folder, entry->d_name);
        }
    }
    closedir(listing);
    return found;
}

static char *follow(const char *folder, const char *name) {
    char *parts = km_format("%s", name), *rest = NULL;
    char *path = km_format("%s", folder);
    for (char *part = strtok_r(parts, "/", &rest); part && path; part = strtok_r(NULL, "/", &rest)) {
        char *deeper = find_entry(path, part);
        free(path);
        path = deeper;
    }
    free(parts);
    if (path && km_is_folder(path)) {
        free(path);
        return NULL;
    }
    return path;
}

static char *search(const char *referrer, const char *name) {
    size_t length = strlen(name);
    if (length >= PATH_MAX) {
        return NULL;
    }
    bool quoted = length >= 2 && name[0] == '"' && name[length - 1] == '"';
    char *plain = km_format("%.*s", (int)length - 2 * quoted, name + quoted);
    for (char *mark = plain; (mark = strchr(mark, '\\')) != NULL;) {
        *mark = '/';
    }
    char *folder = km_folder_of(referrer), *in_textures = km_format("textures/%s", km_file_name(plain));
    char *path = plain[0] == '/' && km_path_exists(plain) ? follow("", plain) : follow(folder, plain);
    path = path ? path : follow(folder, km_file_name(plain));
    path = path ? path : follow(folder, in_textures);
    free(in_textures);
    free(folder);
    free(plain);
    return path;
}

// NULL if there is nothing to convert, or it cannot be done.
static char *from_windows_1252(const char *name) {
    iconv_t converter = iconv_open("UTF-8", "CP1252");
    if ((intptr_t)converter == -1) {
        return NULL;
    }
    size_t left = strlen(name), room = 3 * left;
    char *converted = KM_NEW(char, room + 1), *from = (char *)name, *to = converted;
    bool whole = iconv(converter, &from, &left, &to, &room) != (size_t)-1;
    iconv_close(converter);
    if (!whole || strcmp(converted, name) == 0) {
        free(converted);
        return NULL;
    }
    return converted;
}

char *km_find_named_file(const char *referrer, const char *name) {
    char *path = search(referrer, name);
    char *converted = path ? NULL : from_windows_1252(name);
    path = converted ? search(referrer, converted) : path;
    free(converted);
    return path;
}
