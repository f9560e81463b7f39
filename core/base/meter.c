#include "base/meter.h"

#include "base/clock.h"
#include "base/notify.h"

static const double SECONDS_BETWEEN_LINES = 3;

void km_meter_start(km_meter *meter, const km_progress *progress, const char *what, uint32_t total) {
    double now = km_clock_seconds();
    *meter = (km_meter){progress, what, total, now, 0, now};
    km_notify(progress, KM_NOTICE_STEP, "%s (%u)", what, total);
}

void km_meter_tick(km_meter *meter) {
    uint32_t done = ++meter->done;
    double now = km_clock_seconds(), last = meter->last_told;
    if (done >= meter->total || now - last < SECONDS_BETWEEN_LINES ||
        !atomic_compare_exchange_strong(&meter->last_told, &last, now)) {
        return;
    }
    double left = (now - meter->start) * (meter->total - done) / done;
    km_notify(meter->progress, KM_NOTICE_STEP, "%s: %u of %u, about %.0f %s to go", meter->what, done,
              meter->total, left < 120 ? left : left / 60, left < 120 ? "s" : "min");
}
