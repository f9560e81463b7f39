#include "formats/file_kind.h"

#include "base/memory.h"
#include "formats/number.h"

#include <strings.h>
#include <sys/stat.h>

km_file_kind km_file_kind_of(const char *path) {
    static const struct {
        const char *extension;
        km_file_kind kind;
    } kinds[] = {
        {".obj", KM_FILE_OBJ},    {".ply", KM_FILE_PLY},       {".pc2", KM_FILE_PC2},
        {".mdd", KM_FILE_MDD},    {".yaml", KM_FILE_MANIFEST}, {".yml", KM_FILE_MANIFEST},
        {".txt", KM_FILE_SCRIPT}, {".bvh", KM_FILE_BVH},       {".glb", KM_FILE_GLTF},
        {".gltf", KM_FILE_GLTF},  {".fbx", KM_FILE_FBX},       {".dae", KM_FILE_COLLADA},
        {".drc", KM_FILE_DRACO},
    };
    const char *extension = strrchr(path, '.');
    for (size_t i = 0; extension && i < KM_COUNT_OF(kinds); i++) {
        if (strcasecmp(extension, kinds[i].extension) == 0) {
            return kinds[i].kind;
        }
    }
    return KM_FILE_UNKNOWN;
}

const char *km_file_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

int64_t km_file_number(const char *path) {
    const char *name = km_file_name(path), *dot = strrchr(name, '.'), *at = dot ? dot : name;
    while (at > name && !km_is_digit(at[-1])) {
        at--;
    }
    while (at > name && km_is_digit(at[-1])) {
        at--;
    }
    int64_t number;
    return km_is_digit(*at) && km_scan_integer(at, &number) ? number : -1;
}

char *km_folder_of(const char *path) {
    int length = (int)(km_file_name(path) - path);
    return length == 0 ? km_format(".") : km_format("%.*s", KM_MAX(length - 1, 1), path);
}

bool km_path_exists(const char *path) {
    struct stat facts;
    return lstat(path, &facts) == 0;
}

bool km_is_folder(const char *path) {
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}
