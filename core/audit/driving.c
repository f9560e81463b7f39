#include "audit/driving.h"

enum { PAPERS_FPS = 25 };

void km_drive_tally_add(km_drive_tally *tally, const km_driven_frame *frame) {
    km_yaw yaw = km_yaw_of(frame->placement.heading * KM_RADIANS_PER_DEGREE);
    for (int j = 0; j < KM_JOINT_COUNT; j++) {
        km_vec3 miss = km_turn(yaw, km_subtract(frame->reached.joints[j], frame->given.joints[j]));
        double distance = km_length(miss),
               difference = tally->frames > 0 ? km_distance(miss, tally->misses.joints[j]) : 0;
        tally->joint_distances[j] += distance;
        tally->joint_differences[j] += difference;
        tally->distances += distance / KM_JOINT_COUNT;
        tally->differences += difference / KM_JOINT_COUNT;
        tally->fit_distances +=
            km_distance(frame->reached.joints[j], frame->wanted.joints[j]) / KM_JOINT_COUNT;
        tally->misses.joints[j] = miss;
    }
    if (frame->unlikeness > KM_UNLIKE) {
        tally->first_unlike = tally->unlike_frames++ == 0 ? tally->frames : tally->first_unlike;
        tally->last_unlike = tally->frames;
    }
    tally->links += frame->is_linked;
    tally->frames++;
}

double km_drive_tally_rate(const km_drive_tally *tally, double differences, float fps) {
    return tally->frames > 1 ? 100 * differences / (tally->frames - 1) * fps / PAPERS_FPS : 0;
}
