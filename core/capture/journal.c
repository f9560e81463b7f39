#include "capture/journal.h"

#include "base/fail.h"
#include "base/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

// A record's file is its bytes and then their hash, which is seeded by the fingerprint. So the records of
// another job look damaged, and nothing else need tell them apart.
struct km_journal {
    char *path;
    DIR *listing; // Holds the lock.
    uint64_t fingerprint;
};

uint64_t km_fingerprint(uint64_t fingerprint, const void *bytes, size_t size) {
    return XXH3_64bits_withSeed(bytes, size, fingerprint);
}

uint64_t km_fingerprint_file(uint64_t fingerprint, const char *path) {
    struct stat facts = {0};
    stat(path, &facts);
    int64_t numbers[] = {facts.st_size, facts.st_mtim.tv_sec, facts.st_mtim.tv_nsec};
    return km_fingerprint(km_fingerprint(fingerprint, path, strlen(path)), numbers, sizeof numbers);
}

static km_status lock(km_journal *journal, const char *folder, km_error *error) {
    KM_TRY(km_folder_make(folder, error));
    KM_TRY(km_folder_make(journal->path, error));
    journal->listing = opendir(journal->path);
    if (!journal->listing) {
        return KM_FAIL(error, KM_ERROR_IO, "cannot open %s: %s", journal->path, strerror(errno));
    }
    if (flock(dirfd(journal->listing), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        return KM_FAIL(error, KM_ERROR_IO, "another kinemesh is writing to %s", folder);
    }
    return KM_OK;
}

km_status km_journal_open(const char *folder, uint64_t fingerprint, km_journal **journal, km_error *error) {
    *journal = KM_NEW(km_journal, 1);
    (*journal)->path = km_format("%s/.unfinished", folder);
    (*journal)->fingerprint = km_fingerprint(fingerprint, KM_VERSION, sizeof KM_VERSION);
    km_status status = lock(*journal, folder, error);
    if (status != KM_OK) {
        km_journal_close(*journal, false);
        *journal = NULL;
    }
    return status;
}

void km_journal_close(km_journal *journal, bool is_done) {
    if (!journal) {
        return;
    }
    if (journal->listing) {
        for (struct dirent *entry; is_done && (entry = readdir(journal->listing));) {
            unlinkat(dirfd(journal->listing), entry->d_name, 0);
        }
        if (is_done) {
            rmdir(journal->path);
        }
        closedir(journal->listing);
    }
    free(journal->path);
    free(journal);
}

static char *record_path(const km_journal *journal, const char *kind, uint32_t number) {
    return km_format("%s/%s-%u", journal->path, kind, number);
}

km_status km_journal_put(km_journal *journal, const char *kind, uint32_t number, const void *bytes,
                         size_t size, km_error *error) {
    char *path = record_path(journal, kind, number);
    km_new_file file;
    km_status status = km_new_file_open(path, &file, error);
    free(path);
    KM_TRY(status);
    uint64_t hash = km_fingerprint(journal->fingerprint, bytes, size);
    if (size > 0) {
        fwrite(bytes, 1, size, file.stream);
    }
    fwrite(&hash, sizeof hash, 1, file.stream);
    return km_new_file_commit(&file, error);
}

bool km_journal_get(const km_journal *journal, const char *kind, uint32_t number, km_buffer *bytes) {
    char *path = record_path(journal, kind, number);
    km_mapped_file file;
    km_status status = km_file_map(path, &file, NULL);
    free(path);
    if (status != KM_OK) {
        return false;
    }
    uint64_t hash = 0;
    bool is_whole = file.size >= sizeof hash;
    if (is_whole) {
        size_t size = file.size - sizeof hash;
        memcpy(&hash, file.bytes + size, sizeof hash);
        is_whole = hash == km_fingerprint(journal->fingerprint, file.bytes, size);
        if (is_whole && bytes) {
            km_buffer_append(bytes, file.bytes, size);
        }
    }
    km_file_unmap(&file);
    return is_whole;
}

km_status km_journal_read(const km_journal *journal, const char *kind, uint32_t number, void *bytes,
                          size_t size, km_error *error) {
    km_buffer record = {0};
    bool is_there = km_journal_get(journal, kind, number, &record) && record.size == size;
    if (is_there && record.bytes) {
        memcpy(bytes, record.bytes, size);
    }
    km_buffer_free(&record);
    return is_there ? KM_OK
                    : KM_FAIL(error, KM_ERROR_IO, "%s/%s-%u was removed or damaged; run the command again",
                              journal->path, kind, number);
}
