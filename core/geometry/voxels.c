#include "geometry/voxels.h"

#include "base/memory.h"

km_voxels km_voxels_create(km_vec3 origin, float side, const uint32_t size[3]) {
    km_voxels voxels = {origin, side, {size[0], size[1], size[2]}};
    voxels.fill = KM_NEW(uint8_t, km_voxel_count(&voxels));
    return voxels;
}

void km_voxels_free(km_voxels *voxels) {
    free(voxels->fill);
    *voxels = (km_voxels){0};
}

km_solid km_solid_of(const km_voxels *voxels) {
    size_t total = km_voxel_count(voxels), count = 0;
    for (size_t i = 0; i < total; i++) {
        count += km_voxel_is_solid(voxels, i);
    }
    km_solid solid = {.indices = KM_NEW(uint32_t, count), .offsets = KM_NEW(km_vec3, count)};
    double sum[3] = {0};
    for (size_t i = 0; i < total; i++) {
        if (km_voxel_is_solid(voxels, i)) {
            km_vec3 place = km_voxel_place(voxels, i);
            sum[0] += place.x;
            sum[1] += place.y;
            sum[2] += place.z;
            solid.indices[solid.count] = (uint32_t)i;
            solid.offsets[solid.count++] = place;
        }
    }
    double divisor = KM_MAX(solid.count, 1);
    km_vec3 centre = {sum[0] / divisor, sum[1] / divisor, sum[2] / divisor};
    solid.side = voxels->side;
    solid.centre = km_world_of_grid(voxels, centre);
    for (uint32_t i = 0; i < solid.count; i++) {
        solid.offsets[i] = km_scale(km_subtract(solid.offsets[i], centre), voxels->side);
    }
    return solid;
}

void km_solid_free(km_solid *solid) {
    free(solid->indices);
    free(solid->offsets);
    *solid = (km_solid){0};
}
