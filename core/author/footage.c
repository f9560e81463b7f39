#include "author/footage.h"

km_crossing km_bridge_cross(const km_footage *takes, const km_bridge *bridge, int frame) {
    const km_footage *from = &takes[bridge->from], *to = &takes[bridge->to];
    int frames = (int)bridge->frames;
    km_crossing crossing = {{km_phase_step(bridge->departure, frame, from->pose_count, false),
                             km_phase_step(bridge->landing, frame - frames, to->pose_count, false)},
                            km_smoothstep((float)frame / (float)frames)};
    float share = frames == 1 ? crossing.share : km_smoothstep(((float)frame + 0.5f) / (float)frames);
    bool is_waiting = (int64_t)bridge->landing + frame < frames;
    crossing.stride =
        km_stride_add(km_stride_add((km_stride){0}, from->strides[crossing.poses[0]], 1 - share),
                      to->strides[crossing.poses[1]], is_waiting ? 0 : share);
    return crossing;
}
