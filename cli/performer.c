#include "cli/performer.h"

#include "base/fail.h"
#include "base/notify.h"
#include "drive/lookup.h"
#include "formats/file_kind.h"
#include "formats/mocap.h"

km_status km_read_performer(const km_arguments *arguments, const char *path, bool mends, km_mocap *mocap,
                            km_error *error) {
    size_t count = 0;
    while (km_option_each(arguments, "--joint", count)) {
        count++;
    }
    const char **aliases = KM_NEW(const char *, count);
    for (size_t i = 0; i < count; i++) {
        aliases[i] = km_option_each(arguments, "--joint", i);
    }
    km_status status =
        km_mocap_read(path, &(km_mocap_options){aliases, count, mends, &km_console_progress}, mocap, error);
    free((void *)aliases);
    return status;
}

// A clip of the character's own may be named like one.
static bool names_a_bvh_file(const km_character *character, const char *name) {
    bool is_file = km_file_kind_of(name) == KM_FILE_BVH;
    for (uint32_t take = 0; take < character->info.take_count; take++) {
        is_file &= strcmp(km_character_take(character, take).name, name) != 0;
    }
    return is_file;
}

km_status km_find_skeletal_key(const km_arguments *arguments, const km_character *character, km_key_frame key,
                               km_key_frame *found, km_error *error) {
    *found = key;
    if (!names_a_bvh_file(character, key.clip)) {
        return KM_OK;
    }
    km_mocap mocap;
    km_lookalike match = {0};
    KM_TRY(km_read_performer(arguments, key.clip, true, &mocap, error));
    km_status status = key.frame < mocap.frame_count
                           ? km_look_up_pose(character, &mocap, key.frame, &match, error)
                           : KM_FAIL(error, KM_ERROR_INVALID, "%s has no frame %u; it has 0 to %u", key.clip,
                                     key.frame, mocap.frame_count - 1);
    free(mocap.frames);
    KM_TRY(status);
    *found = (km_key_frame){km_character_take(character, match.take).name, match.frame};
    km_notify(&km_console_progress, match.unlikeness > KM_UNLIKE ? KM_NOTICE_WARNING : KM_NOTICE_FACT,
              "the frame most like %s:%u is %s:%u, whose joints are %.0f cm off", key.clip, key.frame,
              found->clip, found->frame, 100 * match.unlikeness * character->info.height);
    return KM_OK;
}
