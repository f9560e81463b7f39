#include "tests/puppet/puppet.h"

#include "base/memory.h"
#include "tests/support/program.h"

#include <kinemesh/build.h>

#include <stdio.h>

#define STANCE 0.6f // Of a cycle.
#define CROUCH_SECONDS 0.5f
#define POINT_SECONDS 1.6f

typedef struct stand {
    km_vec3 place;
    float heading;
} stand;

static stand go(stand from, float speed, float turn, float seconds) {
    float angle = turn * KM_RADIANS_PER_DEGREE * seconds;
    float chord = speed * seconds * (angle == 0 ? 1 : sinf(angle / 2) / (angle / 2));
    km_vec3 step = km_turn(km_yaw_of(from.heading + angle / 2), (km_vec3){0, 0, chord});
    return (stand){km_add(from.place, step), from.heading + angle};
}

static stand root_at(const puppet_clip *clip, float t) {
    stand start = {{3, 0, -2}, clip->heading * KM_RADIANS_PER_DEGREE};
    if (clip->turn_until == 0) {
        return go(start, clip->speed, clip->turn, t);
    }
    stand before = go(start, clip->speed, 0, fminf(t, clip->turn_from));
    stand turned =
        go(before, clip->speed, clip->turn, km_clamp(t, clip->turn_from, clip->turn_until) - clip->turn_from);
    return go(turned, clip->speed, 0, fmaxf(t - clip->turn_until, 0));
}

static km_vec3 in_world(stand root, km_vec3 local) {
    return km_add(root.place, km_turn(km_yaw_of(root.heading), local));
}

static float hump(float t) {
    return t > 0 && t < 1 ? powf(sinf(KM_PI * t), 2) : 0;
}

// Rings about the line from `from` to `to`, each in the plane of `across` and `deep`.
static km_vec3 *add_tube(km_vec3 *out, km_vec3 from, km_vec3 to, km_vec3 across, km_vec3 deep) {
    for (int ring = 0; ring < PUPPET_RINGS; ring++) {
        for (int side = 0; side < PUPPET_SIDES; side++) {
            float angle = 2 * KM_PI * (float)side / PUPPET_SIDES;
            km_vec3 centre = km_mix(from, to, (float)ring / (PUPPET_RINGS - 1));
            *out++ = km_add_scaled(km_add_scaled(centre, across, cosf(angle)), deep, sinf(angle));
        }
    }
    return out;
}

static stand foot_at(const puppet_clip *clip, km_vec3 under_hip, float lag, float t) {
    if (clip->period == 0) {
        stand root = root_at(clip, 0);
        return (stand){in_world(root, under_hip), root.heading};
    }
    float cycle = floorf(t / clip->period + lag),
          swing = (t / clip->period + lag - cycle - STANCE) / (1 - STANCE);
    stand from = root_at(clip, (cycle - lag + STANCE / 2) * clip->period);
    stand to = root_at(clip, (cycle - lag + STANCE / 2 + 1) * clip->period);
    km_vec3 place = km_mix(in_world(from, under_hip), in_world(to, under_hip), km_smoothstep(swing));
    place.y = 0.12f * sqrtf(hump(swing));
    return (stand){place, from.heading + (to.heading - from.heading) * km_smoothstep(swing)};
}

static void pose(const puppet_clip *clip, int legs, float time, km_vec3 *positions) {
    float t = fmaxf(time - clip->wait, 0), flight = sqrtf(8 * clip->jump / 9.81f);
    stand root = root_at(clip, t);
    km_yaw yaw = km_yaw_of(root.heading);
    float air = flight > 0 ? km_clamp((t - CROUCH_SECONDS) / flight, 0, 1) : 0;
    float bend = flight > 0 ? hump(t / CROUCH_SECONDS) + hump((t - flight) / CROUCH_SECONDS - 1) : 0;
    float pointing = km_length(clip->point) > 0 ? hump(t / POINT_SECONDS) : 0;
    km_vec3 lean = km_scale((km_vec3){clip->point.x, 0, clip->point.z}, 0.3f * pointing);
    km_vec3 hips = {0, 0.9f - 0.15f * bend, 0}, neck = km_add(hips, km_add(lean, (km_vec3){0, 0.8f, 0}));
    float length = legs > 2 ? 0.5f : 0.11f;
    km_vec3 *out = add_tube(positions, in_world(root, neck), in_world(root, hips),
                            km_turn(yaw, (km_vec3){0.22f, 0, 0}), km_turn(yaw, (km_vec3){0, 0, length}));

    float beat = sinf(2 * KM_PI * t / (clip->period > 0 ? clip->period : 2));
    float angle = (clip->raise + clip->swing * beat) * KM_RADIANS_PER_DEGREE;
    angle += pointing * (KM_PI / 2 + atan2f(clip->point.y, hypotf(clip->point.x, clip->point.z)));
    km_yaw aim = km_yaw_of(root.heading + pointing * atan2f(clip->point.x, clip->point.z));
    km_vec3 shoulder = in_world(root, km_add(neck, (km_vec3){0.24f, -0.02f, 0}));
    km_vec3 arm = km_turn(aim, (km_vec3){0, -cosf(angle), sinf(angle)}),
            across = km_turn(aim, (km_vec3){0.04f, 0, 0});
    out = add_tube(out, shoulder, km_add_scaled(shoulder, arm, PUPPET_ARM_LENGTH), across,
                   km_cross(arm, across));

    for (int leg = 0; leg < legs; leg++) {
        km_vec3 under_hip = {leg % 2 ? -0.15f : 0.15f, 0, legs == 2 ? 0 : leg < 2 ? 0.42f : -0.42f};
        stand foot = foot_at(clip, under_hip, leg % 3 == 0 ? 0 : 0.5f, t);
        km_yaw toe = km_yaw_of(foot.heading);
        out = add_tube(out, in_world(root, km_add(hips, under_hip)), foot.place,
                       km_turn(toe, (km_vec3){PUPPET_ANKLE_WIDTH / 2, 0, 0}),
                       km_turn(toe, (km_vec3){0, 0, 0.08f}));
    }
    km_vec3 shift = km_turn(yaw, (km_vec3){0, 4 * clip->jump * air * (1 - air), clip->leap * air});
    for (km_vec3 *p = positions; p != out; p++) {
        *p = km_add_scaled(km_add(*p, shift), root.place, clip->on_the_spot ? -1 : 0);
    }
}

static void add_text(km_buffer *text, char *line) {
    km_buffer_append(text, line, strlen(line));
    free(line);
}

static const char *save(const char *folder, const char *name, const char *extension, km_buffer *content) {
    char *relative = km_format("%s/%s%s", folder, name, extension);
    const char *path = test_write(relative, content->bytes, content->size);
    free(relative);
    km_buffer_free(content);
    return path;
}

static void write_mesh(const char *folder, int legs) {
    km_vec3 positions[PUPPET_MOST_VERTICES];
    km_buffer text = {0};
    pose(&(puppet_clip){0}, legs, 0, positions);
    for (int v = 0; v < (2 + legs) * PUPPET_TUBE; v++) {
        add_text(&text, km_format("v %f %f %f\n", positions[v].x, positions[v].y, positions[v].z));
    }
    for (int v = 0; v < (2 + legs) * PUPPET_TUBE; v++) {
        int a = v + 1, b = v - v % PUPPET_SIDES + (v + 1) % PUPPET_SIDES + 1;
        if (v % PUPPET_TUBE < PUPPET_TUBE - PUPPET_SIDES) {
            add_text(&text, km_format("f %d %d %d %d\n", a, b, b + PUPPET_SIDES, a + PUPPET_SIDES));
        }
    }
    save(folder, "mesh", ".obj", &text);
}

static void write_clip(const char *folder, int legs, const puppet_clip *clip) {
    struct {
        char magic[12];
        int32_t version, vertices;
        float start, step;
        int32_t frames;
    } head = {"POINTCACHE2", 1, (2 + legs) * PUPPET_TUBE, 0, 1, (int32_t)lroundf(clip->seconds * PUPPET_FPS)};
    km_buffer bytes = {0};
    km_buffer_append(&bytes, &head, sizeof head);
    for (int f = 0; f < head.frames; f++) {
        pose(clip, legs, (float)f / PUPPET_FPS, km_buffer_grow(&bytes, head.vertices * sizeof(km_vec3)));
    }
    save(folder, clip->name, ".pc2", &bytes);
}

const char *puppet_write(const char *folder, int legs, const puppet_clip *clips, size_t count,
                         const char *rest) {
    km_buffer manifest = {0};
    write_mesh(folder, legs);
    add_text(&manifest, km_format("name: puppet\nmesh: mesh.obj\nunits: m\nup: y\nclips:\n"));
    for (size_t c = 0; c < count; c++) {
        write_clip(folder, legs, &clips[c]);
        add_text(&manifest, km_format("  %s: %s.pc2\n", clips[c].name, clips[c].name));
    }
    add_text(&manifest, km_format("%s", rest));
    return save(folder, "character", ".yaml", &manifest);
}

static char warnings[4096];

static void keep_warning(void *context __attribute__((unused)), km_notice kind, const char *line) {
    if (kind == KM_NOTICE_WARNING) {
        snprintf(warnings + strlen(warnings), sizeof warnings - strlen(warnings), "%s\n", line);
    }
}

const char *puppet_warnings(void) {
    return warnings;
}

km_character *test_build(const char *manifest, const char *name) {
    km_build_options options = km_build_defaults();
    options.progress.report = keep_warning;
    warnings[0] = '\0';
    km_character *character = NULL;
    km_error error;
    assert_ok(km_build(manifest, test_path(name), &options, &error), error);
    assert_ok(km_character_open(test_path(name), &character, &error), error);
    return character;
}

km_character *test_capture(const char *name) {
    km_character *character = NULL;
    km_error error;
    assert_ok(km_character_open(test_capture_path(name), &character, &error), error);
    return character;
}

km_character *puppet_build(const char *folder, int legs, const puppet_clip *clips, size_t count,
                           const char *rest) {
    char name[KM_NAME_SIZE];
    snprintf(name, sizeof name, "%s.kmc", folder);
    return test_build(puppet_write(folder, legs, clips, count, rest), name);
}

const char *puppet_write_athlete(const char *folder, const char *rules) {
    static const puppet_clip clips[] = {
        {"idle", 2.4f, .swing = 6},
        {"slow", 2.5f, 0.8f, 1.0f, .heading = 40, .swing = 15},
        {"slow_left", 2.5f, 0.8f, 1.0f, 80, .swing = 15},
        {"slow_right", 2.5f, 0.8f, 1.0f, -80, .swing = 15},
        {"fast", 2, 2.0f, 0.6f, .heading = -150, .raise = 50, .swing = 30},
        {"fast_left", 2, 2.0f, 0.6f, 40, .raise = 50, .swing = 30},
        {"fast_right", 2, 2.0f, 0.6f, -40, .raise = 50, .swing = 30},
        {"low", 2, .jump = 0.2f, .wait = 0.3f},
        {"high", 3, .jump = 0.6f, .wait = 1},
        {"short", 2, .jump = 0.2f, .leap = 0.6f, .wait = 0.3f},
        {"long", 2.2f, .jump = 0.3f, .leap = 1.6f, .wait = 0.3f},
        {"p0", 1.8f, .point = {-0.4f, -0.3f, 0.7f}},
        {"p1", 1.8f, .point = {0.4f, -0.3f, 0.7f}},
        {"p2", 1.8f, .point = {0, 0.5f, 0.7f}},
        {"p3", 1.8f, .point = {0, 0, 1.3f}},
        {"wave", 2.4f, .raise = 120, .swing = 15},
        {"halt", 1.2f, 0.4f, 1.0f, .swing = 8},
    };
    char *rest = km_format("motions:\n"
                           "  idle: {loop: true, clips: [idle]}\n"
                           "  move: {loop: true, parameters: [speed, turn],\n"
                           "         clips: [slow, slow_left, slow_right, fast, fast_left, fast_right]}\n"
                           "  jump: {parameters: [height], clips: [low, high]}\n"
                           "  leap: {parameters: [distance], clips: [short, long]}\n"
                           "  point: {parameters: [x, y, z], vertex: %d, clips: [p0, p1, p2, p3]}\n"
                           "  wave: {loop: true, clips: [wave]}\n%s",
                           PUPPET_HAND, rules);
    const char *path = puppet_write(folder, 2, clips, KM_COUNT_OF(clips), rest);
    free(rest);
    return path;
}
