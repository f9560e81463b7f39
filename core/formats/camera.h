// A calibrated camera: where it stands, and where in its picture a point appears.
#ifndef KM_FORMATS_CAMERA_H
#define KM_FORMATS_CAMERA_H

#include "base/rotation.h"
#include "formats/coordinates.h"

// In OpenCV's order.
enum { KM_K1, KM_K2, KM_P1, KM_P2, KM_K3, KM_K4, KM_K5, KM_K6, KM_S1, KM_S2, KM_S3, KM_S4, KM_LENS_TERMS };

typedef enum km_lens_kind {
    KM_LENS_PINHOLE,
    KM_LENS_BROWN,  // Brown (1966), with OpenCV's rational and thin-prism terms.
    KM_LENS_FISHEYE // Kannala and Brandt (2006). The first four terms are k1 to k4.
} km_lens_kind;

typedef struct km_lens {
    km_lens_kind kind;
    float terms[KM_LENS_TERMS];
    float reach; // The squared tangent beyond which the model folds back into the picture.
} km_lens;

// The top left pixel's centre is at (0.5, 0.5).
typedef struct km_camera {
    km_vec3 position;
    km_matrix axes; // Right, down and forward. They are a mirror image if the calibration's world is.
    float focal_x, focal_y, skew, centre_x, centre_y; // Pixels.
    km_lens lens;
    uint32_t width, height; // 0 if the calibration does not say.
} km_camera;

// `count` is at most KM_LENS_TERMS. A Brown lens whose terms are all zero becomes a pinhole.
km_lens km_lens_of(km_lens_kind kind, const double *terms, size_t count);

// From a 3x4 matrix, row by row, that puts the top left pixel's centre at (0, 0). False if it is singular or
// not finite.
bool km_camera_of_matrix(const double matrix[12], km_camera *camera);

// The same from K, R and t, where a point appears at K (R x + t). Also false if R is no rotation.
bool km_camera_of_parts(const double k[9], const double r[9], const double t[3], km_camera *camera);

// The 3x4 matrix of the camera without its lens. The third row gives depth.
void km_camera_matrix(const km_camera *camera, float matrix[12]);

// The camera in metres with Y up.
km_camera km_camera_to_world(km_camera camera, km_coordinates coordinates);

// The same view at another number of pixels.
km_camera km_camera_resized(km_camera camera, uint32_t width, uint32_t height);

// The point nearest to the lines that the cameras look along. False if those are nearly parallel.
bool km_cameras_focus(const km_camera *cameras, uint32_t count, km_vec3 *focus);

// Where the lens takes the direction (x, y, 1).
km_vec3 km_lens_distort(const km_lens *lens, km_vec3 direction);

// x and y in pixels, and z the depth. All are NaN for a point behind the camera or beyond its lens's reach.
static inline km_vec3 km_camera_project(const km_camera *camera, km_vec3 point) {
    km_vec3 p = km_apply_transposed(camera->axes, km_subtract(point, camera->position));
    if (!(p.z > 0)) {
        return (km_vec3){NAN, NAN, NAN};
    }
    km_vec3 d = {p.x / p.z, p.y / p.z, 1};
    d = camera->lens.kind == KM_LENS_PINHOLE ? d : km_lens_distort(&camera->lens, d);
    return (km_vec3){camera->focal_x * d.x + camera->skew * d.y + camera->centre_x,
                     camera->focal_y * d.y + camera->centre_y, p.z * d.z};
}

static inline bool km_camera_shows(const km_camera *camera, km_vec3 pixel) {
    return pixel.x >= 0 && pixel.y >= 0 && pixel.x < (float)camera->width && pixel.y < (float)camera->height;
}

// How wide a pixel is at a depth.
static inline float km_pixel_width(const km_camera *camera, float depth) {
    return depth / camera->focal_y;
}

// The direction of depth 1 that appears at a pixel, not counting the lens.
km_vec3 km_camera_ray(const km_camera *camera, float x, float y);

#endif
