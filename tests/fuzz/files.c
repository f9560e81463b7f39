// The readers of users' files.
#include "formats/cache.h"
#include "formats/manifest.h"
#include "formats/mesh_file.h"
#include "formats/mtl.h"
#include "formats/rigs/bvh.h"
#include "formats/script.h"
#include "server/rehearsal.h"
#include "tests/fuzz/served.h"
#include "tests/fuzz/targets.h"
#include "tests/puppet/jogger.h"
#include "tests/puppet/puppet.h"
#include "tests/support/test.h"

static km_buffer text(const char *content) {
    km_buffer bytes = {0};
    km_buffer_append(&bytes, content, strlen(content));
    return bytes;
}

static bool mesh_accepts(const char *path) {
    km_mesh mesh;
    if (km_mesh_read(path, &mesh, &(km_error){0}) != KM_OK) {
        return false;
    }
    for (size_t i = 0; i < 3 * (size_t)mesh.triangle_count; i++) {
        require(mesh.triangles[i] < mesh.vertex_count && isfinite(mesh.positions[mesh.triangles[i]].x));
        require(!mesh.uvs || mesh.uv_triangles[i] < mesh.uv_count);
        require(!mesh.triangle_materials || mesh.triangle_materials[i / 3] < mesh.material_count);
    }
    km_mesh_free(&mesh);
    return true;
}

static km_buffer obj_seed(void) {
    return text(
        "o a\nv 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 1 1e0 0 0 0 1\nv 0 1 -.5 1 1 1\nvt 0 0\nvt 1 0.5\nvn 0 0 1\n"
        "usemtl skin\nf 1/1/1 2/2/1 3/1/1 \\\n 4/2/1\nf -1//1 -2//1 -3//1\nl 1 2\n");
}

static bool obj_accepts(const uint8_t *bytes, size_t size) {
    return mesh_accepts(fuzz_write("input.obj", bytes, size));
}

static km_buffer mtl_seed(void) {
    return text("newmtl a b\nKd 1 .5 0\nd 0.5\nTr 0\nNs 30\nPr 1\nPm 0\nmap_Kd -s 1 1 -clamp on a "
                "b.png\nmap_d a.png\n");
}

static bool mtl_accepts(const uint8_t *bytes, size_t size) {
    km_mtl_library library = {0};
    km_status status = km_mtl_read(fuzz_write("input.mtl", bytes, size), NULL, &library, &(km_error){0});
    km_mtl_free(&library);
    return status == KM_OK;
}

static km_buffer ply_seed(void) {
    return text(
        "ply\nformat ascii 1.0\ncomment binary_little_endian binary_big_endian\nelement vertex 3\n"
        "property float x\nproperty double y\nproperty short z\nproperty uchar red\nproperty uchar green\n"
        "property uchar blue\nproperty float s\nproperty float t\nelement face 1\n"
        "property list uchar int vertex_indices\nproperty list uchar float texcoord\nend_header\n"
        "0 0 0 1 2 3 0 0\n1 0 0 4 5 6 1 0\n0 1 0 7 8 9 0 1\n3 0 1 2 6 0 0 1 0 0 1\n");
}

static km_buffer binary_ply_seed(void) {
    km_mesh mesh = {.vertex_count = 3,
                    .triangle_count = 1,
                    .positions = (km_vec3[]){{0, 0, 0}, {1, 0, 0}, {0, 1, 0}},
                    .triangles = (uint32_t[]){0, 1, 2},
                    .colours = (uint8_t[12]){0}};
    km_buffer bytes = {0};
    km_ply_encode(&mesh, &bytes);
    return bytes;
}

static bool ply_accepts(const uint8_t *bytes, size_t size) {
    return mesh_accepts(fuzz_write("input.ply", bytes, size));
}

static km_buffer cache_seed(const char *name) {
    km_buffer bytes = {0};
    km_cache_encode_header(km_file_kind_of(name), 2, 2, 30, &bytes);
    for (int f = 0; f < 2; f++) {
        km_cache_encode_frame(km_file_kind_of(name), (km_vec3[]){{1, 2, 3}, {4, 5, 6}}, 2, &bytes);
    }
    return bytes;
}

static bool cache_accepts(const char *path) {
    km_cache cache;
    km_error error;
    if (km_cache_open(path, &cache, &error) != KM_OK) {
        return false;
    }
    km_vec3 *positions = KM_NEW(km_vec3, cache.vertex_count);
    km_status status = km_cache_read(&cache, cache.frame_count - 1, positions, &error);
    require(status != KM_OK || isfinite(positions[cache.vertex_count - 1].z));
    free(positions);
    km_cache_close(&cache);
    return status == KM_OK;
}

static km_buffer pc2_seed(void) {
    return cache_seed("a.pc2");
}

static bool pc2_accepts(const uint8_t *bytes, size_t size) {
    return cache_accepts(fuzz_write("input.pc2", bytes, size));
}

static km_buffer mdd_seed(void) {
    return cache_seed("a.mdd");
}

static bool mdd_accepts(const uint8_t *bytes, size_t size) {
    return cache_accepts(fuzz_write("input.mdd", bytes, size));
}

static km_buffer manifest_seed(void) {
    return text(
        "name: a\nmesh: m.obj\nfps: 25\nunits: cm\nup: z\nforward: [1, 0, 0]\ntolerance: 0.01\n"
        "clips:\n  a: &a {source: a.pc2, range: [1, 9], fps: 60}\n  b: {<<: *a, up: y}\n  c: \"*.obj\"\n"
        "motions:\n  m: {loop: true, parameters: [speed, turn], clips: [a, b]}\n"
        "  r: {parameters: [x, y], vertex: 3, clips: [b, c]}\nstart: m\n"
        "transitions: [{from: \"*\", to: r, allow: false}, {from: m, to: r, via: c}]\n"
        "joints: {Hips: {at: [0, 1, 0]}}\n");
}

// Only parses: the files that a fuzzed manifest names are not opened.
static bool manifest_accepts(const uint8_t *bytes, size_t size) {
    km_manifest manifest;
    km_status status = km_manifest_read(fuzz_write("input.yaml", bytes, size), &manifest, &(km_error){0});
    km_source source = km_manifest_release(&manifest);
    for (uint32_t m = 0; status == KM_OK && m < source.motion_count; m++) {
        require(source.start < source.motion_count && source.motions[m].clip_count > 0);
        require(source.motions[m].clips[source.motions[m].clip_count - 1] < source.clip_count);
    }
    km_source_free(&source);
    return status == KM_OK;
}

static km_buffer bvh_seed(void) {
    return text("HIERARCHY\nROOT Hips\n{\nOFFSET 0 1 0\nCHANNELS 6 Xposition Yposition Zposition Zrotation "
                "Xrotation Yrotation\n"
                "JOINT a:b c\n{\nOFFSET 0 2 0\nCHANNELS 1 Yrotation\nEnd Site\n{\nOFFSET 1 0 0\n}\n}\n}\n"
                "MOTION\nFrames: 2\nFrame Time: .04\n0 1 0 0 0 0 0\n0 1 2 10 20 30 -4e1\n");
}

static bool bvh_accepts(const uint8_t *bytes, size_t size) {
    km_rig rig = {0};
    km_status status = km_bvh_read(fuzz_write("input.bvh", bytes, size), NULL, &rig, &(km_error){0});
    km_rig_free(&rig);
    return status == KM_OK;
}

static km_buffer take_seed(void) {
    char *take = jogger_text((jogger){1}, (jogger_file){0.1f, 30, .opens_with_t_pose = true});
    km_buffer bytes = text(take);
    free(take);
    return bytes;
}

// As a server treats a client's take, up to its first frames.
static bool take_accepts(const uint8_t *bytes, size_t size) {
    km_rehearsal *rehearsal = KM_NEW(km_rehearsal, 1);
    rehearsal->errand.entry = fuzz_catalog()->entries;
    rehearsal->mends = size % 2;
    km_buffer_append(&rehearsal->file, bytes, size);
    bool is_accepted = km_rehearse(&rehearsal->errand) == KM_OK;
    km_player player;
    km_player_start(&player, rehearsal->errand.entry->character);
    for (int i = 0; is_accepted && i < 3; i++) {
        km_step step;
        int16_t points[3 * 2 * PUPPET_MOST_VERTICES];
        km_act_step(rehearsal->act, &player, 1.0f / PUPPET_FPS, &step);
        km_act_blend(rehearsal->act, &step, points);
        require(isfinite(step.pose.placement.x + step.pose.placement.z + step.pose.placement.heading));
    }
    km_rehearsal_free(rehearsal);
    return is_accepted;
}

static km_buffer script_seed(void) {
    return text(
        "# A tour\n0 motion move speed=1 turn=-2\n1 set speed=2e0\n1.5 path 0,0 1,2 speed=1\n2 goto 1,1\n"
        "3 head heading=90\n4 reach 1,2,3\n5 end\n");
}

static bool script_accepts(const uint8_t *bytes, size_t size) {
    km_script script;
    if (km_script_read(fuzz_write("input.txt", bytes, size), &script, &(km_error){0}) != KM_OK) {
        return false;
    }
    for (size_t i = 0; i < script.line_count; i++) {
        const km_script_line *line = &script.lines[i];
        require(line->seconds >= 0 && line->seconds <= script.end_seconds);
        require(line->command.value_count <= KM_MAX_PARAMETERS &&
                line->command.point_count <= KM_MAX_PATH_POINTS);
    }
    km_script_free(&script);
    return true;
}

const fuzz_target fuzz_file_targets[] = {
    {"obj", obj_seed, obj_accepts},
    {"mtl", mtl_seed, mtl_accepts},
    {"ply", ply_seed, ply_accepts},
    {"binary-ply", binary_ply_seed, ply_accepts},
    {"pc2", pc2_seed, pc2_accepts},
    {"mdd", mdd_seed, mdd_accepts},
    {"manifest", manifest_seed, manifest_accepts},
    {"bvh", bvh_seed, bvh_accepts},
    {"take", take_seed, take_accepts},
    {"script", script_seed, script_accepts},
    {0},
};
