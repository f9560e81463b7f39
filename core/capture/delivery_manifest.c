#include "capture/delivery_manifest.h"

#include "formats/file_kind.h"
#include "formats/number.h"
#include "formats/yaml_writer.h"

char *km_span_name(const km_loose *loose, km_span span) {
    const km_loose_clip *clip = km_loose_clip_of(loose, span.first);
    uint32_t first = span.first - clip->first;
    return span.count == clip->files.count ? km_format("%s", clip->name)
                                           : km_format("%s_%u_%u", clip->name, first, first + span.count - 1);
}

static void put_studio(const km_delivery *delivery, km_span span, km_buffer *text) {
    const char *studio = km_loose_clip_of(delivery->loose, span.first)->studio;
    char *home = realpath(delivery->folder, NULL), *path = studio ? realpath(studio, NULL) : NULL;
    int64_t first = km_file_number(km_loose_path(delivery->loose, span.first));
    if (home && path) {
        km_append_text(text, ", studio: ");
        km_yaml_put_path(text, home, path);
        km_append_text(text, ", studio_frame: ");
        km_append_integer(text, (uint64_t)KM_MAX(first, 0));
    }
    free(path);
    free(home);
}

static void put_clip(const km_delivery *delivery, km_span span, bool has_textures, km_buffer *text) {
    char *name = km_span_name(delivery->loose, span), *cache = km_format("%s.pc2", name);
    km_append_text(text, "  ");
    km_yaml_put_value(text, name);
    km_append_text(text, ": {source: ");
    km_yaml_put_value(text, cache);
    if (has_textures) {
        km_append_text(text, ", textures: ");
        km_yaml_put_value(text, name);
    }
    put_studio(delivery, span, text);
    km_append_text(text, "}\n");
    free(cache);
    free(name);
}

void km_delivery_manifest(const km_delivery *delivery, bool has_textures, km_buffer *text) {
    const km_loose *loose = delivery->loose;
    km_append_text(text,
                   "# Each clip becomes a loop. To steer between them, list motions: see docs/manifest.md.\n"
                   "mesh: mesh.obj\nfps: ");
    km_append_decimal(text, loose->fps);
    km_append_text(text, "\nunits: ");
    char *units = km_unit_text(loose->coordinates.unit);
    km_append_text(text, units);
    free(units);
    km_append_text(text, "\nup: ");
    km_append_text(text, km_axis_name(loose->coordinates.up));
    if (loose->floor != 0) {
        km_append_text(text, "\nfloor: ");
        km_append_decimal(text, loose->floor);
    }
    km_append_text(text, "\nclips:\n");
    for (uint32_t i = 0; i < delivery->span_count; i++) {
        put_clip(delivery, delivery->spans[i], has_textures, text);
    }
}
