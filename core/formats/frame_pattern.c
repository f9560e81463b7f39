#include "formats/frame_pattern.h"

#include "formats/number.h"

#include <strings.h>

bool km_frame_pattern_find(const char *name, km_frame_pattern *pattern) {
    int found = 0;
    for (const char *mark = strchr(name, '%'); mark; mark = strchr(mark + 1, '%')) {
        const char *at = mark + 1 + (mark[1] == '0');
        int digits = km_is_digit(*at) ? *at++ - '0' : 1;
        if (*at == 'd') {
            *pattern = (km_frame_pattern){name, (int)(mark - name), KM_MAX(digits, 1), at + 1};
            found++;
        }
    }
    return found == 1;
}

char *km_frame_pattern_path(const km_frame_pattern *pattern, const char *folder, uint32_t frame) {
    return km_format("%s/%.*s%0*u%s", folder, pattern->before_length, pattern->before, pattern->digits, frame,
                     pattern->after);
}

bool km_frame_pattern_matches(const km_frame_pattern *pattern, const char *name) {
    size_t before = (size_t)pattern->before_length;
    size_t after = strlen(pattern->after);
    size_t length = strlen(name);
    return length > before + after && strncasecmp(name, pattern->before, before) == 0 &&
           strspn(name + before, "0123456789") >= length - before - after &&
           strcasecmp(name + length - after, pattern->after) == 0;
}
