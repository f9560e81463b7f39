// An open character, as the rest of the core sees it.
#ifndef KM_CHARACTER_PRIVATE_H
#define KM_CHARACTER_PRIVATE_H

#include "base/cpu.h"
#include "base/file.h"
#include "character/layout.h"

#include <kinemesh/pose.h>

struct km_character {
    km_mapped_file file;
    km_sections data;
    km_character_info info;
    km_take_info *takes;
};

// km_pose_blend(), with a choice of kernels.
void km_pose_blend_with(km_kernels kernels, const km_character *character, const km_pose *pose,
                        int16_t *points);

#endif
