// Films a mesh, or a part of a point cache on it, and prints the path of the studio.yaml.
#include "tests/reconstruct/film.h"
#include "formats/mesh_file.h"
#include "tests/support/frames.h"
#include "tests/support/test.h"

#include <unistd.h>

static const char usage[] =
    "usage: kinemesh-film [-a CACHE.pc2] [-f FIRST] [-n FRAMES] [-c CAMERAS] [-w WIDTH] "
    "[-g(reen screen)] [-p(attern)] MESH FOLDER\n";

int main(int count, char **words) {
    km_mesh mesh;
    test_film film = {&mesh};
    const char *cache = NULL;
    uint32_t first = 0, most = UINT32_MAX;
    int flag;
    while ((flag = getopt(count, words, "a:f:n:c:w:gp")) != -1 && flag != '?') {
        uint32_t number = optarg ? (uint32_t)strtoul(optarg, NULL, 10) : 0;
        cache = flag == 'a' ? optarg : cache;
        first = flag == 'f' ? number : first;
        most = flag == 'n' ? number : most;
        film.camera_count = flag == 'c' ? number : film.camera_count;
        film.width = flag == 'w' ? number : film.width;
        film.has_green_screen |= flag == 'g';
        film.paint = flag == 'p' ? test_film_pattern : film.paint;
    }
    if (flag == '?' || count - optind != 2) {
        fputs(usage, stderr);
        return 2;
    }
    km_error error;
    assert_ok(km_mesh_read_with_materials(words[optind], NULL, &mesh, &error), error);
    km_frames frames = cache ? test_read_cache_part(cache, first, most) : (km_frames){0};
    require(!cache || frames.vertex_count == mesh.vertex_count);
    film.frames = cache ? &frames : NULL;
    film.height = film.width * 3 / 4;
    char *studio = test_film_write(&film, words[optind + 1]);
    puts(studio);
    free(studio), km_frames_free(&frames), km_mesh_free(&mesh);
    return 0;
}
