#include "codec/vertex_model.h"

#include "base/fail.h"
#include "codec/varint.h"
#include "codec/vertex_format.h"

#include <stdlib.h>
#include <string.h>
#include <zstd.h>

enum { LEAST_POINT_BYTES = 2 * KM_NEIGHBOURS };

static km_status damaged(km_error *error, const char *cause) {
    return KM_FAIL(error, KM_ERROR_FORMAT, "the vertex stream's model is damaged: %s", cause);
}

static km_status read_header(km_byte_reader *reader, km_vertex_model *model, km_error *error) {
    uint32_t version = km_read_varint(reader);
    if (version > KM_VERTEX_VERSION) {
        return KM_FAIL(error, KM_ERROR_VERSION, "the vertex stream has version %u, but this program reads %d",
                       version, KM_VERTEX_VERSION);
    }
    model->point_count = km_read_varint(reader);
    model->group_count = km_groups_of(model->point_count);
    model->rms_error = km_read_varint(reader);
    model->worst_error = km_read_varint(reader);
    model->tier_count = km_read_varint(reader);
    if (reader->failed || version == 0 || model->point_count == 0 ||
        model->point_count > KM_MAX_STREAM_POINTS || model->rms_error > KM_MAX_LENGTH ||
        model->worst_error > KM_MAX_LENGTH || model->tier_count > KM_MAX_TIERS) {
        return damaged(error, "its header is cut off or out of range");
    }
    return KM_OK;
}

static km_status read_tiers(km_byte_reader *reader, km_vertex_model *model, km_error *error) {
    uint32_t end_group = 0;
    for (km_tier *tier = model->tiers; tier < model->tiers + model->tier_count; tier++) {
        tier->end_group = km_read_varint(reader);
        tier->step = km_read_varint(reader);
        if (reader->failed || tier->end_group <= end_group || tier->step > KM_MAX_LENGTH) {
            return damaged(error, "a tier is cut off or out of range");
        }
        end_group = tier->end_group;
    }
    return end_group == model->group_count ? KM_OK : damaged(error, "its tiers do not cover its points");
}

static km_status read_predictors(km_byte_reader *reader, km_vertex_model *model, km_error *error) {
    // Checked first, so that a few bytes cannot ask for much memory.
    if ((size_t)(reader->end - reader->next) / LEAST_POINT_BYTES + KM_GROUP < model->point_count) {
        return damaged(error, "it is cut off");
    }
    model->groups = calloc(model->group_count, sizeof *model->groups);
    if (!model->groups) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "no memory for a model of %u points", model->point_count);
    }
    for (uint32_t point = KM_GROUP; point < model->point_count; point++) {
        km_group_predictor *group = &model->groups[point / KM_GROUP];
        uint32_t member = point % KM_GROUP, neighbour = 0;
        for (int k = 0; k < KM_NEIGHBOURS; k++) {
            neighbour += km_read_varint(reader);
            if (neighbour >= point - member) {
                return damaged(error, "a point is predicted from one that is not in an earlier group");
            }
            group->neighbours[k / 2][member][k % 2] = neighbour;
            group->weights[k / 2][member][k % 2] = (int16_t)((km_read_byte(reader) ^ 0x80) - 0x80);
        }
    }
    if (reader->failed) {
        return damaged(error, "it is cut off");
    }
    return reader->next == reader->end ? KM_OK : damaged(error, "bytes follow its end");
}

static km_status read_model(const uint8_t *bytes, size_t size, km_vertex_model *model, km_error *error) {
    if (size < KM_VERTEX_MAGIC_SIZE || memcmp(bytes, KM_VERTEX_MAGIC, KM_VERTEX_MAGIC_SIZE) != 0) {
        return damaged(error, "it does not start with " KM_VERTEX_MAGIC);
    }
    km_byte_reader reader = {.next = bytes + KM_VERTEX_MAGIC_SIZE, .end = bytes + size};
    KM_TRY(read_header(&reader, model, error));
    KM_TRY(read_tiers(&reader, model, error));
    return read_predictors(&reader, model, error);
}

km_status km_vertex_model_open(const uint8_t *bytes, size_t size, km_vertex_model **model, km_error *error) {
    *model = calloc(1, sizeof **model);
    if (!*model) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "no memory for the vertex stream's model");
    }
    km_status status = read_model(bytes, size, *model, error);
    if (status != KM_OK) {
        km_vertex_model_close(*model);
        *model = NULL;
    }
    return status;
}

void km_vertex_model_close(km_vertex_model *model) {
    if (model) {
        free(model->groups);
        free(model);
    }
}

uint32_t km_vertex_model_point_count(const km_vertex_model *model) {
    return model->point_count;
}

uint32_t km_vertex_model_point_stride(const km_vertex_model *model) {
    return (model->point_count + 31) & ~31U;
}

size_t km_vertex_model_frame_bound(const km_vertex_model *model) {
    return KM_MAX_FRAME_HEADER + ZSTD_compressBound(km_corrections_bound(model->point_count));
}
