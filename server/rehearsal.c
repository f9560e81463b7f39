#include "server/rehearsal.h"

#include "base/fail.h"

// Seconds. With more, the path would be settled in blocks that a tick feels.
static const float TAKE_LOOKAHEAD = 1;
enum { MOST_FRAMES = 1 << 16 }; // At the character's rate: 13 MB.

static void note_warning(void *context, km_notice kind, const char *line) {
    km_rehearsal *rehearsal = context;
    if (kind == KM_NOTICE_WARNING && rehearsal->warning_count < KM_MOST_WARNINGS) {
        km_error_set(&rehearsal->warnings[rehearsal->warning_count++], KM_OK, "%s", line);
    }
}

static km_status read_take(km_rehearsal *rehearsal, km_mocap *take) {
    const char **aliases = KM_NEW(const char *, rehearsal->aliases.size);
    km_mocap_options options = {aliases, 0, rehearsal->mends, &(km_progress){note_warning, rehearsal}};
    for (size_t at = 0; at < rehearsal->aliases.size; at += strlen(aliases[options.alias_count++]) + 1) {
        aliases[options.alias_count] = (const char *)rehearsal->aliases.bytes + at;
    }
    km_mocap mocap;
    km_error *error = &rehearsal->errand.error;
    km_status status = km_mocap_parse(
        "the take", (km_mapped_file){rehearsal->file.bytes, rehearsal->file.size}, &options, &mocap, error);
    free((void *)aliases);
    KM_TRY(status);
    float fps = rehearsal->errand.entry->info->fps, seconds = (float)mocap.frame_count / mocap.fps;
    if (seconds * fps > MOST_FRAMES) {
        status = KM_FAIL(error, KM_ERROR_LIMIT, "the take lasts %.0f s, but the most is %.0f", seconds,
                         MOST_FRAMES / fps);
    } else {
        *take = km_mocap_resample(&mocap, fps);
    }
    free(mocap.frames);
    return status;
}

km_status km_rehearse(km_server_errand *errand) {
    km_rehearsal *rehearsal = (km_rehearsal *)errand;
    bool is_live = rehearsal->samples.size > 0;
    km_mocap take = {0};
    KM_TRY(is_live ? KM_OK : read_take(rehearsal, &take));
    const km_repertoire *repertoire = km_catalog_repertoire(errand->entry);
    km_physique performer;
    km_status status = km_anatomy_size_up(
        &repertoire->anatomy, is_live ? (const km_skeleton *)rehearsal->samples.bytes : take.frames,
        is_live ? rehearsal->samples.size / sizeof(km_skeleton) : take.frame_count, &performer,
        &errand->error);
    if (status != KM_OK) {
        free(take.frames);
        return status;
    }
    km_cue cue = is_live ? km_cue_for_joints(errand->entry->info->fps) : km_cue_of_take(take);
    rehearsal->frame_count = take.frame_count;
    rehearsal->act =
        km_act_create(repertoire, km_follower_create(repertoire, &performer, cue,
                                                     is_live ? rehearsal->lookahead : TAKE_LOOKAHEAD));
    return KM_OK;
}

void km_rehearsal_free(km_rehearsal *rehearsal) {
    if (rehearsal) {
        km_buffer_free(&rehearsal->file);
        km_buffer_free(&rehearsal->aliases);
        km_buffer_free(&rehearsal->samples);
        km_act_free(rehearsal->act);
        free(rehearsal);
    }
}
