#include "clients/c/model.h"

#include "base/fail.h"

#include <stdlib.h>
#include <string.h>

#define NONE UINT32_MAX

// Bounds the search for a vertex's copy, which a description could otherwise make quadratic.
#define MOST_COPIES_SEARCHED 16

_Static_assert((int)KM_CLIENT_BLEND == KM_ALPHA_BLEND && (int)KM_CLIENT_MIRROR == KM_WRAP_MIRROR,
               "sections pass these on as they are");

static const km_material plain = {"", {1, 1, 1, 1}, .roughness = 1, .image = KM_NO_IMAGE};

km_client_section km_model_section(const km_character_info *info, uint32_t number) {
    const km_material *material = info->material_count ? &info->materials[number] : &plain;
    const km_image *image =
        material->image != KM_NO_IMAGE && info->uvs ? &info->images[material->image] : NULL;
    km_client_section section = {
        .name = material->name,
        .image = image ? image->bytes : NULL,
        .image_size = image ? (uint32_t)image->size : 0,
        .metallic = material->metallic,
        .roughness = material->roughness,
        .alpha_cutoff = material->alpha_cutoff,
        .alpha_mode = material->alpha_mode,
        .double_sided = material->double_sided,
        .wrap = {material->wrap[0], material->wrap[1]},
    };
    memcpy(section.colour, material->colour, sizeof section.colour);
    return section;
}

static uint32_t material_of(const km_character_info *info, uint32_t triangle) {
    return info->triangle_materials ? info->triangle_materials[triangle] : 0;
}

// Leaves the counts at 0, to be counted up again as the triangles are placed.
static void lay_out_sections(const km_character_info *info, km_client_section *sections, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        sections[i] = km_model_section(info, i);
    }
    for (uint32_t triangle = 0; triangle < info->triangle_count; triangle++) {
        sections[material_of(info, triangle)].triangle_count++;
    }
    for (uint32_t i = 0, first = 0; i < count; i++) {
        sections[i].first_triangle = first;
        first += sections[i].triangle_count;
        sections[i].triangle_count = 0;
    }
}

// For each vertex: its UV's number, and the next copy of the same source.
typedef struct seam {
    uint32_t uv, next;
} seam;

static uint32_t vertex_with_uv(km_model *model, seam *seams, uint32_t source, uint32_t uv) {
    if (seams[source].uv == NONE) {
        seams[source].uv = uv;
    }
    for (uint32_t at = source, tries = 0; at != NONE && tries < MOST_COPIES_SEARCHED;
         at = seams[at].next, tries++) {
        if (seams[at].uv == uv) {
            return at;
        }
    }
    uint32_t copy = model->offered.vertex_count++;
    model->sources[copy] = source;
    seams[copy] = (seam){uv, seams[source].next};
    seams[source].next = copy;
    return copy;
}

static void place_triangles(const km_character_info *info, bool clockwise, seam *seams, km_model *model) {
    km_client_section *sections = (km_client_section *)model->offered.sections;
    for (uint32_t triangle = 0; triangle < info->triangle_count; triangle++) {
        km_client_section *section = &sections[material_of(info, triangle)];
        uint32_t *corners = (uint32_t *)model->offered.triangles +
                            3 * (size_t)(section->first_triangle + section->triangle_count++);
        for (size_t corner = 0; corner < 3; corner++) {
            size_t from = 3 * (size_t)triangle + (clockwise ? (3 - corner) % 3 : corner);
            corners[corner] =
                info->uvs ? vertex_with_uv(model, seams, info->triangles[from], info->uv_triangles[from])
                          : info->triangles[from];
        }
    }
    model->offered.section_count = 0;
    for (uint32_t i = 0; i < (info->material_count ? info->material_count : 1); i++) {
        if (sections[i].triangle_count > 0) {
            sections[model->offered.section_count++] = sections[i];
        }
    }
}

static bool copy_attributes(const km_character_info *info, bool v_down, const seam *seams, km_model *model) {
    uint32_t count = model->offered.vertex_count;
    float *uvs = info->uvs ? calloc(count, 2 * sizeof *uvs) : NULL;
    uint8_t *colours = info->colours ? calloc(count, 4) : NULL;
    for (size_t vertex = 0; vertex < count; vertex++) {
        if (uvs && seams[vertex].uv != NONE) {
            const float *uv = &info->uvs[2 * (size_t)seams[vertex].uv];
            uvs[2 * vertex] = uv[0];
            uvs[2 * vertex + 1] = v_down ? 1 - uv[1] : uv[1];
        }
        if (colours) {
            memcpy(&colours[4 * vertex], &info->colours[4 * (size_t)model->sources[vertex]], 4);
        }
    }
    model->offered.uvs = uvs;
    model->offered.colours = colours;
    return (uvs || !info->uvs) && (colours || !info->colours);
}

static bool build_mesh(const km_character_info *info, const km_engine_space *space, km_model *model) {
    size_t corner_count = 3 * (size_t)info->triangle_count;
    size_t most_vertices = info->vertex_count + (info->uvs ? corner_count : 0);
    uint32_t section_count = info->material_count ? info->material_count : 1;
    km_client_section *sections = calloc(section_count, sizeof *sections);
    seam *seams = calloc(most_vertices, sizeof *seams);
    model->offered.sections = sections;
    model->offered.triangles = calloc(corner_count + 1, sizeof(uint32_t));
    model->sources = calloc(most_vertices, sizeof *model->sources);
    bool built = sections && seams && model->offered.triangles && model->sources;
    if (built) {
        for (uint32_t vertex = 0; vertex < info->vertex_count; vertex++) {
            model->sources[vertex] = vertex;
            seams[vertex] = (seam){NONE, NONE};
        }
        lay_out_sections(info, sections, section_count);
        place_triangles(info, space->clockwise, seams, model);
        built = copy_attributes(info, space->v_down, seams, model);
    }
    free(seams);
    return built;
}

// The parameters follow the motions, in one block.
static bool list_motions(const km_asset *asset, km_model *model) {
    uint32_t count = asset->info.motion_count;
    km_client_motion *motions =
        calloc(count, sizeof *motions + KM_MAX_PARAMETERS * sizeof(km_client_parameter));
    model->offered.motions = motions;
    for (uint32_t i = 0; motions && i < count; i++) {
        km_motion_info info = km_asset_motion(asset, i);
        km_client_parameter *parameters =
            (km_client_parameter *)(motions + count) + (size_t)i * KM_MAX_PARAMETERS;
        motions[i] =
            (km_client_motion){info.name, parameters, info.parameter_count, info.loops, info.seconds};
        for (uint32_t p = 0; p < info.parameter_count; p++) {
            km_parameter_info each = info.parameters[p];
            parameters[p] =
                (km_client_parameter){each.name, each.unit, each.minimum, each.maximum, each.initial};
        }
    }
    return motions;
}

km_status km_model_open(const km_asset *asset, const km_engine_space *space, km_model *model,
                        km_error *error) {
    const km_character_info *info = &asset->info;
    *model = (km_model){{
        .name = info->name,
        .checksum = info->checksum,
        .vertex_count = info->vertex_count,
        .source_vertex_count = info->vertex_count,
        .triangle_count = info->triangle_count,
        .motion_count = info->motion_count,
        .level_count = (uint32_t)asset->description->n_levels,
        .has_basis = asset->description->basis != NULL,
        .height = info->height * space->units_per_metre,
        .can_plan = asset->description->can_plan != 0,
        .can_drive = asset->description->can_drive != 0,
        .has_looks = asset->description->appearance != NULL,
    }};
    const Kinemesh__MeshSummary *meshes = asset->description->meshes;
    if (meshes) {
        model->offered.meshes = true;
        model->offered.vertex_count = meshes->most_vertices;
        model->offered.triangle_count = meshes->most_triangles;
    }
    return (meshes || build_mesh(info, space, model)) && list_motions(asset, model)
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_MEMORY, "out of memory for the character's mesh");
}

void km_model_close(km_model *model) {
    free((void *)model->offered.triangles);
    free((void *)model->offered.uvs);
    free((void *)model->offered.colours);
    free((void *)model->offered.sections);
    free((void *)model->offered.motions);
    free(model->sources);
    *model = (km_model){0};
}
