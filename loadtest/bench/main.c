// kinemesh-bench: what a character's frames cost in time and bytes, beside meshoptimizer + zstd.
#include "base/cpu.h"
#include "base/fail.h"
#include "cli/cli.h"
#include "loadtest/bench/measure.h"

#include <getopt.h>
#include <stdio.h>

enum { ROUNDS = 7 }; // Enough that nearly every frame runs once undisturbed on a busy machine.

static const char usage[] = "usage: kinemesh-bench X.kmc --script FILE [--json]\n";
static const char help[] =
    "\nPlays a script on one thread, and reports what a frame costs in time and bytes,\n"
    "beside meshoptimizer + zstd on the same frames.\n\n"
    "  -s, --script FILE  The timed commands to play.\n"
    "  --json             Print JSON instead of a table.\n";

static const char *best_kernels_name(void) {
    return km_best_kernels() == KM_KERNELS_AVX2 ? "avx2" : "scalar";
}

static double cpu_ratio(const km_measurement *result, km_kernel_times times) {
    return (times.blend + times.encode) / result->peer_encode_time;
}

static json_t *times_as_json(const km_measurement *result, km_kernel_times times) {
    return json_pack("{sf sf sf sf}", "blend_us", times.blend, "encode_us", times.encode, "decode_us",
                     times.decode, "cpu_ratio", cpu_ratio(result, times));
}

static json_t *codec_as_json(km_codec_result codec) {
    return json_pack("{sf sf sf}", "frame_bytes", codec.frame_bytes, "rms_mm", codec.rms_mm, "max_mm",
                     codec.max_mm);
}

static void print_json(const km_character_info *info, const km_measurement *result) {
    json_t *ours = codec_as_json(result->ours), *peer = codec_as_json(result->peer);
    json_object_update_new(
        ours, json_pack("{sI sI sf}", "key_frame_bytes", (json_int_t)result->key_frame_bytes, "model_bytes",
                        (json_int_t)info->stream_model_size, "step_us", result->step_time));
    json_object_set_new(ours, "scalar", times_as_json(result, result->scalar));
    json_object_set_new(ours, best_kernels_name(), times_as_json(result, result->best));
    json_object_set_new(peer, "encode_us", json_real(result->peer_encode_time));
    km_print_json(json_pack("{sI sI sf ss so so sf sf}", "points", (json_int_t)info->point_count, "frames",
                            (json_int_t)result->frame_count, "blend_terms", result->blend_terms, "kernels",
                            best_kernels_name(), "kinemesh", ours, "meshopt_zstd", peer, "bytes_ratio",
                            result->ours.frame_bytes / result->peer.frame_bytes, "cpu_ratio",
                            cpu_ratio(result, result->best)));
}

static void print_times(const char *kernels, const km_measurement *result, km_kernel_times times) {
    printf("kinemesh, %-10s %8.1f %8.1f %8.1f %8.1f\n", kernels, result->step_time, times.blend, times.encode,
           times.decode);
}

static void print_codec(const char *name, km_codec_result codec) {
    printf("%-20s %8.1f %8.2f %8.2f\n", name, codec.frame_bytes, codec.rms_mm, codec.max_mm);
}

static void print_table(const km_character_info *info, const km_measurement *result) {
    static const char peer_name[] = "meshoptimizer + zstd";
    printf("%zu frames of %u points, each a blend of %.1f reference frames\n\n", result->frame_count,
           info->point_count, result->blend_terms);
    printf("%-20s %8s %8s %8s %8s\n", "microseconds a frame", "step", "blend", "encode", "decode");
    if (km_best_kernels() != KM_KERNELS_SCALAR) {
        print_times(best_kernels_name(), result, result->best);
    }
    print_times("scalar", result, result->scalar);
    printf("%-38s %8.1f\n\n", peer_name, result->peer_encode_time);

    printf("%-20s %8s %8s %8s\n", "a frame", "bytes", "RMS mm", "max mm");
    print_codec("kinemesh", result->ours);
    print_codec(peer_name, result->peer);
    printf("\nThe first frame takes %zu bytes, and the model, sent once, %zu.\n", result->key_frame_bytes,
           info->stream_model_size);
    printf("Against %s: %.2f of its bytes; blending and encoding take %.2f of its time.\n", peer_name,
           result->ours.frame_bytes / result->peer.frame_bytes, cpu_ratio(result, result->best));
}

static km_status run(const char *character_path, const char *script_path, bool as_json, km_error *error) {
    km_script script;
    KM_TRY(km_script_read(script_path, &script, error));
    km_character *character = NULL;
    km_measurement result;
    km_status status = km_character_open(character_path, &character, error);
    if (status == KM_OK) {
        status = km_measure(character, &script, script_path, ROUNDS, &result, error);
    }
    if (status == KM_OK) {
        (as_json ? print_json : print_table)(km_character_describe(character), &result);
        if (fflush(stdout) != 0 || ferror(stdout)) {
            status = KM_FAIL(error, KM_ERROR_IO, "cannot write to standard output");
        }
    }
    km_character_close(character);
    km_script_free(&script);
    return status;
}

int main(int argc, char **argv) {
    static const struct option options[] = {{"script", required_argument, NULL, 's'},
                                            {"json", no_argument, NULL, 'j'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    const char *script_path = NULL;
    bool as_json = false;
    for (int option; (option = getopt_long(argc, argv, "s:h", options, NULL)) != -1;) {
        if (option == 's') {
            script_path = optarg;
        } else if (option == 'j') {
            as_json = true;
        } else if (option == 'h') {
            printf("%s%s", usage, help);
            return KM_EXIT_DONE;
        } else {
            fputs(usage, stderr);
            return KM_EXIT_USAGE;
        }
    }
    if (!script_path || optind != argc - 1) {
        fprintf(stderr, "kinemesh-bench: it takes one character file and a script\n%s", usage);
        return KM_EXIT_USAGE;
    }
    km_error error;
    return km_exit_status(run(argv[optind], script_path, as_json, &error), &error);
}
