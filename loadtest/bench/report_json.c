#include "cli/cli.h"
#include "loadtest/bench/report.h"

static json_t *size_and_error(const km_trial *trial) {
    json_t *object = json_pack("{sf sf sf}", "frame_bytes", trial->frame_bytes, "rms_mm", trial->rms_mm,
                               "max_mm", trial->max_mm);
    if (trial->codec->knob == KM_KNOB_GRID) {
        json_object_set_new(object, "grid_mm", json_real(trial->setting));
    } else if (trial->codec->knob == KM_KNOB_PRECISION) {
        json_object_set_new(object, "precision", json_integer((json_int_t)trial->setting));
    }
    return object;
}

static json_t *times(const km_trial *trial) {
    return json_pack("{sf sf sf}", "blend_us", trial->times.blend, "encode_us", trial->times.encode,
                     "decode_us", trial->times.decode);
}

static json_t *whole_trial(const km_trial *trial) {
    json_t *object = size_and_error(trial);
    json_object_set_new(object, "setup_bytes", json_integer((json_int_t)trial->setup_bytes));
    json_object_update_new(object, times(trial));
    return object;
}

static json_t *served_vertex_stream(const km_measurement *measurement) {
    const km_trial *by_kernels[] = {&measurement->scalar, &measurement->best};
    json_t *object = size_and_error(&measurement->best);
    json_object_update_new(object, json_pack("{sI sI sf}", "key_frame_bytes",
                                             (json_int_t)measurement->best.first_frame_bytes, "model_bytes",
                                             (json_int_t)measurement->best.setup_bytes, "step_us",
                                             measurement->frames->step_time));
    for (size_t index = 0; index < 2; index++) {
        json_t *stages = times(by_kernels[index]);
        json_object_set_new(stages, "cpu_ratio", json_real(km_cpu_ratio(measurement, by_kernels[index])));
        json_object_set_new(object, km_kernels_name(by_kernels[index]->kernels), stages);
    }
    return object;
}

static json_t *codec(const km_measurement *measurement, size_t index) {
    const km_trial *trial = &measurement->matched[index];
    json_t *object = whole_trial(trial);
    json_object_set_new(object, "meets_target", json_boolean(trial->rms_mm <= measurement->target_mm));
    if (measurement->swept) {
        json_t *points = json_array();
        for (size_t point = 0; point < measurement->curves[index].count; point++) {
            json_array_append_new(points, size_and_error(&measurement->curves[index].points[point]));
        }
        json_object_set_new(object, "curve", points);
    }
    return object;
}

void km_report_json(const km_measurement *measurement) {
    const km_played *frames = measurement->frames;
    json_t *codecs = json_object();
    for (size_t index = 0; index < measurement->codec_count; index++) {
        json_object_set_new(codecs, measurement->matched[index].codec->key, codec(measurement, index));
    }
    json_t *basis = measurement->basis.codec ? whole_trial(&measurement->basis) : NULL;
    if (basis) {
        json_object_set_new(basis, "components", json_integer(frames->info->component_count));
    }
    km_print_json(json_pack(
        "{sI sI sf ss so so? sf so sf sf}", "points", (json_int_t)frames->info->point_count, "frames",
        (json_int_t)frames->count, "blend_terms", frames->blend_terms, "kernels",
        km_kernels_name(measurement->best.kernels), "kinemesh", served_vertex_stream(measurement),
        "kinemesh_basis", basis, "target_rms_mm", measurement->target_mm, "codecs", codecs, "bytes_ratio",
        km_bytes_ratio(measurement), "cpu_ratio", km_cpu_ratio(measurement, &measurement->best)));
}
