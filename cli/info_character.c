#include "cli/info_character.h"

#include "base/fail.h"
#include "base/memory.h"
#include "character/private.h"
#include "character/takes.h"
#include "cli/cli.h"
#include "cli/info_looks.h"

enum { WORST_SEAMS = 3 };

typedef struct name {
    char text[KM_NAME_SIZE];
} name;

static name printable(const char *text) {
    name copy;
    snprintf(copy.text, sizeof copy.text, "%s", text);
    km_make_printable(copy.text);
    return copy;
}

static json_t *clip_facts(const km_sections *data, const km_clip_use *use) {
    const km_motion *motion = &data->motions[use->motion];
    const km_node *node = &data->nodes[use->node];
    json_t *parameters = json_object();
    for (uint32_t a = 0; a < motion->axis_count; a++) {
        json_object_set_new(parameters, km_parameter_name(motion->axes[a].kind),
                            json_real(node->parameters[a]));
    }
    return json_pack("{so sI sI sI sf sf so}", "name", km_json_name(use->name), "first_frame",
                     (json_int_t)use->first_frame, "last_frame", (json_int_t)use->last_frame, "frames",
                     (json_int_t)use->last_frame - use->first_frame + !km_motion_loops(motion), "seconds",
                     node->seconds, "seam", use->seam, "parameters", parameters);
}

static json_t *motion_facts(const km_character *character, uint32_t index) {
    const km_sections *data = &character->data;
    km_motion_info info = km_character_motion(character, index);
    json_t *parameters = json_array(), *clips = json_array();
    for (const km_parameter_info *p = info.parameters; p != info.parameters + info.parameter_count; p++) {
        json_array_append_new(parameters,
                              json_pack("{ss ss sf sf sf}", "name", p->name, "unit", p->unit, "minimum",
                                        p->minimum, "maximum", p->maximum, "initial", p->initial));
    }
    for (size_t i = 0; i < data->clip_uses_count; i++) {
        if (data->clip_uses[i].motion == index) {
            json_array_append_new(clips, clip_facts(data, &data->clip_uses[i]));
        }
    }
    const km_motion *motion = &data->motions[index];
    return json_pack("{so sb sf sI sI sf so so}", "name", km_json_name(info.name), "loop", info.loops,
                     "seconds", info.seconds, "frames", (json_int_t)motion->phase_count, "nodes",
                     (json_int_t)motion->node_count, "blend_error", motion->blend_error, "parameters",
                     parameters, "clips", clips);
}

static json_t *graph_facts(const km_character *character) {
    const km_sections *data = &character->data;
    json_t *clips = json_array(), *transitions = json_array();
    for (const km_take_info *t = character->takes; t != character->takes + data->takes_count; t++) {
        json_t *range = t->connected_count
                            ? json_pack("[II]", (json_int_t)t->first_connected,
                                        (json_int_t)t->first_connected + t->connected_count - 1)
                            : json_null();
        json_array_append_new(clips, json_pack("{so sI sI so}", "name", km_json_name(t->name), "first_frame",
                                               (json_int_t)t->first_frame, "frames",
                                               (json_int_t)t->frame_count, "connected", range));
    }
    for (const km_bridge *b = data->bridges; b != data->bridges + data->bridges_count; b++) {
        json_array_append_new(transitions,
                              json_pack("{so sI so sI sI sf sf}", "from",
                                        km_json_name(km_take_name(data, b->from)), "leaves",
                                        (json_int_t)data->takes[b->from].first_frame + b->departure, "to",
                                        km_json_name(km_take_name(data, b->to)), "lands",
                                        (json_int_t)data->takes[b->to].first_frame + b->landing, "frames",
                                        (json_int_t)b->frames, "gap", b->gap, "cost", b->cost));
    }
    return json_pack("{so so}", "clips", clips, "transitions", transitions);
}

typedef struct piece_sums {
    uint32_t image_count;
    double geometry_bytes, image_bytes; // A frame, on average.
} piece_sums;

static piece_sums sum_pieces(const km_sections *data) {
    piece_sums sums = {0};
    for (const km_piece_record *piece = data->pieces; piece != data->pieces + data->pieces_count; piece++) {
        bool is_image = piece->kind != KM_PIECE_GEOMETRY;
        sums.image_count += is_image;
        *(is_image ? &sums.image_bytes : &sums.geometry_bytes) += piece->size / (double)data->meshes_count;
    }
    return sums;
}

// Vertices and triangles are the most of any frame. Colours and UVs are each frame's own affair.
static json_t *with_mesh_facts(const km_character *character, json_t *facts) {
    const km_meshes_info *meshes = &character->info.meshes;
    if (meshes->count > 0) {
        piece_sums sums = sum_pieces(&character->data);
        json_object_del(facts, "colours");
        json_object_del(facts, "uvs");
        json_object_update_new(facts, json_pack("{sb sI sI sI sI sf sf}", "aligned", false, "vertices",
                                                (json_int_t)meshes->most_vertices, "triangles",
                                                (json_int_t)meshes->most_triangles, "frames",
                                                (json_int_t)meshes->count, "images",
                                                (json_int_t)sums.image_count, "geometry_bytes",
                                                sums.geometry_bytes, "image_bytes", sums.image_bytes));
    }
    return facts;
}

json_t *km_character_facts(const km_character *character) {
    const km_character_info *info = &character->info;
    const km_summary *summary = character->data.summary;
    json_t *motions = json_array();
    for (uint32_t m = 0; m < info->motion_count; m++) {
        json_array_append_new(motions, motion_facts(character, m));
    }
    json_t *facts = json_pack(
        "{ss so sI sI sI sf sf sI sb sb sI sI sI so so so? so?}", "format", "character", "name",
        km_json_name(info->name), "vertices", (json_int_t)info->vertex_count, "triangles",
        (json_int_t)info->triangle_count, "frames", (json_int_t)summary->pose_count, "fps", info->fps,
        "height", info->height, "feet", (json_int_t)summary->foot_count, "colours", info->colours != NULL,
        "uvs", info->uvs != NULL, "materials", (json_int_t)info->material_count, "images",
        (json_int_t)info->image_count, "bytes", (json_int_t)character->file.size, "start",
        km_json_name(character->data.motions[info->start_motion].name), "motions", motions, "graph",
        info->take_count ? graph_facts(character) : NULL, "looks", km_looks_facts(character));
    return with_mesh_facts(character, facts);
}

static void print_clip(const km_sections *data, const km_clip_use *use) {
    const km_motion *motion = &data->motions[use->motion];
    printf("    %-22s frames %3u to %3u", printable(use->name).text, use->first_frame, use->last_frame);
    if (km_motion_loops(motion)) {
        printf("  seam %3.0f mm", use->seam * 1000);
    }
    for (uint32_t a = 0; a < motion->axis_count; a++) {
        printf("  %s %6.2f", km_parameter_name(motion->axes[a].kind), data->nodes[use->node].parameters[a]);
    }
    putchar('\n');
}

static void print_motion(const km_character *character, uint32_t index) {
    const km_motion *motion = &character->data.motions[index];
    km_motion_info info = km_character_motion(character, index);
    printf("  %-12s %s %.2f s (%.0f frames)", printable(info.name).text,
           info.loops ? "loops every" : "plays for", info.seconds, info.seconds * character->info.fps);
    for (const km_parameter_info *p = info.parameters; p != info.parameters + info.parameter_count; p++) {
        printf(", %s %.3g to %.3g %s", p->name, p->minimum, p->maximum, p->unit);
    }
    if (motion->corner_count > 1) {
        printf("; %u nodes blend within %.1f mm", motion->node_count, motion->blend_error * 1000);
    }
    putchar('\n');
}

static int wider_first(const void *left, const void *right) {
    const km_clip_use *a = left, *b = right;
    return (a->seam < b->seam) - (a->seam > b->seam);
}

static void print_worst_seams(const km_sections *data) {
    const char *heading =
        data->meshes_count > 0 ? "  widest cuts in loops:\n" : "  widest seams, now closed:\n";
    km_clip_use *uses = km_duplicate(data->clip_uses, data->clip_uses_count, sizeof *uses);
    qsort(uses, data->clip_uses_count, sizeof *uses, wider_first);
    for (size_t i = 0; i < KM_MIN(data->clip_uses_count, WORST_SEAMS) && uses[i].seam >= 5e-4f; i++) {
        fputs(i == 0 ? heading : "", stdout);
        print_clip(data, &uses[i]);
    }
    free(uses);
}

static void print_graph(const km_character *character, bool every_clip) {
    const km_take_info *end = character->takes + character->info.take_count;
    uint32_t frames = 0, connected = 0;
    for (const km_take_info *t = character->takes; t != end; t++) {
        frames += t->frame_count;
        connected += t->connected_count;
    }
    printf("  surface motion graph: %zu transitions; %u of %u frames can be reached and left again\n",
           character->data.bridges_count, connected, frames);
    for (const km_take_info *t = character->takes; every_clip && t != end; t++) {
        printf("    %-22s frames %3u to %3u  ", printable(t->name).text, t->first_frame,
               t->first_frame + t->frame_count - 1);
        t->connected_count ? printf("connected from %3u to %3u\n", t->first_connected,
                                    t->first_connected + t->connected_count - 1)
                           : puts("a dead end");
    }
}

static void print_mesh(const km_character *character) {
    const km_sections *data = &character->data;
    const km_character_info *info = &character->info;
    printf("%s: %u vertices, %u triangles, %.2f m tall, %u %s, %g fps, %u frames, %.1f MB\n",
           printable(info->name).text, info->vertex_count, info->triangle_count, info->height,
           data->summary->foot_count, data->summary->foot_count == 1 ? "foot" : "feet", info->fps,
           data->summary->pose_count, (double)character->file.size / 1e6);
    printf("  basis: %u components within %.2g mm RMS, %.2f MB\n", info->component_count,
           info->basis_error * 1000, (double)info->basis_size / 1e6);
}

static void print_meshes(const km_character *character) {
    const km_character_info *info = &character->info;
    piece_sums sums = sum_pieces(&character->data);
    printf("%s: %u unaligned frames of up to %u vertices and %u triangles, %.2f m tall, %g fps, %.1f MB\n",
           printable(info->name).text, info->meshes.count, info->meshes.most_vertices,
           info->meshes.most_triangles, info->height, info->fps, (double)character->file.size / 1e6);
    printf("  mesh stream: %.1f KB of geometry and %.1f KB of images a frame, in steps of %.2g mm\n",
           sums.geometry_bytes / 1e3, sums.image_bytes / 1e3, info->point_unit * 1000);
}

void km_print_character(const km_character *character, bool every_clip) {
    const km_sections *data = &character->data;
    const km_character_info *info = &character->info;
    info->meshes.count > 0 ? print_meshes(character) : print_mesh(character);
    km_print_looks(character);
    for (uint32_t m = 0; m < info->motion_count; m++) {
        print_motion(character, m);
        for (size_t i = 0; every_clip && i < data->clip_uses_count; i++) {
            if (data->clip_uses[i].motion == m) {
                print_clip(data, &data->clip_uses[i]);
            }
        }
    }
    if (!every_clip) {
        print_worst_seams(data);
    }
    if (info->take_count > 0) {
        print_graph(character, every_clip);
    }
}
