#include "formats/rigs/bvh.h"

#include "base/fail.h"
#include "base/notify.h"
#include "formats/bounds.h"
#include "formats/number.h"
#include "formats/text.h"

#include <strings.h>

enum { MOST_CHANNELS = 9 };

// Rates this near a whole number are that number: 0.008333 s is a 120th.
static const double RATE_ROUNDING = 2e-3;

// Channel c sets axis c % 3 of the property c / 3.
static const char *const channel_names[MOST_CHANNELS] = {"Xposition", "Yposition", "Zposition",
                                                         "Xrotation", "Yrotation", "Zrotation",
                                                         "Xscale",    "Yscale",    "Zscale"};

typedef struct columns {
    uint32_t count;
    uint8_t channels[MOST_CHANNELS];
    bool sets[KM_FIRST_MORPH];
    uint32_t first_keys[KM_FIRST_MORPH];
} columns;

typedef struct parser {
    const char *path;
    km_cursor cursor;
    km_rig *rig;
    columns *nodes;
    uint32_t column_count, joint_count;
    km_error *error;
} parser;

#define REFUSE(p, status, ...)                                                                               \
    (km_error_set((p)->error, (status), __VA_ARGS__),                                                        \
     km_error_prefix((p)->error, "%s:%u", (p)->path, (p)->cursor.line), (status))

// Takes `word`, in any case, if it comes next. A brace or a colon needs no space beside it.
static bool accept(parser *p, const char *word) {
    km_skip_empty_lines(&p->cursor);
    size_t length = strlen(word);
    const char *at = p->cursor.at;
    if (strncasecmp(at, word, length) != 0 ||
        !(strchr("{}:", word[0]) || km_ends_word(at[length]) || strchr("{}:", at[length]))) {
        return false;
    }
    p->cursor.at += length;
    return true;
}

static km_status refuse_word(parser *p, const char *expected) {
    km_word word = km_take_word(&p->cursor);
    if (!word.text[0]) {
        return REFUSE(p, KM_ERROR_FORMAT, "expected %s, but the file ends; it is cut off", expected);
    }
    return REFUSE(p, KM_ERROR_FORMAT, "expected %s, not \"%.40s\"", expected, word.text);
}

static km_status expect(parser *p, const char *word) {
    return accept(p, word) ? KM_OK : refuse_word(p, word);
}

static km_status read_number(parser *p, const char *what, double *value) {
    km_skip_empty_lines(&p->cursor);
    const char *end = km_scan_number(p->cursor.at, value);
    if (!end || !(km_ends_word(*end) || *end == '}') || !(fabs(*value) <= KM_MAX_COORDINATE)) {
        return refuse_word(p, what);
    }
    p->cursor.at = end;
    return KM_OK;
}

static km_status read_count(parser *p, const char *what, uint32_t most, uint32_t *count) {
    double value;
    KM_TRY(read_number(p, what, &value));
    if (value < 0 || value > most || value != floor(value)) {
        return REFUSE(p, KM_ERROR_LIMIT, "%s is %.10g, but must be a whole number up to %u", what, value,
                      most);
    }
    *count = (uint32_t)value;
    return KM_OK;
}

static km_status read_channels(parser *p, columns *node) {
    KM_TRY(read_count(p, "the number of channels", MOST_CHANNELS, &node->count));
    for (uint32_t i = 0; i < node->count; i++) {
        uint8_t channel = 0;
        while (channel < MOST_CHANNELS && !accept(p, channel_names[channel])) {
            channel++;
        }
        if (channel == MOST_CHANNELS) {
            return refuse_word(p, "a channel such as Xrotation or Yposition");
        }
        node->channels[i] = channel;
        node->sets[channel / 3] = true;
    }
    p->column_count += node->count;
    return KM_OK;
}

// A name runs to the end of its line or to a brace, so it may hold spaces.
static void read_name(parser *p, char *name) {
    km_skip_blanks(&p->cursor);
    size_t length = strcspn(p->cursor.at, "{\n"), kept = KM_MIN(length, KM_RIG_NAME_SIZE);
    while (kept > 0 && km_is_blank(p->cursor.at[kept - 1])) {
        kept--;
    }
    char *text = km_format("%.*s", (int)kept, p->cursor.at);
    km_rig_name(name, text);
    free(text);
    p->cursor.at += length;
}

// Reads from a node's name to its first child.
static km_status open_node(parser *p, uint32_t parent, bool is_joint) {
    p->joint_count += is_joint;
    if (p->joint_count > KM_MAX_JOINTS || p->rig->nodes.count == 2 * KM_MAX_JOINTS) {
        return REFUSE(p, KM_ERROR_LIMIT, "more joints or end sites than the limit of %d", KM_MAX_JOINTS);
    }
    if (km_rig_depth(p->rig, parent) == KM_MAX_RIG_DEPTH) {
        return REFUSE(p, KM_ERROR_LIMIT, "joints are nested deeper than the limit of %d", KM_MAX_RIG_DEPTH);
    }
    km_rig_node *node = KM_RIG_ADD(p->rig->nodes, 1);
    *node = (km_rig_node){.parent = parent, .is_joint = is_joint, .rest = {{0}, KM_NO_ROTATION, {1, 1, 1}}};
    read_name(p, node->name);
    KM_TRY(expect(p, "{"));
    KM_TRY(expect(p, "OFFSET"));
    double offset[3];
    for (int i = 0; i < 3; i++) {
        KM_TRY(read_number(p, "an offset of three finite numbers", &offset[i]));
    }
    node->rest.translation = (km_vec3){(float)offset[0], (float)offset[1], (float)offset[2]};
    return accept(p, "CHANNELS") ? read_channels(p, &p->nodes[p->rig->nodes.count - 1]) : KM_OK;
}

static km_status read_hierarchy(parser *p) {
    KM_TRY(expect(p, "HIERARCHY"));
    KM_TRY(expect(p, "ROOT"));
    KM_TRY(open_node(p, KM_NO_NODE, true));
    for (uint32_t open = 0;;) {
        bool is_inside = open != KM_NO_NODE, is_joint = accept(p, is_inside ? "JOINT" : "ROOT");
        if (is_joint || (is_inside && (accept(p, "End") || accept(p, "EndSite")))) {
            KM_TRY(open_node(p, open, is_joint));
            open = p->rig->nodes.count - 1;
        } else if (!is_inside) {
            return expect(p, "MOTION");
        } else if (accept(p, "}")) {
            open = p->rig->nodes.at[open].parent;
        } else {
            return refuse_word(p, "JOINT, End Site or }");
        }
    }
}

static km_status read_timing(parser *p, km_rig_animation *take) {
    KM_TRY(expect(p, "Frames"));
    accept(p, ":");
    KM_TRY(read_count(p, "the number of frames", KM_MAX_FILE_FRAMES, &take->frame_count));
    if (take->frame_count == 0 || p->column_count == 0) {
        return REFUSE(p, KM_ERROR_FORMAT, "the take has no %s", p->column_count ? "frames" : "channels");
    }
    KM_TRY(expect(p, "Frame"));
    KM_TRY(expect(p, "Time"));
    accept(p, ":");
    double seconds;
    KM_TRY(read_number(p, "the seconds that a frame lasts", &seconds));
    if (seconds < 0.1 / KM_MAX_FPS || seconds > 1.0 / KM_MIN_FPS) {
        return REFUSE(p, KM_ERROR_FORMAT, "the frame time is %g, but must be from %g to %g seconds", seconds,
                      0.1 / KM_MAX_FPS, 1.0 / KM_MIN_FPS);
    }
    double whole = round(1 / seconds);
    bool is_ntsc = fabs(whole * seconds - 1.001) < 2e-4;
    take->fps = (float)(fabs(whole * seconds - 1) < RATE_ROUNDING && !is_ntsc ? whole : 1 / seconds);
    take->seconds = (float)(take->frame_count - 1) / take->fps;
    return KM_OK;
}

// Rotations apply in the order of their channels, the last one first. A position takes the offset's place.
static km_status read_node_values(parser *p, uint32_t node, uint32_t frame, float seconds) {
    const columns *own = &p->nodes[node];
    km_vec3 offset = p->rig->nodes.at[node].rest.translation;
    km_rig_key keys[] = {{seconds, {offset.x, offset.y, offset.z}}, {seconds}, {seconds, {1, 1, 1}}};
    km_quaternion rotation = KM_NO_ROTATION;
    for (uint32_t i = 0; i < own->count; i++) {
        double value;
        KM_TRY(read_number(p, "a finite number", &value));
        int property = own->channels[i] / 3, axis = own->channels[i] % 3;
        keys[property].value[axis] = (float)value;
        if (property == KM_ROTATION) {
            float half = (float)(value * M_PI / 360), parts[3] = {0};
            parts[axis] = sinf(half);
            rotation =
                km_quaternion_product(rotation, (km_quaternion){parts[0], parts[1], parts[2], cosf(half)});
        }
    }
    memcpy(keys[KM_ROTATION].value, &rotation, sizeof rotation);
    for (int property = 0; property < KM_FIRST_MORPH; property++) {
        if (own->sets[property]) {
            p->rig->keys.at[own->first_keys[property] + frame] = keys[property];
        }
    }
    return KM_OK;
}

static uint32_t count_words(km_cursor cursor) {
    uint32_t count = 0;
    for (; km_line_has_more(&cursor); count++) {
        cursor.at += strcspn(cursor.at, " \t\n");
    }
    return count;
}

// Before any memory is taken for the frames.
static km_status check_rows(const parser *original, const km_progress *progress, uint32_t frame_count) {
    parser p = *original;
    uint32_t rows = 0;
    for (; km_skip_empty_lines(&p.cursor); km_next_line(&p.cursor), rows++) {
        uint32_t count = rows < frame_count ? count_words(p.cursor) : p.column_count;
        if (count != p.column_count) {
            return REFUSE(&p, KM_ERROR_FORMAT, "frame %u has %u values, but the joints have %u channels",
                          rows, count, p.column_count);
        }
    }
    if (rows < frame_count) {
        return REFUSE(&p, KM_ERROR_FORMAT,
                      "the header says %u frames, but the file ends after %u; it is cut off", frame_count,
                      rows);
    }
    if (rows > frame_count) {
        km_notify(progress, KM_NOTICE_WARNING,
                  "%s: the header says %u frames, but there are %u rows; the rest are not used", p.path,
                  frame_count, rows);
    }
    return KM_OK;
}

static km_status read_motion(parser *p, const km_progress *progress) {
    km_rig *rig = p->rig;
    km_rig_animation *take = KM_RIG_ADD(rig->animations, 1);
    km_rig_name(take->name, "#0");
    KM_TRY(read_timing(p, take));
    size_t key_count = 0;
    for (uint32_t n = 0; n < rig->nodes.count; n++) {
        for (uint32_t property = 0; property < KM_FIRST_MORPH; property++) {
            if (p->nodes[n].sets[property]) {
                p->nodes[n].first_keys[property] = (uint32_t)key_count;
                *KM_RIG_ADD(rig->channels, 1) =
                    (km_rig_channel){n, property, (uint32_t)key_count, take->frame_count};
                key_count += take->frame_count;
            }
        }
    }
    if (key_count > KM_MAX_RIG_KEYS) {
        return REFUSE(p, KM_ERROR_LIMIT, "%u frames make %zu keys, but the limit is %d; split the take",
                      take->frame_count, key_count, KM_MAX_RIG_KEYS);
    }
    KM_TRY(check_rows(p, progress, take->frame_count));
    take->channel_count = rig->channels.count;
    KM_RIG_ADD(rig->keys, (uint32_t)key_count);
    for (uint32_t f = 0; f < take->frame_count; f++) {
        for (uint32_t n = 0; n < rig->nodes.count; n++) {
            KM_TRY(read_node_values(p, n, f, (float)f / take->fps));
        }
    }
    return KM_OK;
}

km_status km_bvh_parse(const char *name, km_mapped_file file, const km_progress *progress, km_rig *rig,
                       km_error *error) {
    *rig = (km_rig){0};
    km_buffer text = {0};
    km_status status = km_text_decode(name, file, &text, error);
    parser p = {name, {(char *)text.bytes, 1}, rig, KM_NEW(columns, 2 * KM_MAX_JOINTS), .error = error};
    status = status == KM_OK ? read_hierarchy(&p) : status;
    status = status == KM_OK ? read_motion(&p, progress) : status;
    free(p.nodes);
    km_buffer_free(&text);
    if (status != KM_OK) {
        km_rig_free(rig);
    }
    return status;
}

km_status km_bvh_read(const char *path, const km_progress *progress, km_rig *rig, km_error *error) {
    *rig = (km_rig){0};
    km_mapped_file file;
    KM_TRY(km_map_at_most(path, KM_MAX_RIG_BYTES, &file, error));
    km_status status = km_bvh_parse(path, file, progress, rig, error);
    km_file_unmap(&file);
    return status;
}
