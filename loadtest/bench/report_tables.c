#include "loadtest/bench/report.h"

static void print_heading(const char *title, const char *second_column) {
    printf("%-24s %9s %9s %7s %7s %9s %8s %8s", title, second_column, "bytes", "RMS mm", "max mm", "set-up",
           "encode", "decode");
}

static void print_figures(const km_trial *trial) {
    printf(" %9.1f %7.3f %7.2f %9zu %8.1f %8.1f", trial->frame_bytes, trial->rms_mm, trial->max_mm,
           trial->setup_bytes, trial->times.encode, trial->times.decode);
}

static void print_served(const km_trial *trial) {
    printf("%-24s %9s", trial->codec->name, km_kernels_name(trial->kernels));
    print_figures(trial);
    printf(" %8.1f\n", trial->times.blend);
}

static void print_name_and_setting(const km_trial *trial) {
    printf("%-24s ", trial->codec->name);
    if (trial->codec->knob == KM_KNOB_GRID) {
        printf("%6.3f mm", trial->setting);
    } else if (trial->codec->knob == KM_KNOB_PRECISION) {
        printf("%6.0f/16", trial->setting);
    } else {
        printf("%9s", "exact");
    }
}

static void print_matched(const km_measurement *measurement) {
    char title[32];
    snprintf(title, sizeof title, "At %.3g mm RMS", measurement->target_mm);
    print_heading(title, "step");
    putchar('\n');
    for (size_t index = 0; index < measurement->codec_count; index++) {
        print_name_and_setting(&measurement->matched[index]);
        print_figures(&measurement->matched[index]);
        putchar('\n');
    }
    for (size_t index = 0; index < measurement->codec_count; index++) {
        if (measurement->matched[index].rms_mm > measurement->target_mm) {
            printf("%s misses this error even at its finest step.\n",
                   measurement->matched[index].codec->name);
        }
    }
}

static void print_curves(const km_measurement *measurement) {
    printf("\n%-24s %9s %9s %7s %7s\n", "Rate and error", "step", "bytes", "RMS mm", "max mm");
    for (size_t index = 0; index < measurement->codec_count; index++) {
        for (size_t point = 0; point < measurement->curves[index].count; point++) {
            const km_trial *trial = &measurement->curves[index].points[point];
            print_name_and_setting(trial);
            printf(" %9.1f %7.3f %7.2f\n", trial->frame_bytes, trial->rms_mm, trial->max_mm);
        }
    }
}

void km_report_tables(const km_measurement *measurement) {
    const km_played *frames = measurement->frames;
    printf("%zu frames of %u points, each a blend of %.1f reference frames.\n"
           "Bytes are a frame's, without headers; set-up is bytes sent once; times are microseconds a "
           "frame.\n\n",
           frames->count, frames->info->point_count, frames->blend_terms);
    print_heading("As served", "kernels");
    printf(" %8s\n", "blend");
    if (measurement->best.kernels != KM_KERNELS_SCALAR) {
        print_served(&measurement->best);
    }
    print_served(&measurement->scalar);
    if (measurement->basis.codec) {
        print_served(&measurement->basis);
    }
    printf("The player's step takes %.1f. The vertex stream's first frame has %zu bytes. ", frames->step_time,
           measurement->best.first_frame_bytes);
    if (measurement->basis.codec) {
        printf("The basis has %u components.\n\n", frames->info->component_count);
    } else {
        printf("There is no basis.\n\n");
    }
    print_matched(measurement);
    printf("\nAgainst meshoptimizer + zstd: %.2f of its bytes at that error; as served, blending and "
           "encoding take %.2f\n"
           "of its time to encode (scalar: %.2f).\n",
           km_bytes_ratio(measurement), km_cpu_ratio(measurement, &measurement->best),
           km_cpu_ratio(measurement, &measurement->scalar));
    if (measurement->swept) {
        print_curves(measurement);
    }
}
