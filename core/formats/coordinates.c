#include "formats/coordinates.h"

#include "formats/number.h"
#include "geometry/box.h"

#include <strings.h>

// In metres. A figure that would be larger is more likely to be in a smaller unit.
static const float LARGEST_IN_METRES = 20, LARGEST_IN_CENTIMETRES = 6;

// As shares of the figure's size: how near the floor its lowest point is when it stands, and how tall it is
// at least. A biped is thinner than that from front to back, and a quadruped is taller.
static const float FLOOR_MARGIN = 0.03f, LEAST_HEIGHT = 0.45f;

// An axis is up if the figure stands on it in a third of the frames, and three times as often as on the
// other.
enum { STANCE_RATIO = 3 };

static const struct {
    float metres;
    const char *names[5];
} units[] = {
    {1, {"metres", "m", "metre", "meters", "meter"}},
    {0.01f, {"centimetres", "cm", "centimetre", "centimeters", "centimeter"}},
    {0.001f, {"millimetres", "mm", "millimetre", "millimeters", "millimeter"}},
    {0.1f, {"decimetres", "dm", "decimetre", "decimeters", "decimeter"}},
    {0.0254f, {"inches", "in", "inch"}},
    {0.3048f, {"feet", "ft", "foot"}},
};

km_axis km_axis_named(const char *name) {
    bool negative = *name == '-';
    name += negative || *name == '+';
    int letter = km_lower(*name);
    if (letter < 'x' || letter > 'z' || name[1] != '\0') {
        return KM_AXIS_UNKNOWN;
    }
    return (negative ? KM_AXIS_MINUS_X : KM_AXIS_X) + letter - 'x';
}

const char *km_axis_name(km_axis axis) {
    static const char *const names[] = {"", "x", "y", "z", "-x", "-y", "-z"};
    return names[axis];
}

km_vec3 km_axis_vector(km_axis axis) {
    static const km_vec3 vectors[] = {{0, 0, 0},  {1, 0, 0},  {0, 1, 0}, {0, 0, 1},
                                      {-1, 0, 0}, {0, -1, 0}, {0, 0, -1}};
    return vectors[axis];
}

float km_unit_named(const char *name) {
    for (size_t i = 0; i < KM_COUNT_OF(units); i++) {
        for (size_t j = 0; j < KM_COUNT_OF(units[i].names) && units[i].names[j]; j++) {
            if (strcasecmp(name, units[i].names[j]) == 0) {
                return units[i].metres;
            }
        }
    }
    return 0;
}

static const char *name_of(float unit) {
    for (size_t i = 0; i < KM_COUNT_OF(units); i++) {
        if (units[i].metres == unit) {
            return units[i].names[0];
        }
    }
    return NULL;
}

const char *km_unit_name(float unit) {
    return name_of(unit) ? name_of(unit) : "the units given for another file";
}

char *km_unit_text(float unit) {
    return name_of(unit) ? km_format("%s", name_of(unit)) : km_format("%.9g", unit);
}

km_vec3 km_to_world(km_coordinates coordinates, km_vec3 position) {
    km_vec3 p = km_scale(position, coordinates.unit);
    switch (coordinates.up) {
    case KM_AXIS_X:
        return (km_vec3){-p.y, p.x, p.z};
    case KM_AXIS_Z:
        return (km_vec3){p.x, p.z, -p.y};
    case KM_AXIS_MINUS_X:
        return (km_vec3){p.y, -p.x, p.z};
    case KM_AXIS_MINUS_Y:
        return (km_vec3){p.x, -p.y, -p.z};
    case KM_AXIS_MINUS_Z:
        return (km_vec3){p.x, -p.z, p.y};
    default:
        return p;
    }
}

km_vec3 km_from_world(km_coordinates coordinates, km_vec3 position) {
    km_coordinates turn = {1, coordinates.up};
    km_vec3 turned = {km_dot(position, km_to_world(turn, (km_vec3){1, 0, 0})),
                      km_dot(position, km_to_world(turn, (km_vec3){0, 1, 0})),
                      km_dot(position, km_to_world(turn, (km_vec3){0, 0, 1}))};
    return km_scale(turned, 1 / coordinates.unit);
}

float km_guess_unit(float size) {
    return size <= LARGEST_IN_METRES ? 1 : size * 0.01f <= LARGEST_IN_CENTIMETRES ? 0.01f : 0.001f;
}

float km_match_unit(float size, float known_size, float known_unit) {
    static const float usual[] = {1, 0.01f, 0.001f};
    // Poses differ in size too, so the known unit is given up only for one that fits much better.
    static const float BENEFIT_OF_DOUBT = 2;
    float ratio = size / (known_size * known_unit);
    float best = known_unit;
    float least_misfit = fabsf(logf(ratio * known_unit)) - logf(BENEFIT_OF_DOUBT);
    for (size_t i = 0; i < KM_COUNT_OF(usual); i++) {
        float misfit = fabsf(logf(ratio * usual[i]));
        if (misfit < least_misfit) {
            least_misfit = misfit;
            best = usual[i];
        }
    }
    return best;
}

void km_stance_add(km_stance *stance, const km_frames *frames) {
    for (uint32_t f = 0; f < frames->frame_count; f++) {
        km_box box = km_box_around(km_frame(frames, f), frames->vertex_count);
        float size = km_box_side(box);
        stance->frames++;
        // Y is the rule, so a low figure counts for it too.
        stance->on_y += fabsf(box.low.y) <= FLOOR_MARGIN * size;
        stance->on_z += fabsf(box.low.z) <= FLOOR_MARGIN * size && box.high.z >= LEAST_HEIGHT * size;
    }
}

km_axis km_stance_up(km_stance stance) {
    uint64_t most = KM_MAX(stance.on_y, stance.on_z);
    if (STANCE_RATIO * most < stance.frames || most <= STANCE_RATIO * KM_MIN(stance.on_y, stance.on_z)) {
        return KM_AXIS_UNKNOWN;
    }
    return stance.on_y > stance.on_z ? KM_AXIS_Y : KM_AXIS_Z;
}
