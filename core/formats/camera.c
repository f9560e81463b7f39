#include "formats/camera.h"

#include "base/memory.h"
#include "formats/bounds.h"
#include "geometry/cramer.h"

static const float WIDEST_DEGREES = 88;
static const double ROTATION_SLACK = 0.02; // Rotations are often printed with three or four digits.

km_vec3 km_lens_distort(const km_lens *lens, km_vec3 direction) {
    const float *k = lens->terms;
    float x = direction.x, y = direction.y, r2 = x * x + y * y;
    if (!(r2 <= lens->reach)) {
        return (km_vec3){NAN, NAN, NAN};
    }
    if (lens->kind == KM_LENS_FISHEYE) {
        float r = sqrtf(r2), angle = atanf(r), a2 = angle * angle;
        float scale = r > 0 ? angle * (1 + a2 * (k[0] + a2 * (k[1] + a2 * (k[2] + a2 * k[3])))) / r : 1;
        return (km_vec3){x * scale, y * scale, 1};
    }
    float radial = (1 + r2 * (k[KM_K1] + r2 * (k[KM_K2] + r2 * k[KM_K3]))) /
                   (1 + r2 * (k[KM_K4] + r2 * (k[KM_K5] + r2 * k[KM_K6])));
    return (km_vec3){
        x * radial + 2 * k[KM_P1] * x * y + k[KM_P2] * (r2 + 2 * x * x) + r2 * (k[KM_S1] + r2 * k[KM_S2]),
        y * radial + 2 * k[KM_P2] * x * y + k[KM_P1] * (r2 + 2 * y * y) + r2 * (k[KM_S3] + r2 * k[KM_S4]), 1};
}

// A fitted polynomial turns back outside the picture, where it would show things that are beside the camera.
static float reach_of(km_lens lens) {
    lens.reach = INFINITY;
    float tangent = 0, radius = 0;
    for (int quarters = 1; quarters <= 4 * WIDEST_DEGREES; quarters++) {
        float next = tanf((float)quarters / 4 * KM_RADIANS_PER_DEGREE);
        float next_radius = km_lens_distort(&lens, (km_vec3){next, 0, 1}).x;
        if (!(next_radius > radius)) {
            break;
        }
        tangent = next, radius = next_radius;
    }
    return tangent * tangent;
}

km_lens km_lens_of(km_lens_kind kind, const double *terms, size_t count) {
    km_lens lens = {kind == KM_LENS_FISHEYE ? kind : KM_LENS_PINHOLE};
    for (size_t i = 0; i < count; i++) {
        lens.terms[i] = (float)fmax(fmin(terms[i], KM_MAX_COORDINATE), -KM_MAX_COORDINATE);
        lens.kind = terms[i] != 0 ? kind : lens.kind;
    }
    lens.reach = reach_of(lens);
    return lens;
}

// RQ decomposition, by Gram-Schmidt from the last row up.
bool km_camera_of_matrix(const double matrix[12], km_camera *camera) {
    double scale = hypot(hypot(matrix[8], matrix[9]), matrix[10]);
    float m[12];
    for (int i = 0; i < 12; i++) {
        if (!(fabs(matrix[i] / scale) < (double)KM_MAX_COORDINATE * KM_MAX_COORDINATE)) {
            return false;
        }
        m[i] = (float)(matrix[i] / scale);
    }
    km_vec3 x = {m[0], m[1], m[2]}, y = {m[4], m[5], m[6]}, z = {m[8], m[9], m[10]};
    float centre_x = km_dot(x, z), centre_y = km_dot(y, z);
    y = km_add_scaled(y, z, -centre_y);
    float skew = km_dot(x, km_normalize(y));
    x = km_add_scaled(km_add_scaled(x, z, -centre_x), km_normalize(y), -skew);
    *camera = (km_camera){.axes = {km_normalize(x), km_normalize(y), z},
                          .focal_x = km_length(x),
                          .focal_y = km_length(y),
                          .skew = skew,
                          .centre_x = centre_x + 0.5f,
                          .centre_y = centre_y + 0.5f};
    km_vec3 t = {0, (m[7] - centre_y * m[11]) / camera->focal_y, m[11]};
    t.x = (m[3] - skew * t.y - centre_x * t.z) / camera->focal_x;
    camera->position = km_scale(km_apply(camera->axes, t), -1);
    return camera->focal_x >= 1 && camera->focal_y >= 1 && km_is_usable_position(camera->position) &&
           camera->focal_x + camera->focal_y < KM_MAX_COORDINATE;
}

bool km_camera_of_parts(const double k[9], const double r[9], const double t[3], km_camera *camera) {
    double matrix[12] = {0};
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            double dot = r[3 * i] * r[3 * j] + r[3 * i + 1] * r[3 * j + 1] + r[3 * i + 2] * r[3 * j + 2];
            if (!(fabs(dot - (i == j)) < ROTATION_SLACK)) {
                return false;
            }
            for (int column = 0; column < 4; column++) {
                matrix[4 * i + column] += k[3 * i + j] * (column < 3 ? r[3 * j + column] : t[j]);
            }
        }
    }
    return k[6] == 0 && k[7] == 0 && km_camera_of_matrix(matrix, camera);
}

void km_camera_matrix(const km_camera *camera, float matrix[12]) {
    km_vec3 rows[] = {km_apply(camera->axes, (km_vec3){camera->focal_x, camera->skew, camera->centre_x}),
                      km_apply(camera->axes, (km_vec3){0, camera->focal_y, camera->centre_y}),
                      camera->axes.z};
    for (int i = 0; i < 3; i++) {
        memcpy(matrix + 4 * i, &rows[i], sizeof rows[i]);
        matrix[4 * i + 3] = -km_dot(rows[i], camera->position);
    }
}

km_camera km_camera_to_world(km_camera camera, km_coordinates coordinates) {
    km_coordinates turn = {1, coordinates.up};
    camera.position = km_to_world(coordinates, camera.position);
    camera.axes = (km_matrix){km_to_world(turn, camera.axes.x), km_to_world(turn, camera.axes.y),
                              km_to_world(turn, camera.axes.z)};
    return camera;
}

km_camera km_camera_resized(km_camera camera, uint32_t width, uint32_t height) {
    float across = (float)width / (float)camera.width, down = (float)height / (float)camera.height;
    camera.focal_x *= across, camera.skew *= across, camera.centre_x *= across;
    camera.focal_y *= down, camera.centre_y *= down;
    camera.width = width, camera.height = height;
    return camera;
}

bool km_cameras_focus(const km_camera *cameras, uint32_t count, km_vec3 *focus) {
    static const float LEAST_DETERMINANT = 1e-3f; // That of two lines that meet at four degrees.
    km_matrix m = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    km_vec3 b = {0};
    for (uint32_t i = 0; i < count; i++) {
        km_vec3 d = cameras[i].axes.z, p = cameras[i].position, share = km_scale(d, -1 / (float)count);
        m = (km_matrix){km_add_scaled(m.x, share, d.x), km_add_scaled(m.y, share, d.y),
                        km_add_scaled(m.z, share, d.z)};
        b = km_add_scaled(b, km_add_scaled(p, d, -km_dot(p, d)), 1 / (float)count);
    }
    return km_cramer_solve(m, b, LEAST_DETERMINANT, focus);
}

km_vec3 km_camera_ray(const km_camera *camera, float x, float y) {
    float down = (y - camera->centre_y) / camera->focal_y;
    return km_apply(camera->axes,
                    (km_vec3){(x - camera->centre_x - camera->skew * down) / camera->focal_x, down, 1});
}
