#include "formats/number.h"

#include "formats/bounds.h"

#include <strings.h>

enum {
    LARGEST_EXACT_POWER = 22, // Of ten, in a double.
    LARGEST_POWER = 400,      // Beyond any double.
};

// One more digit still fits 64 bits.
static const uint64_t MANTISSA_ROOM = 1000000000000000000U;

// One exact product or quotient rounds correctly (Clinger 1990).
static double scale_by_power_of_ten(uint64_t mantissa, int64_t power) {
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (power <= 0 && power >= -LARGEST_EXACT_POWER) {
        return (double)mantissa / powers[-power];
    }
    if (power > 0 && power <= LARGEST_EXACT_POWER) {
        return (double)mantissa * powers[power];
    }
    return mantissa == 0 ? 0 : (double)mantissa * pow(10, (double)KM_MIN(power, LARGEST_POWER));
}

// "nan", "nan(ind)", "inf", "Infinity", and what follows "1." in Microsoft's "1.#QNAN" and "1.#INF".
static const char *scan_non_finite(const char *text, double *value) {
    text += *text == '#';
    if (strncasecmp(text, "inf", 3) == 0) {
        *value = INFINITY;
    } else if (strncasecmp(text, "nan", 3) == 0 || strncmp(text, "QNAN", 4) == 0 ||
               strncmp(text, "IND", 3) == 0) {
        *value = NAN;
    } else {
        return NULL;
    }
    return text + strcspn(text, " \t\n");
}

const char *km_scan_number(const char *text, double *value) {
    bool negative = *text == '-';
    const char *start = text + (negative || *text == '+');
    const char *at = start;
    uint64_t mantissa = 0;
    int64_t power = 0;
    for (; km_is_digit(*at); at++) {
        if (mantissa < MANTISSA_ROOM) {
            mantissa = mantissa * 10 + (uint64_t)(*at - '0');
        } else {
            power++;
        }
    }
    if (at == start ? (*at == '.' || *at == ',') && km_is_digit(at[1])
                    : *at == '.' || (*at == ',' && km_is_digit(at[1]))) {
        for (at++; km_is_digit(*at); at++) {
            if (mantissa < MANTISSA_ROOM) {
                mantissa = mantissa * 10 + (uint64_t)(*at - '0');
                power--;
            }
        }
    }
    if (at == start || (*at == '#' && at[-1] == '.')) {
        return scan_non_finite(at, value);
    }
    if (*at == 'e' || *at == 'E') {
        int64_t exponent = 0;
        at = km_scan_integer(at + 1, &exponent);
        power += exponent;
    }
    double magnitude = scale_by_power_of_ten(mantissa, power);
    *value = negative ? -magnitude : magnitude;
    return at;
}

const char *km_parse_typed_number(const char *text, double *value) {
    const char *end = km_scan_number(text, value);
    if (!end || *end != '\0' || isnan(*value)) {
        return "is not a number";
    }
    if (fabs(*value) > KM_MAX_COORDINATE) {
        return "is too large";
    }
    const char *comma = strchr(text, ',');
    if (comma && end - comma == 4 && fabs(*value) >= 1) {
        return "could be read in two ways; write it with a decimal point, or with no comma";
    }
    return NULL;
}

void km_append_text(km_buffer *text, const char *part) {
    km_buffer_append(text, part, strlen(part));
}

static void append_digits(km_buffer *text, uint64_t value, size_t least_digits) {
    char digits[20];
    size_t start = sizeof digits;
    while (value > 0 || sizeof digits - start < least_digits) {
        digits[--start] = (char)('0' + value % 10);
        value /= 10;
    }
    km_buffer_append(text, digits + start, sizeof digits - start);
}

void km_append_integer(km_buffer *text, uint64_t value) {
    append_digits(text, value, 1);
}

void km_append_decimal(km_buffer *text, float value) {
    enum { PLACES = 6, ONE = 1000000 };
    uint64_t millionths = (uint64_t)llround(fabs((double)value) * ONE);
    if (value < 0 && millionths > 0) {
        km_append_text(text, "-");
    }
    km_append_integer(text, millionths / ONE);
    if (millionths % ONE > 0) {
        km_append_text(text, ".");
        append_digits(text, millionths % ONE, PLACES);
    }
}
