#include "formats/rigs/scene_parts.h"

#include "base/fail.h"
#include "formats/bounds.h"
#include "formats/image.h"

#include <assimp/GltfMaterial.h>
#include <assimp/material.h>
#include <meshoptimizer.h>
#include <stdio.h>

static float number_or(const struct aiMaterial *material, const char *key, unsigned type, unsigned index,
                       float value) {
    aiGetMaterialFloatArray(material, key, type, index, &value, NULL);
    return value;
}

static const struct aiTexture *embedded_texture(const struct aiScene *imported, const char *path) {
    for (unsigned t = 0; t < imported->mNumTextures; t++) {
        if (path[0] == '*' ? strtoul(path + 1, NULL, 10) == t
                           : strcmp(imported->mTextures[t]->mFilename.data, path) == 0) {
            return imported->mTextures[t];
        }
    }
    return NULL;
}

static void add_image(const km_scene *scene, const struct aiMaterial *from, km_rig_material *material) {
    struct aiString path;
    enum aiTextureMapMode modes[3] = {aiTextureMapMode_Wrap, aiTextureMapMode_Wrap};
    if (aiGetMaterialTexture(from, aiTextureType_DIFFUSE, 0, &path, NULL, NULL, NULL, NULL, modes, NULL) !=
        AI_SUCCESS) {
        return;
    }
    snprintf(material->image_path, sizeof material->image_path, "%s", path.data);
    for (int i = 0; i < 2; i++) {
        material->wrap[i] = modes[i] == aiTextureMapMode_Clamp    ? KM_WRAP_CLAMP
                            : modes[i] == aiTextureMapMode_Mirror ? KM_WRAP_MIRROR
                                                                  : KM_WRAP_REPEAT;
    }
    // Only in glTF does the colour tint the image; elsewhere the image takes its place.
    for (int i = 0; i < 3 && !scene->is_gltf; i++) {
        material->colour[i] = 1;
    }
    const struct aiTexture *texture = embedded_texture(scene->imported, path.data);
    if (!texture || texture->mHeight != 0) {
        return;
    }
    km_rig *rig = scene->rig;
    material->byte_count = texture->mWidth;
    for (const km_rig_material *other = rig->materials.at; other < material; other++) {
        if (strcmp(other->image_path, material->image_path) == 0) {
            material->first_byte = other->first_byte;
            return;
        }
    }
    material->first_byte = rig->bytes.count;
    memcpy(KM_RIG_ADD(rig->bytes, texture->mWidth), texture->pcData, texture->mWidth);
}

static void add_material(const km_scene *scene, const struct aiMaterial *from) {
    km_material plain = km_material_defaults("");
    km_rig_material *material = KM_RIG_ADD(scene->rig->materials, 1);
    struct aiString name = {0}, mode = {0};
    struct aiColor4D colour = {1, 1, 1, 1};
    int double_sided = 0;
    aiGetMaterialString(from, AI_MATKEY_NAME, &name);
    aiGetMaterialString(from, AI_MATKEY_GLTF_ALPHAMODE, &mode);
    aiGetMaterialColor(from, AI_MATKEY_COLOR_DIFFUSE, &colour);
    aiGetMaterialIntegerArray(from, AI_MATKEY_TWOSIDED, &double_sided, NULL);
    km_rig_name(material->name, name.data);
    material->double_sided = (double_sided & 0xff) != 0;
    material->alpha_cutoff = number_or(from, AI_MATKEY_GLTF_ALPHACUTOFF, plain.alpha_cutoff);
    material->metallic = plain.metallic;
    material->roughness = plain.roughness;
    // assimp gives a mesh without a material a last, nameless one of polished metal.
    bool is_stand_in = !name.length && scene->rig->materials.count == scene->imported->mNumMaterials;
    if (scene->is_gltf && !is_stand_in) {
        material->metallic = number_or(from, AI_MATKEY_METALLIC_FACTOR, plain.metallic);
        material->roughness = number_or(from, AI_MATKEY_ROUGHNESS_FACTOR, plain.roughness);
        material->alpha_mode = strcmp(mode.data, "MASK") == 0    ? KM_ALPHA_MASK
                               : strcmp(mode.data, "BLEND") == 0 ? KM_ALPHA_BLEND
                                                                 : KM_ALPHA_OPAQUE;
    } else {
        // Exporters disagree on whether 0 is clear or solid, and nobody means an invisible mesh.
        float opacity = number_or(from, AI_MATKEY_OPACITY, 1);
        colour.a = opacity > 0 ? opacity : 1;
        material->alpha_mode = colour.a < 1 ? KM_ALPHA_BLEND : KM_ALPHA_OPAQUE;
    }
    memcpy(material->colour, &colour, sizeof material->colour);
    add_image(scene, from, material);
}

km_status km_scene_add_materials(const km_scene *scene) {
    if (scene->imported->mNumMaterials > KM_MAX_MATERIALS) {
        return KM_FAIL(scene->error, KM_ERROR_LIMIT, "%s: %u materials, but the limit is %d", scene->path,
                       scene->imported->mNumMaterials, KM_MAX_MATERIALS);
    }
    for (unsigned m = 0; m < scene->imported->mNumMaterials; m++) {
        add_material(scene, scene->imported->mMaterials[m]);
    }
    return KM_OK;
}

static uint8_t colour_byte(float value, bool is_linear) {
    value = fminf(fmaxf(value, 0), 1);
    return (uint8_t)lroundf(255 * (is_linear ? km_srgb_of_linear(value) : value));
}

static void read_attributes(const km_scene *scene, const struct aiMesh *mesh, km_rig_part *part,
                            km_rig_vertex *vertices) {
    const struct aiMaterial *material = scene->imported->mMaterials[mesh->mMaterialIndex];
    int set = 0;
    aiGetMaterialIntegerArray(material, AI_MATKEY_UVWSRC_DIFFUSE(0), &set, NULL);
    const struct aiVector3D *uvs =
        mesh->mTextureCoords[set > 0 && set < AI_MAX_NUMBER_OF_TEXTURECOORDS ? set : 0];
    float map[5] = {0, 0, 1, 1, 0}; // An offset, a scale and a rotation.
    aiGetMaterialFloatArray(material, AI_MATKEY_UVTRANSFORM_DIFFUSE(0), map, &(unsigned){5});
    part->has_uvs = uvs != NULL;
    part->has_colours = mesh->mColors[0] != NULL;
    for (unsigned v = 0; v < mesh->mNumVertices; v++) {
        // Adding 0 turns -0 into 0, so that the two sides of a seam agree to the bit.
        vertices[v].position =
            (km_vec3){mesh->mVertices[v].x + 0.0f, mesh->mVertices[v].y + 0.0f, mesh->mVertices[v].z + 0.0f};
        for (int i = 0; uvs && i < 2; i++) {
            float value = map[i] + map[2 + i] * (i == 0 ? uvs[v].x : uvs[v].y);
            vertices[v].uv[i] = fabsf(value) <= KM_MAX_COORDINATE ? value : 0;
        }
        struct aiColor4D c = mesh->mColors[0] ? mesh->mColors[0][v] : (struct aiColor4D){1, 1, 1, 1};
        const float channels[] = {c.r, c.g, c.b, c.a};
        for (int i = 0; i < 4; i++) {
            vertices[v].colour[i] = colour_byte(channels[i], scene->is_gltf && i < 3);
        }
    }
}

static uint32_t add_bone(km_rig *rig, km_rig_bone bone) {
    *KM_RIG_ADD(rig->bones, 1) = bone;
    return rig->bones.count - 1;
}

// Keeps the heaviest, in an order that does not depend on the file's: sums must come out the same on both
// sides of a seam.
static void add_influence(const km_rig *rig, km_rig_vertex *vertex, uint32_t bone, float weight) {
    for (int i = 0; i < KM_INFLUENCES && weight > 0; i++) {
        if (weight > vertex->weights[i] ||
            (weight == vertex->weights[i] &&
             rig->bones.at[bone].node < rig->bones.at[vertex->bones[i]].node)) {
            uint32_t lighter_bone = vertex->bones[i];
            float lighter = vertex->weights[i];
            vertex->bones[i] = bone;
            vertex->weights[i] = weight;
            bone = lighter_bone;
            weight = lighter;
        }
    }
}

static km_status read_skin(const km_scene *scene, const struct aiMesh *mesh, uint32_t node,
                           km_rig_vertex *vertices) {
    km_rig *rig = scene->rig;
    uint32_t own = add_bone(rig, (km_rig_bone){node, KM_IDENTITY});
    for (unsigned b = 0; b < mesh->mNumBones; b++) {
        const struct aiBone *from = mesh->mBones[b];
        char name[KM_RIG_NAME_SIZE];
        km_rig_name(name, from->mName.data);
        uint32_t joint = km_rig_find(rig, name);
        if (joint == KM_NO_NODE) {
            return KM_FAIL(scene->error, KM_ERROR_FORMAT,
                           "%s: a mesh is skinned to joint \"%s\", which is not in the scene", scene->path,
                           name);
        }
        rig->nodes.at[joint].is_joint = true;
        struct aiMatrix4x4 m = from->mOffsetMatrix;
        km_affine inverse_bind = {{{m.a1, m.b1, m.c1}, {m.a2, m.b2, m.c2}, {m.a3, m.b3, m.c3}},
                                  {m.a4, m.b4, m.c4}};
        uint32_t bone = add_bone(rig, (km_rig_bone){joint, inverse_bind});
        for (unsigned w = 0; w < from->mNumWeights; w++) {
            if (from->mWeights[w].mVertexId < mesh->mNumVertices) {
                add_influence(rig, &vertices[from->mWeights[w].mVertexId], bone, from->mWeights[w].mWeight);
            }
        }
    }
    for (km_rig_vertex *vertex = vertices; vertex < vertices + mesh->mNumVertices; vertex++) {
        if (vertex->weights[0] == 0) {
            add_influence(rig, vertex, own, 1);
        }
        float sum = 0;
        for (int i = 0; i < KM_INFLUENCES; i++) {
            sum += vertex->weights[i];
        }
        for (int i = 0; i < KM_INFLUENCES; i++) {
            vertex->weights[i] /= sum;
        }
    }
    return KM_OK;
}

// assimp gives a target's positions, not its offsets.
static km_vec3 morph_offset(const struct aiMesh *mesh, unsigned morph, unsigned vertex) {
    const struct aiAnimMesh *target = mesh->mAnimMeshes[morph];
    if (!target->mVertices || vertex >= target->mNumVertices) {
        return (km_vec3){0};
    }
    struct aiVector3D to = target->mVertices[vertex], from = mesh->mVertices[vertex];
    return (km_vec3){to.x - from.x, to.y - from.y, to.z - from.z};
}

// glTF's vertices are kept as they are. In the other formats assimp makes one for each corner.
static uint32_t number_vertices(const km_scene *scene, const struct aiMesh *mesh,
                                const km_rig_vertex *vertices, uint32_t *numbers) {
    uint64_t *morph_hashes = KM_NEW(uint64_t, mesh->mNumVertices);
    for (unsigned v = 0; v < mesh->mNumVertices; v++) {
        numbers[v] = v;
        for (unsigned m = 0; m < mesh->mNumAnimMeshes; m++) {
            km_vec3 offset = morph_offset(mesh, m, v);
            for (size_t i = 0; i < sizeof offset; i++) {
                morph_hashes[v] = (morph_hashes[v] + 1 + ((const uint8_t *)&offset)[i]) * 0x100000001b3u;
            }
        }
    }
    struct meshopt_Stream streams[] = {{vertices, sizeof *vertices, sizeof *vertices},
                                       {morph_hashes, sizeof *morph_hashes, sizeof *morph_hashes}};
    // meshoptimizer wants whole triangles, and numbers only the vertices that they use.
    size_t corner_count = ((size_t)mesh->mNumVertices + 2) / 3 * 3;
    uint32_t *corners = KM_NEW(uint32_t, corner_count);
    memcpy(corners, numbers, mesh->mNumVertices * sizeof *numbers);
    size_t count = scene->is_gltf ? mesh->mNumVertices
                                  : meshopt_generateVertexRemapMulti(numbers, corners, corner_count,
                                                                     mesh->mNumVertices, streams, 2);
    free(corners);
    free(morph_hashes);
    return (uint32_t)count;
}

static void store_part(const km_scene *scene, const struct aiMesh *mesh, km_rig_part part,
                       const km_rig_vertex *vertices) {
    km_rig *rig = scene->rig;
    uint32_t *numbers = KM_NEW(uint32_t, mesh->mNumVertices);
    part.vertex_count = number_vertices(scene, mesh, vertices, numbers);
    km_rig_vertex *kept = KM_RIG_ADD(rig->vertices, part.vertex_count);
    for (unsigned v = 0; v < mesh->mNumVertices; v++) {
        kept[numbers[v]] = vertices[v];
    }
    for (const struct aiFace *face = mesh->mFaces; face < mesh->mFaces + mesh->mNumFaces; face++) {
        for (unsigned i = 0; i < 3 && face->mNumIndices == 3; i++, part.corner_count++) {
            *KM_RIG_ADD(rig->corners, 1) =
                face->mIndices[i] < mesh->mNumVertices ? numbers[face->mIndices[i]] : UINT32_MAX;
        }
    }
    for (unsigned m = 0; m < mesh->mNumAnimMeshes; m++) {
        // For FBX, assimp gives the weight at which a target is reached, not its weight at rest.
        *KM_RIG_ADD(rig->morphs, 1) =
            (km_rig_morph){rig->offsets.count, scene->is_gltf ? mesh->mAnimMeshes[m]->mWeight : 0};
        km_vec3 *offsets = KM_RIG_ADD(rig->offsets, part.vertex_count);
        for (unsigned v = 0; v < mesh->mNumVertices; v++) {
            offsets[numbers[v]] = morph_offset(mesh, m, v);
        }
    }
    *KM_RIG_ADD(rig->parts, 1) = part;
    free(numbers);
}

km_status km_scene_add_part(const km_scene *scene, const struct aiMesh *mesh, uint32_t node) {
    km_rig *rig = scene->rig;
    size_t triangles = 0;
    for (unsigned f = 0; f < mesh->mNumFaces; f++) {
        triangles += mesh->mFaces[f].mNumIndices == 3;
    }
    if (triangles == 0) {
        return KM_OK;
    }
    if ((size_t)rig->vertices.count + mesh->mNumVertices > KM_MAX_FILE_VERTICES ||
        rig->corners.count / 3 + triangles > KM_MAX_FILE_TRIANGLES) {
        return KM_FAIL(scene->error, KM_ERROR_LIMIT, "%s: more than the limit of %d vertices or %d triangles",
                       scene->path, KM_MAX_FILE_VERTICES, KM_MAX_FILE_TRIANGLES);
    }
    km_rig_part part = {.node = node,
                        .material = mesh->mMaterialIndex,
                        .first_vertex = rig->vertices.count,
                        .first_corner = rig->corners.count,
                        .first_morph = rig->morphs.count,
                        .morph_count = mesh->mNumAnimMeshes,
                        .is_skinned = mesh->mNumBones > 0};
    km_rig_vertex *vertices = KM_NEW(km_rig_vertex, mesh->mNumVertices);
    read_attributes(scene, mesh, &part, vertices);
    km_status status = read_skin(scene, mesh, node, vertices);
    if (status == KM_OK) {
        store_part(scene, mesh, part, vertices);
    }
    free(vertices);
    return status;
}
