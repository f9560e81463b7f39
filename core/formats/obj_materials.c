#include "formats/obj_materials.h"

#include "base/fail.h"
#include "base/notify.h"
#include "formats/file_kind.h"
#include "formats/image.h"
#include "formats/mtl.h"
#include "formats/named_file.h"

enum { MOST_LIBRARIES = 256 };
#define UNUSED UINT32_MAX

static const float PLAIN_GREY = 0.6f; // For faces that have no material, among others that do.

typedef struct loader {
    const char *path;
    const km_progress *progress;
    km_mesh *mesh;
    km_mtl_library library;
    char *paths_read[MOST_LIBRARIES];
    uint32_t path_count, warning_count;
    const km_mtl_entry **by_name;
    uint32_t *numbers; // In the mesh, of each entry and then of the plain material; or UNUSED.
} loader;

// False if there is no such file.
static bool read_library(loader *l, const char *name) {
    char *path = km_find_named_file(l->path, name);
    if (!path) {
        return false;
    }
    bool wanted = l->path_count < MOST_LIBRARIES;
    for (uint32_t i = 0; i < l->path_count; i++) {
        wanted &= strcmp(l->paths_read[i], path) != 0;
    }
    if (!wanted) {
        free(path);
        return true;
    }
    l->paths_read[l->path_count++] = path;
    km_error error;
    if (km_mtl_read(path, l->progress, &l->library, &error) != KM_OK) {
        km_notify(l->progress, KM_NOTICE_WARNING, "%s; materials are left out", error.message);
    }
    return true;
}

// A statement holds one name, perhaps with spaces, or several.
static void read_statement(loader *l, const char *names, uint32_t line) {
    if (read_library(l, names)) {
        return;
    }
    char *words = km_format("%s", names), *rest = NULL;
    bool found = false;
    for (char *word = strtok_r(words, " \t", &rest); word; word = strtok_r(NULL, " \t", &rest)) {
        found |= read_library(l, word);
    }
    free(words);
    if (!found) {
        km_notify(l->progress, KM_NOTICE_WARNING,
                  "%s:%u: cannot find \"%s\"; put it beside this file to keep its materials", l->path, line,
                  names);
    }
}

static void read_libraries(loader *l, const km_polygons *polygons) {
    const km_mention *mentions = (const km_mention *)polygons->libraries.bytes;
    size_t count = polygons->libraries.size / sizeof *mentions;
    for (size_t i = 0; i < KM_MIN(count, MOST_LIBRARIES); i++) {
        read_statement(l, km_mention_name(polygons, mentions[i]), mentions[i].line);
    }
    if (count == 0 && polygons->material_uses.size > 0) {
        const char *name = km_file_name(l->path);
        char *namesake = km_format("%.*smtl", (int)(strlen(name) - strlen("obj")), name);
        read_library(l, namesake);
        free(namesake);
    }
}

static char *find_map(const loader *l, const km_mtl_entry *entry, const char *name) {
    char *path = km_find_named_file(entry->path, name);
    if (!path) {
        km_notify(l->progress, KM_NOTICE_WARNING,
                  "%s:%u: cannot find the image \"%s\"; put it beside this file to keep it", entry->path,
                  entry->line, name);
    }
    return path;
}

static bool is_see_through(const km_pixels *pixels) {
    bool found = false;
    for (size_t i = 0; i < (size_t)pixels->width * pixels->height; i++) {
        found |= pixels->rgba[4 * i + 3] < UINT8_MAX;
    }
    return found;
}

// The mask's alpha, or its brightness if it has none, becomes the alpha of `colours`.
static void apply_mask(km_pixels *colours, const km_pixels *mask) {
    int channel = is_see_through(mask) ? 3 : 1;
    for (size_t y = 0; y < colours->height; y++) {
        const uint8_t *row = mask->rgba + 4 * (y * mask->height / colours->height) * mask->width;
        for (size_t x = 0; x < colours->width; x++) {
            colours->rgba[4 * (y * colours->width + x) + 3] =
                row[4 * (x * mask->width / colours->width) + channel];
        }
    }
}

// Without a colour image, the result is white.
static km_status import_masked(km_mesh *mesh, const char *colour_path, const char *mask_path, int32_t *image,
                               km_error *error) {
    km_pixels mask, colours;
    KM_TRY(km_image_read(mask_path, &mask, error));
    km_status status = km_image_read(colour_path ? colour_path : mask_path, &colours, error);
    if (status == KM_OK) {
        if (!colour_path) {
            memset(colours.rgba, UINT8_MAX, 4 * (size_t)colours.width * colours.height);
        }
        apply_mask(&colours, &mask);
        status = km_image_import_pixels(mesh, mask_path, &colours, image, error);
    }
    free(colours.rgba);
    free(mask.rgba);
    return status;
}

static void check_import(const loader *l, km_status status, const km_error *error) {
    if (status != KM_OK) {
        km_notify(l->progress, KM_NOTICE_WARNING, "%s; it is left out", error->message);
    }
}

static int32_t import_maps(const loader *l, const km_mtl_entry *entry) {
    char *colours = entry->colour_map ? find_map(l, entry, entry->colour_map) : NULL;
    char *mask = entry->alpha_map ? find_map(l, entry, entry->alpha_map) : NULL;
    int32_t image = KM_NO_IMAGE;
    km_error error;
    if (mask && !(colours && strcmp(mask, colours) == 0)) {
        check_import(l, import_masked(l->mesh, colours, mask, &image, &error), &error);
    }
    if (colours && image == KM_NO_IMAGE) {
        check_import(l, km_image_import_file(l->mesh, colours, &image, &error), &error);
    }
    free(colours);
    free(mask);
    return image;
}

static bool same_text(const char *a, const char *b) {
    return a && b ? strcmp(a, b) == 0 : a == b;
}

static int32_t image_of(const loader *l, const km_mtl_entry *entry) {
    if (!entry->colour_map && !entry->alpha_map) {
        return KM_NO_IMAGE;
    }
    // Many materials may share an atlas, which is slow to check.
    for (uint32_t i = 0; i < l->library.count; i++) {
        const km_mtl_entry *other = &l->library.entries[i];
        if (l->numbers[i] != UNUSED && same_text(other->colour_map, entry->colour_map) &&
            same_text(other->alpha_map, entry->alpha_map) && same_text(other->path, entry->path)) {
            return l->mesh->materials[l->numbers[i]].image;
        }
    }
    if (!l->mesh->uvs) {
        km_notify(l->progress, KM_NOTICE_WARNING, "%s:%u: the image is left out, since %s has no UVs",
                  entry->path, entry->line, l->path);
        return KM_NO_IMAGE;
    }
    return import_maps(l, entry);
}

static km_material complete(const loader *l, const km_mtl_entry *entry) {
    km_material material = entry->material;
    float *colour = material.colour;
    material.image = image_of(l, entry);
    // Beside an image or vertex colours, exporters write their default grey, or black, and mean no tint.
    bool painted = (material.image != KM_NO_IMAGE && entry->colour_map) || l->mesh->colours;
    if (painted && colour[0] == colour[1] && colour[1] == colour[2]) {
        colour[0] = colour[1] = colour[2] = 1;
    }
    bool masked = entry->alpha_map && material.image != KM_NO_IMAGE;
    material.alpha_mode = colour[3] < 1 ? KM_ALPHA_BLEND : masked ? KM_ALPHA_MASK : KM_ALPHA_OPAQUE;
    return material;
}

static km_material plain_material(const km_mesh *mesh) {
    km_material plain = km_material_defaults("");
    plain.colour[0] = plain.colour[1] = plain.colour[2] = mesh->colours ? 1 : PLAIN_GREY;
    plain.double_sided = true;
    return plain;
}

// A NULL entry stands for the plain material.
static uint32_t number_of(loader *l, const km_mtl_entry *entry) {
    uint32_t *number = &l->numbers[entry ? entry - l->library.entries : l->library.count];
    if (*number == UNUSED && l->mesh->material_count < KM_MAX_MATERIALS) {
        km_material material = entry ? complete(l, entry) : plain_material(l->mesh);
        *number = km_mesh_add_material(l->mesh, &material);
    }
    return *number == UNUSED ? 0 : *number;
}

static int compare_entries(const void *left, const void *right) {
    const km_mtl_entry *const *a = left, *const *b = right;
    int order = strcmp((*a)->material.name, (*b)->material.name);
    return order ? order : (*a > *b) - (*a < *b);
}

static int compare_name(const void *name, const void *entry) {
    return strcmp(name, (*(const km_mtl_entry *const *)entry)->material.name);
}

// The first of that name, or NULL.
static const km_mtl_entry *find_material(loader *l, const char *name, uint32_t line) {
    const km_mtl_entry **found =
        bsearch(name, l->by_name, l->library.count, sizeof *l->by_name, compare_name);
    while (found && found > l->by_name && compare_name(name, found - 1) == 0) {
        found--;
    }
    bool means_none = !*name || strcmp(name, "(null)") == 0 || strcmp(name, "None") == 0;
    if (!found && !means_none && l->warning_count++ == 0) {
        km_notify(l->progress, KM_NOTICE_WARNING,
                  "%s:%u: no MTL file defines \"%s\"; faces without a material are left plain", l->path, line,
                  name);
    }
    return found ? *found : NULL;
}

static void assign_materials(loader *l, const km_polygons *polygons) {
    const km_mention *uses = (const km_mention *)polygons->material_uses.bytes;
    size_t count = polygons->material_uses.size / sizeof *uses;
    // Scanners name a library of one material, and never choose it.
    const km_mtl_entry *entry = count == 0 && l->library.count == 1 ? l->library.entries : NULL;
    bool any = false;
    l->mesh->triangle_materials = KM_NEW(uint32_t, l->mesh->triangle_count);
    for (size_t use = 0, triangle = 0; use <= count; use++) {
        for (size_t end = use < count ? uses[use].triangle : l->mesh->triangle_count; triangle < end;) {
            l->mesh->triangle_materials[triangle++] = number_of(l, entry);
            any |= entry != NULL;
        }
        entry = use < count ? find_material(l, km_mention_name(polygons, uses[use]), uses[use].line) : NULL;
    }
    if (!any) {
        km_mesh_free_materials(l->mesh);
    }
}

void km_obj_load_materials(const char *path, const km_polygons *polygons, const km_progress *progress,
                           km_mesh *mesh) {
    loader l = {.path = path, .progress = progress, .mesh = mesh};
    read_libraries(&l, polygons);
    uint32_t count = l.library.count;
    l.by_name = KM_NEW(const km_mtl_entry *, count);
    l.numbers = memset(KM_NEW(uint32_t, count + 1), 0xff, (count + 1) * sizeof *l.numbers);
    for (uint32_t i = 0; i < count; i++) {
        l.by_name[i] = &l.library.entries[i];
    }
    qsort(l.by_name, count, sizeof *l.by_name, compare_entries);
    l.warning_count = count == 0 && l.path_count == 0; // A missing library has been reported as such.
    assign_materials(&l, polygons);
    for (uint32_t i = 0; i < l.path_count; i++) {
        free(l.paths_read[i]);
    }
    free(l.numbers);
    free(l.by_name);
    km_mtl_free(&l.library);
}
