#include "capture/reconstruct/plate.h"

#include "base/parallel.h"

static const float PIXELS_PER_VOXEL = 1.5f; // The fewest that an image is shrunk to.
static const float CLEAR_PIXELS = 1.5f;     // By which silhouettes are often too large.
static const float MOST_GAIN = 1.5f;
enum { MARGIN_PIXELS = 4, EXPOSURE_SAMPLES = 2000, EXPOSURE_ROUNDS = 3 };

static km_plate cut_plate(const km_camera *camera, const km_pixels *image, const km_mesh *mesh, float voxel) {
    km_vec3 *pixels = KM_NEW(km_vec3, mesh->vertex_count);
    float depth = voxel;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        pixels[v] = km_camera_project(camera, mesh->positions[v]);
        depth = fmaxf(depth, pixels[v].z);
    }
    uint32_t step =
        (uint32_t)km_clamp(voxel / km_pixel_width(camera, depth) / PIXELS_PER_VOXEL, 1, KM_MAX_IMAGE_SIDE);
    km_crop crop = km_crop_around(camera, pixels, mesh->vertex_count, (float)(MARGIN_PIXELS * step));
    free(pixels);
    uint32_t width = crop.width / step, height = crop.height / step;
    if (width == 0 || height == 0) {
        return (km_plate){0};
    }
    km_camera cropped = *camera;
    cropped.centre_x -= (float)crop.left, cropped.centre_y -= (float)crop.top;
    cropped.width = width * step, cropped.height = height * step;
    km_plate plate = {km_camera_resized(cropped, width, height),
                      KM_NEW(km_rgb, (size_t)(width + 1) * (height + 1))};
    float share = 1 / ((float)step * (float)step * UINT8_MAX);
    for (uint32_t y = 0; y < cropped.height; y++) {
        for (uint32_t x = 0; x < cropped.width; x++) {
            const uint8_t *p = km_pixel(image, crop.left + x, crop.top + y);
            plate.colours[(size_t)(y / step) * (width + 1) + x / step] += (km_rgb){p[0], p[1], p[2]} * share;
        }
    }
    return plate;
}

typedef struct looking {
    km_plate *plates;
    const km_mesh *mesh;
} looking;

static void look(void *context, size_t index) {
    const looking *l = context;
    km_sight_free(&l->plates[index].sight);
    l->plates[index].sight = km_sight_create(&l->plates[index].camera, l->mesh);
}

void km_plates_look(km_plates *plates, const km_membrane *membrane) {
    km_parallel_for(plates->count, look, &(looking){plates->of, &membrane->mesh});
}

// Every camera sees a limb as a stripe on the backdrop, and those stripes agree best at the limb's axis.
static bool is_clear_of_backdrop(const km_outline *outline, km_vec3 point, float voxel) {
    km_vec3 pixel = km_camera_project(&outline->camera, point);
    return km_camera_shows(&outline->camera, pixel) &&
           km_outline_inset(outline, pixel) >
               voxel + CLEAR_PIXELS * km_pixel_width(&outline->camera, pixel.z);
}

km_witnesses km_plates_witnesses(const km_plates *plates, km_vec3 point, km_vec3 normal) {
    km_witnesses w = {0};
    for (const km_plate *plate = plates->of; plate < plates->of + plates->count; plate++) {
        km_vec3 pixel;
        float cosine = km_sight_cosine(&plate->sight, point, normal, plates->voxel, &pixel);
        uint32_t weakest = 0;
        for (uint32_t k = 1; k < KM_MOST_WITNESSES; k++) {
            weakest = w.weights[k] < w.weights[weakest] ? k : weakest;
        }
        if (cosine * cosine > w.weights[weakest] &&
            is_clear_of_backdrop(plate->outline, point, plates->voxel)) {
            w.count += w.weights[weakest] == 0;
            w.plates[weakest] = plate, w.weights[weakest] = cosine * cosine;
        }
    }
    float total = w.weights[0] + w.weights[1] + w.weights[2] + w.weights[3];
    for (uint32_t k = 0; k < w.count; k++) {
        w.weights[k] /= total;
    }
    return w;
}

// Scales each camera's colours towards what the others see at the same places.
static void even_exposures(const km_plates *plates, const km_membrane *membrane) {
    km_rgb *own = KM_NEW(km_rgb, plates->count), *wanted = KM_NEW(km_rgb, plates->count);
    for (uint32_t v = 0; v < membrane->mesh.vertex_count;
         v += 1 + membrane->mesh.vertex_count / EXPOSURE_SAMPLES) {
        km_vec3 point = membrane->mesh.positions[v];
        km_witnesses w = km_plates_witnesses(plates, point, membrane->normals[v]);
        km_rgb mean = {0};
        for (uint32_t k = 0; k < w.count; k++) {
            km_rgb colour = km_plate_sample(w.plates[k], km_camera_project(&w.plates[k]->camera, point));
            own[w.plates[k] - plates->of] += colour * w.weights[k];
            mean += colour * w.weights[k];
        }
        for (uint32_t k = 0; k < w.count; k++) {
            wanted[w.plates[k] - plates->of] += mean * w.weights[k];
        }
    }
    for (uint32_t i = 0; i < plates->count; i++) {
        const km_plate *plate = &plates->of[i];
        km_rgb gain = (wanted[i] + 1) / (own[i] + 1);
        for (int k = 0; k < 3; k++) {
            gain[k] = km_clamp(gain[k], 1 / MOST_GAIN, MOST_GAIN);
        }
        for (size_t p = 0; p < (size_t)(plate->camera.width + 1) * plate->camera.height; p++) {
            plate->colours[p] *= gain;
        }
    }
    free(own), free(wanted);
}

km_plates km_plates_create(const km_camera *cameras, const km_pixels *images, km_outlines outlines,
                           const km_membrane *membrane, float voxel) {
    km_plates plates = {0, KM_NEW(km_plate, outlines.count), voxel};
    for (uint32_t i = 0; i < outlines.count; i++) {
        if (images[i].rgba && outlines.of[i].area > 0) {
            plates.of[plates.count] = cut_plate(&cameras[i], &images[i], &membrane->mesh, voxel);
            plates.of[plates.count].outline = &outlines.of[i];
            plates.count += plates.of[plates.count].colours != NULL;
        }
    }
    km_plates_look(&plates, membrane);
    for (int round = 0; round < EXPOSURE_ROUNDS; round++) {
        even_exposures(&plates, membrane);
    }
    return plates;
}

void km_plates_free(km_plates *plates) {
    for (uint32_t i = 0; i < plates->count; i++) {
        km_sight_free(&plates->of[i].sight);
        free(plates->of[i].colours);
    }
    free(plates->of);
    *plates = (km_plates){0};
}
