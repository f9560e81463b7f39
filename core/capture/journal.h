// Finished pieces of a long job, kept on disk: they need no memory, and outlast an interruption.
#ifndef KM_CAPTURE_JOURNAL_H
#define KM_CAPTURE_JOURNAL_H

#include "base/memory.h"

#include <kinemesh/error.h>

#include <stdbool.h>

// A hidden folder of records, each known by a kind (a plain word) and a number. All calls but opening and
// closing are thread-safe.
typedef struct km_journal km_journal;

// Makes `folder` if need be. Records that were kept under another `fingerprint` are dropped, so it must stand
// for all the input and every setting. Fails if another process has the journal open.
km_status km_journal_open(const char *folder, uint64_t fingerprint, km_journal **journal, km_error *error);

// The records are deleted if the job `is_done`. Harmless on NULL.
void km_journal_close(km_journal *journal, bool is_done);

// Replaces the record, whole or not at all.
km_status km_journal_put(km_journal *journal, const char *kind, uint32_t number, const void *bytes,
                         size_t size, km_error *error);

// Appends the record to `bytes`, which may be NULL. False if it is absent or damaged.
bool km_journal_get(const km_journal *journal, const char *kind, uint32_t number, km_buffer *bytes);

// For a record that was put and has a known size. Fails if it has been lost since.
km_status km_journal_read(const km_journal *journal, const char *kind, uint32_t number, void *bytes,
                          size_t size, km_error *error);

// Folds more into a fingerprint: bytes, or a file's name, size and date.
uint64_t km_fingerprint(uint64_t fingerprint, const void *bytes, size_t size);
uint64_t km_fingerprint_file(uint64_t fingerprint, const char *path);

#endif
