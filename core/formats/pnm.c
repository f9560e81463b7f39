#include "formats/pnm.h"

#include "base/fail.h"
#include "formats/byte_order.h"
#include "formats/number.h"
#include "formats/pixels.h"
#include "formats/text.h"

typedef enum encoding { TEXT_BITS, TEXT_NUMBERS, PACKED_BITS, INTEGERS, FLOATS } encoding;

typedef struct reader {
    const uint8_t *at, *end;
    encoding encoding;
    int64_t width, height, channels, white;
    bool is_little_endian; // Of floats.
} reader;

bool km_is_pnm(const uint8_t *bytes, size_t size) {
    return size > 2 && bytes[0] == 'P' && bytes[1] && strchr("1234567fF", bytes[1]) &&
           (bytes[2] <= ' ' || bytes[2] == '#');
}

static void skip_comment(reader *r) {
    while (r->at < r->end && *r->at != '\n' && *r->at != '\r') {
        r->at++;
    }
}

static void skip_space(reader *r) {
    while (r->at < r->end && (*r->at <= ' ' || *r->at == '#')) {
        *r->at == '#' ? skip_comment(r) : (void)r->at++;
    }
}

static km_word take_word(reader *r) {
    km_word word = {0};
    skip_space(r);
    for (size_t i = 0; i + 1 < sizeof word.text && r->at<r->end && * r->at> ' ' && *r->at != '#'; i++) {
        word.text[i] = (char)*r->at++;
    }
    return word;
}

// -1 if the next word is no whole number.
static int64_t take_integer(reader *r) {
    km_word word = take_word(r);
    int64_t value;
    const char *end = km_scan_integer(word.text, &value);
    return end && !*end ? value : -1;
}

static void read_pam_header(reader *r) {
    for (km_word key = take_word(r); *key.text && strcmp(key.text, "ENDHDR") != 0; key = take_word(r)) {
        int64_t *field = strcmp(key.text, "WIDTH") == 0    ? &r->width
                         : strcmp(key.text, "HEIGHT") == 0 ? &r->height
                         : strcmp(key.text, "DEPTH") == 0  ? &r->channels
                         : strcmp(key.text, "MAXVAL") == 0 ? &r->white
                                                           : NULL;
        if (field) {
            *field = take_integer(r);
        }
    }
}

static void read_header(reader *r, char type) {
    r->encoding = type == '1'   ? TEXT_BITS
                  : type <= '3' ? TEXT_NUMBERS
                  : type == '4' ? PACKED_BITS
                  : type <= '7' ? INTEGERS
                                : FLOATS;
    if (type == '7') {
        read_pam_header(r);
        return;
    }
    r->channels = strchr("36F", type) ? 3 : 1;
    r->width = take_integer(r);
    r->height = take_integer(r);
    r->white = r->encoding == FLOATS ? UINT8_MAX : strchr("14", type) ? 1 : take_integer(r);
    r->is_little_endian = r->encoding == FLOATS && take_word(r).text[0] == '-';
}

// For text, the least that it could take.
static int64_t raster_bytes(const reader *r) {
    int64_t sample = r->encoding == FLOATS ? 4 : r->encoding == INTEGERS && r->white > UINT8_MAX ? 2 : 1;
    return r->height * (r->encoding == PACKED_BITS ? (r->width + 7) / 8 : r->width * r->channels * sample);
}

// One white space ends the header, but a program on Windows may have made two of it.
static void enter_raster(reader *r) {
    if (r->at < r->end && *r->at == '#') {
        skip_comment(r);
    }
    r->at += r->end - r->at >= raster_bytes(r) + 2 && r->at[0] == '\r' && r->at[1] == '\n';
    r->at += r->at < r->end;
}

static int64_t take_float(reader *r) {
    float light = km_load_float(r->at, r->is_little_endian ? KM_LITTLE_ENDIAN : KM_BIG_ENDIAN);
    r->at += sizeof light;
    return light > 0 ? lrintf(km_srgb_of_linear(KM_MIN(light, 1)) * UINT8_MAX) : 0;
}

// Negative if it is missing or no number. A set bit is black.
static int64_t take_sample(reader *r, uint32_t x) {
    int64_t value;
    switch (r->encoding) {
    case TEXT_BITS:
        skip_space(r);
        return r->at < r->end && (*r->at == '0' || *r->at == '1') ? '1' - *r->at++ : -1;
    case TEXT_NUMBERS:
        return take_integer(r);
    case PACKED_BITS:
        value = !(*r->at >> (7 - x % 8) & 1);
        r->at += x % 8 == 7 || x + 1 == r->width;
        return value;
    case INTEGERS:
        value = *r->at++;
        return r->white > UINT8_MAX ? value << 8 | *r->at++ : value;
    default:
        return take_float(r);
    }
}

static bool take_pixel(reader *r, uint32_t x, uint8_t *rgba) {
    uint8_t samples[4] = {0};
    for (int64_t k = 0; k < r->channels; k++) {
        int64_t value = take_sample(r, x);
        if (value < 0 || value > r->white) {
            return false;
        }
        samples[k] = (uint8_t)(r->white == UINT8_MAX ? value : (value * UINT8_MAX + r->white / 2) / r->white);
    }
    for (int k = 0; k < 3; k++) {
        rgba[k] = samples[r->channels < 3 ? 0 : k];
    }
    rgba[3] = r->channels % 2 ? UINT8_MAX : samples[r->channels - 1];
    return true;
}

km_status km_pnm_decode(const char *name, const uint8_t *bytes, size_t size, km_pixels *pixels,
                        km_error *error) {
    reader r = {bytes + 2, bytes + size};
    read_header(&r, (char)bytes[1]);
    if (r.width < 0 || r.height < 0 || r.channels < 1 || r.channels > 4 || r.white < 1 ||
        r.white > UINT16_MAX) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s: the image's header is damaged or cut off", name);
    }
    KM_TRY(km_image_check_sides(name, r.width, r.height, error));
    enter_raster(&r);
    if (r.end - r.at < raster_bytes(&r)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s: the image is damaged or cut off (too few pixels)", name);
    }
    km_pixels image = km_pixels_create((uint32_t)r.width, (uint32_t)r.height);
    for (uint32_t y = 0; y < image.height; y++) {
        for (uint32_t x = 0; x < image.width; x++) {
            if (!take_pixel(&r, x, km_pixel(&image, x, r.encoding == FLOATS ? image.height - 1 - y : y))) {
                free(image.rgba);
                return KM_FAIL(error, KM_ERROR_FORMAT, "%s: the image is damaged or cut off (in row %u)",
                               name, y);
            }
        }
    }
    *pixels = image;
    return KM_OK;
}
