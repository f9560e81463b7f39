#include "formats/video.h"

#include "base/fail.h"
#include "base/parallel.h"
#include "formats/bounds.h"
#include "formats/number.h"
#include "formats/pixels.h"
#include "formats/text.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

// Further ahead than this, it is quicker to start again and have ffmpeg drop the frames unconverted.
enum { LONGEST_SKIP = 200, MOST_WORDS = 32 };

typedef struct decoder {
    pid_t id;
    FILE *output; // NULL unless it runs.
    int messages; // A file in memory, so that ffmpeg never waits for us to read it.
} decoder;

// A frame that was passed on the way to a later one. Another thread is probably about to ask for it.
typedef struct spare {
    uint32_t frame;
    km_pixels pixels;
} spare;

struct km_video {
    char *path;
    km_video_facts facts;
    pthread_mutex_t lock;
    decoder decoder;
    uint32_t next; // The frame that the decoder gives next.
    uint32_t spare_count;
    spare *spares; // Each frame has the place of its remainder.
};

// The prefix keeps a name from being taken for an option or an address, and the whitelist does the same for
// the names inside a playlist. Frames are passed through, or ffmpeg would repeat some to keep a steady rate.
static int spawn(const char *path, const char *const *options, int output, decoder *d) {
    char *input = km_format("file:%s", path);
    const char *words[MOST_WORDS] = {"ffmpeg", "-nostdin", "-v",     "error",      "-protocol_whitelist",
                                     "file",   "-threads", "1",      "-i",         input,
                                     "-map",   "0:v:0",    "-vsync", "passthrough"};
    size_t count = 0;
    while (words[count]) {
        count++;
    }
    while (*options) {
        words[count++] = *options++;
    }
    words[count] = "pipe:1";
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, d->messages, STDERR_FILENO);
    int fault = posix_spawnp(&d->id, words[0], &actions, NULL, (char *const *)words, environ);
    posix_spawn_file_actions_destroy(&actions);
    free(input);
    return fault;
}

static km_status start(const char *path, const char *const *options, decoder *d, km_error *error) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return KM_FAIL(error, KM_ERROR_IO, "%s: cannot run ffmpeg: %s", path, strerror(errno));
    }
    d->messages = memfd_create("ffmpeg", MFD_CLOEXEC);
    int fault = d->messages < 0 ? errno : spawn(path, options, ends[1], d);
    close(ends[1]);
    if (fault) {
        close(ends[0]), close(d->messages);
        return KM_FAIL(error, KM_ERROR_IO, "%s: video needs the ffmpeg program, which cannot be run: %s",
                       path, strerror(fault));
    }
    d->output = fdopen(ends[0], "rb");
    if (!d->output) {
        km_out_of_memory(1, BUFSIZ);
    }
    return KM_OK;
}

// Returns the start of what ffmpeg said.
static km_word stop(decoder *d) {
    km_word said = {0};
    if (d->output) {
        kill(d->id, SIGKILL);
        fclose(d->output);
        while (waitpid(d->id, NULL, 0) < 0 && errno == EINTR) {
        }
        if (pread(d->messages, said.text, sizeof said.text - 1, 0) <= 0) {
            strcpy(said.text, "no reason given");
        }
        *strchrnul(said.text, '\n') = '\0';
        close(d->messages);
        d->output = NULL;
    }
    return said;
}

// Reads up to `count` whole numbers that other characters part.
static void scan_integers(const char *text, int64_t *values, size_t count) {
    for (size_t i = 0; i < count && text && (text = strpbrk(text, "-0123456789")) != NULL; i++) {
        text = km_scan_integer(text, &values[i]);
    }
}

// The listing has "#tb 0: 1/25" and "#dimensions 0: 640x480", and then "0, dts, pts, ..." for each frame.
static void read_listing(FILE *listing, int64_t size[3], km_video_facts *facts) {
    int64_t tick[3] = {0}, first[3] = {0}, last[3] = {0};
    for (char line[256]; facts->frame_count <= KM_MAX_FILE_FRAMES && fgets(line, sizeof line, listing);) {
        if (strncmp(line, "#tb", 3) == 0) {
            scan_integers(line, tick, 3);
        } else if (strncmp(line, "#dimensions", 11) == 0) {
            scan_integers(line, size, 3);
        } else if (strncmp(line, "0,", 2) == 0) {
            scan_integers(line, facts->frame_count++ == 0 ? first : last, 3);
        }
    }
    // A tick is ffmpeg's guess at a frame's length, which is sometimes a multiple of it or a part.
    double ticks = last[2] > first[2] ? (double)(last[2] - first[2]) / (facts->frame_count - 1) : 1;
    double fps = (double)tick[2] / (double)tick[1] / (ticks < 1 ? 1 / round(1 / ticks) : round(ticks));
    facts->fps = fps >= KM_MIN_FPS && fps <= KM_MAX_FPS ? (float)fps : 0;
}

km_status km_video_open(const char *path, km_video **video, km_video_facts *facts, km_error *error) {
    *video = NULL, *facts = (km_video_facts){0};
    km_mapped_file file;
    KM_TRY(km_file_map(path, &file, error)); // For its errors, and so that ffmpeg waits on no pipe or device.
    km_file_unmap(&file);
    decoder d;
    KM_TRY(start(path, (const char *[]){"-c:v", "wrapped_avframe", "-f", "framecrc", NULL}, &d, error));
    int64_t size[3] = {0};
    read_listing(d.output, size, facts);
    km_word said = stop(&d);
    if (facts->frame_count == 0) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s: ffmpeg finds no video in it (%s)", path, said.text);
    }
    if (facts->frame_count > KM_MAX_FILE_FRAMES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "%s: more frames than the limit of %d", path,
                       KM_MAX_FILE_FRAMES);
    }
    KM_TRY(km_image_check_sides(path, size[1], size[2], error));
    facts->width = (uint32_t)size[1], facts->height = (uint32_t)size[2];
    *video = KM_NEW(km_video, 1);
    **video = (km_video){km_format("%s", path), *facts, PTHREAD_MUTEX_INITIALIZER,
                         .spare_count = km_thread_count()};
    (*video)->spares = KM_NEW(spare, (*video)->spare_count);
    return KM_OK;
}

void km_video_close(km_video *video) {
    if (!video) {
        return;
    }
    stop(&video->decoder);
    for (uint32_t i = 0; i < video->spare_count; i++) {
        free(video->spares[i].pixels.rgba);
    }
    free(video->spares), free(video->path), free(video);
}

// Frames are counted from the start, because seeking by time is not exact in every container.
static km_status restart(km_video *video, uint32_t frame, km_error *error) {
    stop(&video->decoder);
    video->next = frame - KM_MIN(frame, video->spare_count - 1);
    char filter[64];
    snprintf(filter, sizeof filter, "select=gte(n\\,%u)", video->next);
    return start(video->path, (const char *[]){"-vf", filter, "-pix_fmt", "rgba", "-f", "rawvideo", NULL},
                 &video->decoder, error);
}

static km_status decode_up_to(km_video *video, uint32_t frame, km_error *error) {
    if (!video->decoder.output || frame < video->next || frame - video->next > LONGEST_SKIP) {
        KM_TRY(restart(video, frame, error));
    }
    for (; video->next <= frame; video->next++) {
        spare *s = &video->spares[video->next % video->spare_count];
        s->pixels = s->pixels.rgba ? s->pixels : km_pixels_create(video->facts.width, video->facts.height);
        s->frame = video->next;
        if (fread(s->pixels.rgba, 4 * (size_t)s->pixels.width, s->pixels.height, video->decoder.output) !=
            s->pixels.height) {
            s->frame = UINT32_MAX;
            km_word said = stop(&video->decoder);
            return KM_FAIL(error, KM_ERROR_FORMAT, "%s: ffmpeg stopped at frame %u (%s)", video->path,
                           video->next, said.text);
        }
    }
    return KM_OK;
}

km_status km_video_read(km_video *video, uint32_t frame, km_pixels *pixels, km_error *error) {
    *pixels = (km_pixels){0};
    pthread_mutex_lock(&video->lock);
    spare *s = &video->spares[frame % video->spare_count];
    km_status status = s->pixels.rgba && s->frame == frame ? KM_OK : decode_up_to(video, frame, error);
    if (status == KM_OK) {
        *pixels = s->pixels;
        s->pixels.rgba = NULL;
    }
    pthread_mutex_unlock(&video->lock);
    return status;
}
