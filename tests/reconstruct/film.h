// Films a coloured mesh from a ring of cameras, and writes what a studio would have.
#ifndef KM_TESTS_RECONSTRUCT_FILM_H
#define KM_TESTS_RECONSTRUCT_FILM_H

#include "formats/camera.h"
#include "formats/image.h"

// Zero gives the default.
typedef struct test_film {
    const km_mesh *mesh;     // In the world. Its colours or textures are shown unlit.
    const km_frames *frames; // The mesh's vertices in each frame. If NULL, there is one frame.
    uint32_t camera_count;   // 8. They stand at two heights, just far enough away to see every frame whole.
    uint32_t width, height;  // 480 by 360.
    bool has_green_screen;   // If not, the backdrop is grey and silhouettes are written.
    float distortion;        // The lenses' k1.

    // If given, the colour of the point that is at `rest` in the mesh.
    km_vec3 (*paint)(km_vec3 rest);
} test_film;

// Writes studio.yaml, camN.txt, camN/0000.ppm and camN_mask/0000.pgm in `folder`, and for each frame its true
// mesh as truth/0000.ply, with a character.yaml that names the studio. Returns the path of studio.yaml, which
// is released with free().
char *test_film_write(const test_film *film, const char *folder);

// The same among the test's files. The path lasts as long as the program.
const char *test_film_studio(const test_film *film, const char *name);

km_camera test_film_camera(const test_film *film, uint32_t index);

// One picture of a frame. Its alpha is the share of each pixel that the mesh covers.
km_pixels test_film_picture(const test_film *film, const km_camera *camera, uint32_t frame);

// A pattern with detail from 2 to 20 cm, and no green like the screen's.
km_vec3 test_film_pattern(km_vec3 rest);

#endif
