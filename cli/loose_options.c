#include "cli/loose_options.h"

#include "formats/bounds.h"

enum { LEAST_TEXTURE_SIDE = 64, MOST_TEXTURE_SIDE = 8192 };

bool km_read_loose_options(const km_arguments *arguments, km_loose_options *options, uint32_t *texture_side) {
    const char *units = km_option_text(arguments, "--units"), *up = km_option_text(arguments, "--up");
    km_coordinates coordinates = {units ? km_unit_named(units) : 0, up ? km_axis_named(up) : KM_AXIS_UNKNOWN};
    if (units && coordinates.unit == 0) {
        km_usage_error(arguments->verb, "--units takes a unit such as m, cm or mm, not \"%s\"", units);
        return false;
    }
    if (up && coordinates.up == KM_AXIS_UNKNOWN) {
        km_usage_error(arguments->verb, "--up takes x, y, z, -x, -y or -z, not \"%s\"", up);
        return false;
    }
    double fps = 0;
    long side = 0;
    bool good = km_option_number(arguments, "--fps", KM_MIN_FPS, KM_MAX_FPS, &fps) &&
                km_option_integer(arguments, "--texture-size", LEAST_TEXTURE_SIDE, MOST_TEXTURE_SIDE, &side);
    *options = (km_loose_options){coordinates, (float)fps};
    *texture_side = (uint32_t)side;
    return good;
}
