#include "character/takes.h"

#include "base/fail.h"
#include "base/memory.h"

static const float LARGEST_VALUE = 1e7f;
enum { LONGEST_BRIDGE = 1024 };

km_status km_takes_require(const km_sections *data, km_error *error) {
    return data->takes_count > 0
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_INVALID,
                         "%s was built without a surface motion graph. See \"graph\" in its manifest",
                         data->summary->name);
}

void km_takes_reach(const km_bridge *bridges, size_t bridge_count, uint32_t take_count, uint32_t take,
                    uint32_t pose, uint32_t *earliest) {
    for (uint32_t t = 0; t < take_count; t++) {
        earliest[t] = t == take ? pose : KM_NONE;
    }
    for (bool grows = true; grows;) {
        grows = false;
        for (const km_bridge *b = bridges; b != bridges + bridge_count; b++) {
            if (earliest[b->from] <= b->departure && b->landing < earliest[b->to]) {
                earliest[b->to] = b->landing;
                grows = true;
            }
        }
    }
}

// The same backwards: for each take, how many of its first poses lead to one.
static void find_ways_back(const km_bridge *bridges, size_t bridge_count, uint32_t take_count, uint32_t take,
                           uint32_t pose, uint32_t *ends) {
    for (uint32_t t = 0; t < take_count; t++) {
        ends[t] = t == take ? pose + 1 : 0;
    }
    for (bool grows = true; grows;) {
        grows = false;
        for (const km_bridge *b = bridges; b != bridges + bridge_count; b++) {
            if (b->landing < ends[b->to] && ends[b->from] <= b->departure) {
                ends[b->from] = b->departure + 1;
                grows = true;
            }
        }
    }
}

void km_takes_core(const km_bridge *bridges, size_t bridge_count, uint32_t take_count,
                   km_pose_range *ranges) {
    uint32_t *firsts = KM_NEW(uint32_t, take_count), *ends = KM_NEW(uint32_t, take_count);
    uint64_t most = 1; // A pose on no loop is a set of one.
    memset(ranges, 0, take_count * sizeof *ranges);
    for (size_t i = 0; i < bridge_count; i++) {
        const km_bridge *b = &bridges[i];
        if (b->landing >= ranges[b->to].first && b->landing < ranges[b->to].end) {
            continue;
        }
        km_takes_reach(bridges, bridge_count, take_count, b->to, b->landing, firsts);
        find_ways_back(bridges, bridge_count, take_count, b->to, b->landing, ends);
        uint64_t size = 0;
        for (uint32_t t = 0; t < take_count; t++) {
            size += ends[t] > firsts[t] ? ends[t] - firsts[t] : 0;
        }
        for (uint32_t t = 0; size > most && t < take_count; t++) {
            ranges[t] = ends[t] > firsts[t] ? (km_pose_range){firsts[t], ends[t]} : (km_pose_range){0};
        }
        most = KM_MAX(most, size);
    }
    free(firsts);
    free(ends);
}

static bool is_amount(float value) {
    return value >= 0 && value <= LARGEST_VALUE;
}

static bool bridge_is_sound(const km_sections *data, const km_bridge *b) {
    return b->from < data->takes_count && b->to < data->takes_count &&
           b->departure < km_take_pose_count(data, b->from) && b->landing < km_take_pose_count(data, b->to) &&
           b->frames >= 1 && b->frames <= LONGEST_BRIDGE && fabsf(b->turn) <= 2 * KM_PI &&
           is_amount(b->metres) && is_amount(b->cost) && is_amount(b->gap);
}

bool km_takes_are_sound(const km_sections *data) {
    bool good = data->takes_count <= data->motions_count - data->summary->named_motion_count &&
                data->bridges_count <= KM_MAX_BRIDGES;
    for (uint32_t t = 0; good && t < data->takes_count; t++) {
        const km_motion *motion = &data->motions[km_take_motion(data, t)];
        const km_take_record *take = &data->takes[t];
        good = motion->flags == 0 && motion->node_count == 1 && motion->axis_count == 0 &&
               take->frame_count > 0 && take->frame_count <= motion->phase_count &&
               take->first_frame < UINT32_MAX - motion->phase_count;
    }
    for (size_t i = 0; good && i < data->bridges_count; i++) {
        good = bridge_is_sound(data, &data->bridges[i]);
    }
    return good;
}

km_take_info *km_takes_describe(const km_sections *data) {
    km_take_info *infos = KM_NEW(km_take_info, data->takes_count);
    km_pose_range *ranges = KM_NEW(km_pose_range, data->takes_count);
    km_takes_core(data->bridges, data->bridges_count, (uint32_t)data->takes_count, ranges);
    for (uint32_t t = 0; t < data->takes_count; t++) {
        const km_take_record *take = &data->takes[t];
        bool goes_round =
            take->flags & KM_TAKE_CLOSES && ranges[t].first == 0 && ranges[t].end + 1 >= take->frame_count;
        uint32_t end = goes_round ? take->frame_count : KM_MIN(ranges[t].end, take->frame_count);
        infos[t] = (km_take_info){km_take_name(data, t), take->first_frame, take->frame_count,
                                  take->first_frame + ranges[t].first, end - ranges[t].first};
    }
    free(ranges);
    return infos;
}
