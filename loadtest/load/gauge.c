#include "loadtest/load/gauge.h"

#include "base/clock.h"

#include <math.h>

static double number_after(const char *text, const char *label) {
    const char *place = strcasestr(text, label);
    double number = place ? strtod(place + strlen(label), NULL) : NAN;
    return isfinite(number) ? number : NAN;
}

static size_t on_bytes(km_channel *channel, const uint8_t *bytes, size_t size) {
    char *text = km_format("%.*s", (int)size, (const char *)bytes);
    const char *body = strstr(text, "\r\n\r\n");
    if (body && (double)strlen(body + 4) >= number_after(text, "\ncontent-length:")) {
        ((km_load_gauge *)channel)->reading =
            (km_reading){km_clock_seconds(), number_after(body, "\nprocess_cpu_seconds_total "),
                         number_after(body, "\nprocess_resident_memory_bytes ")};
        km_channel_close(channel);
    }
    free(text);
    return 0;
}

static void on_end(km_channel *channel, const char *cause) {
    (void)channel, (void)cause; // A proxy may well hide /metrics. The report then leaves those figures out.
}

void km_load_gauge_read(km_load_gauge *gauge, uv_loop_t *loop, const km_target *target) {
    *gauge = (km_load_gauge){{on_bytes, on_end, target->trust}, {NAN, NAN, NAN}};
    km_channel_open(
        &gauge->channel, loop, target->address,
        km_format("GET /metrics HTTP/1.1\r\nHost: %s\r\nConnection: close\r\n\r\n", target->url.authority));
}
