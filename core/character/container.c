#include "character/container.h"

#include "base/fail.h"
#include "base/memory.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "character files are used in place");

// As in PNG, these bytes do not survive a transfer in text mode.
static const char MAGIC[8] = {'\x89', 'K', 'M', 'C', '\r', '\n', '\x1a', '\n'};
enum { ALIGNMENT = 64 };

typedef struct header {
    char magic[8];
    uint32_t version;
    uint32_t section_count;
    uint64_t size;     // Of the whole file.
    uint64_t checksum; // XXH3 of everything after the header.
} header;

typedef struct entry {
    char tag[4];
    uint32_t record_size;
    uint64_t offset, count;
} entry;

typedef struct piece {
    const void *bytes;
    size_t size;
} piece;

km_status km_container_write(const char *path, const km_sections *sections, km_error *error) {
#define ENTRY(name, tag, type)                                                                               \
    {{(tag)[0], (tag)[1], (tag)[2], (tag)[3]}, sizeof(type), 0, sections->name##_count},
#define CONTENT(name, tag, type) sections->name,
    entry table[] = {KM_SECTIONS(ENTRY)};
    const void *contents[] = {KM_SECTIONS(CONTENT)};
    static const char zeros[ALIGNMENT];

    header head = {.version = KM_FILE_VERSION, .section_count = KM_COUNT_OF(table)};
    memcpy(head.magic, MAGIC, sizeof MAGIC);
    head.size = sizeof head + sizeof table;
    piece pieces[2 + 2 * KM_COUNT_OF(table)] = {{&head, sizeof head}, {table, sizeof table}};
    for (size_t i = 0; i < KM_COUNT_OF(table); i++) {
        piece padding = {zeros, -head.size % ALIGNMENT};
        piece content = {table[i].count ? contents[i] : zeros, table[i].count * table[i].record_size};
        table[i].offset = head.size + padding.size;
        head.size = table[i].offset + content.size;
        pieces[2 + 2 * i] = padding;
        pieces[3 + 2 * i] = content;
    }
    XXH3_state_t hash;
    XXH3_INITSTATE(&hash);
    XXH3_64bits_reset(&hash);
    for (size_t i = 1; i < KM_COUNT_OF(pieces); i++) {
        XXH3_64bits_update(&hash, pieces[i].bytes, pieces[i].size);
    }
    head.checksum = XXH3_64bits_digest(&hash);

    km_new_file file;
    KM_TRY(km_new_file_open(path, &file, error));
    for (size_t i = 0; i < KM_COUNT_OF(pieces); i++) {
        fwrite(pieces[i].bytes, 1, pieces[i].size, file.stream);
    }
    return km_new_file_commit(&file, error);
}

static km_status check_header(km_mapped_file file, km_error *error) {
    if (file.size < sizeof MAGIC || memcmp(file.bytes, MAGIC, sizeof MAGIC) != 0) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "not a character file. Make one with \"kinemesh build\".");
    }
    if (file.size < sizeof(header)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "cut off inside its header, after %zu bytes.", file.size);
    }
    const header *head = (const header *)file.bytes;
    if (head->version > KM_FILE_VERSION) {
        return KM_FAIL(error, KM_ERROR_VERSION,
                       "format version %u, but this Kinemesh reads up to version %d. Upgrade Kinemesh.",
                       head->version, KM_FILE_VERSION);
    }
    if (head->size != file.size) {
        return KM_FAIL(
            error, KM_ERROR_FORMAT, "%s: %zu bytes, but its header says %llu. Copy or build it again.",
            file.size < head->size ? "cut off" : "damaged", file.size, (unsigned long long)head->size);
    }
    if (head->version == 0 || head->section_count > (file.size - sizeof *head) / sizeof(entry) ||
        head->checksum != XXH3_64bits(head + 1, file.size - sizeof *head)) {
        return KM_FAIL(error, KM_ERROR_FORMAT,
                       "damaged: its checksum does not match. Copy or build it again.");
    }
    return KM_OK;
}

static km_status find_section(km_mapped_file file, const char *tag, size_t record_size, const void **records,
                              size_t *count, km_error *error) {
    const header *head = (const header *)file.bytes;
    const entry *table = (const entry *)(head + 1);
    for (const entry *e = table; e != table + head->section_count; e++) {
        if (memcmp(e->tag, tag, sizeof e->tag) != 0) {
            continue;
        }
        if (e->record_size != record_size || e->offset % ALIGNMENT != 0 || e->offset > file.size ||
            e->count > (file.size - e->offset) / record_size) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "damaged: section %s does not fit the file.", tag);
        }
        *records = file.bytes + e->offset;
        *count = e->count;
        return KM_OK;
    }
    *records = file.bytes;
    *count = 0;
    return KM_OK;
}

km_status km_container_read(km_mapped_file file, km_sections *sections, uint64_t *checksum, km_error *error) {
    KM_TRY(check_header(file, error));
    *checksum = ((const header *)file.bytes)->checksum;
    const void *records = NULL;
#define FIND(name, tag, type)                                                                                \
    KM_TRY(find_section(file, tag, sizeof(type), &records, &sections->name##_count, error));                 \
    sections->name = records;
    KM_SECTIONS(FIND)
    return KM_OK;
}

bool km_is_character_file(const char *path) {
    km_mapped_file file;
    if (km_file_map(path, &file, NULL) != KM_OK) {
        return false;
    }
    bool matches = file.size >= sizeof MAGIC && memcmp(file.bytes, MAGIC, sizeof MAGIC) == 0;
    km_file_unmap(&file);
    return matches;
}
