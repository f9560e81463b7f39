#include "formats/new_sequence.h"

#include "base/fail.h"
#include "base/file.h"
#include "formats/file_kind.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

typedef enum place { FINAL, STAGED, SET_ASIDE } place;

// Here companions count as frames.
static char *frame_path(const km_new_sequence *sequence, place where, uint32_t frame) {
    if (where != FINAL) {
        bool is_companion = frame < sequence->companion_count;
        return km_format("%s/%s-%s%u", sequence->staging, where == STAGED ? "new" : "old",
                         is_companion ? "beside-" : "",
                         is_companion ? frame : frame - sequence->companion_count);
    }
    return frame < sequence->companion_count
               ? km_format("%s/%s", sequence->folder, sequence->companions[frame])
               : km_frame_pattern_path(&sequence->pattern, sequence->folder,
                                       frame - sequence->companion_count);
}

static km_status refuse_frame(const km_new_sequence *sequence, uint32_t frame, int cause, km_error *error) {
    char *path = frame_path(sequence, FINAL, frame);
    km_error_set(error, KM_ERROR_IO, "%s: cannot write it: %s", path, strerror(cause));
    free(path);
    return KM_ERROR_IO;
}

char *km_existing_part(const char *folder) {
    char *part = km_format("%s", folder);
    while (!km_path_exists(part) && strcmp(part, ".") != 0 && strcmp(part, "/") != 0) {
        char *parent = km_folder_of(part);
        free(part);
        part = parent;
    }
    return part;
}

km_status km_new_sequence_open(const char *folder, km_frame_pattern pattern, km_new_sequence *sequence,
                               km_error *error) {
    *sequence = (km_new_sequence){.folder = folder, .pattern = pattern};
    char *existing = km_existing_part(folder);
    char *staging = km_format("%s/.kinemesh-XXXXXX", existing);
    free(existing);
    sequence->staging = mkdtemp(staging);
    if (!sequence->staging) {
        refuse_frame(sequence, 0, errno, error);
        free(staging);
        return KM_ERROR_IO;
    }
    return KM_OK;
}

static km_status stage(km_new_sequence *sequence, uint32_t frame, const void *bytes, size_t size,
                       km_error *error) {
    char *path = frame_path(sequence, STAGED, frame);
    FILE *stream = fopen(path, "wbe");
    bool written = stream && (size == 0 || fwrite(bytes, 1, size, stream) == size);
    written = stream && fclose(stream) == 0 && written;
    km_status status = written ? KM_OK : refuse_frame(sequence, frame, errno, error);
    free(path);
    sequence->count += written;
    return status;
}

km_status km_new_sequence_add_companion(km_new_sequence *sequence, const char *name, const void *bytes,
                                        size_t size, km_error *error) {
    sequence->companions = km_reallocate(sequence->companions, sequence->companion_count + 1, sizeof name);
    sequence->companions[sequence->companion_count++] = km_format("%s", name);
    return stage(sequence, sequence->companion_count - 1, bytes, size, error);
}

km_status km_new_sequence_add(km_new_sequence *sequence, const km_buffer *bytes, km_error *error) {
    return stage(sequence, sequence->count, bytes->bytes, bytes->size, error);
}

// Returns 0 or an errno.
static int move_frame(const km_new_sequence *sequence, uint32_t frame, place from, place to) {
    char *old_path = frame_path(sequence, from, frame);
    char *new_path = frame_path(sequence, to, frame);
    int cause = km_is_folder(old_path) ? EISDIR : rename(old_path, new_path) == 0 ? 0 : errno;
    free(old_path);
    free(new_path);
    return cause;
}

static void undo_moves(const km_new_sequence *sequence, uint32_t failed_frame) {
    for (uint32_t frame = 0; frame <= failed_frame; frame++) {
        if (frame < failed_frame) {
            move_frame(sequence, frame, FINAL, STAGED);
        }
        move_frame(sequence, frame, SET_ASIDE, FINAL);
    }
}

km_status km_new_sequence_commit(km_new_sequence *sequence, km_error *error) {
    KM_TRY(km_folder_make(sequence->folder, error));
    for (uint32_t frame = 0; frame < sequence->count; frame++) {
        int cause = move_frame(sequence, frame, FINAL, SET_ASIDE);
        if (cause == 0 || cause == ENOENT) {
            cause = move_frame(sequence, frame, STAGED, FINAL);
        }
        if (cause != 0) {
            undo_moves(sequence, frame);
            return refuse_frame(sequence, frame, cause, error);
        }
    }
    // Left there, the tail of an earlier and longer run would play as a part of this one.
    uint32_t frame = sequence->count;
    while (move_frame(sequence, frame, FINAL, SET_ASIDE) == 0) {
        frame++;
    }
    return KM_OK;
}

void km_new_sequence_close(km_new_sequence *sequence) {
    DIR *staging = sequence->staging ? opendir(sequence->staging) : NULL;
    if (staging) {
        for (struct dirent *entry; (entry = readdir(staging)) != NULL;) {
            unlinkat(dirfd(staging), entry->d_name, 0);
        }
        closedir(staging);
        rmdir(sequence->staging);
    }
    free(sequence->staging);
    for (uint32_t i = 0; i < sequence->companion_count; i++) {
        free(sequence->companions[i]);
    }
    free(sequence->companions);
    *sequence = (km_new_sequence){0};
}
