#include "tests/soak/walkers.h"

#include "base/clock.h"
#include "base/random.h"
#include "tests/soak/soak.h"

#include <kinemesh/client.h>

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

// A rush of new sessions would be refused for the load that they are guessed to bring.
static const double SECONDS_BETWEEN_STARTS = 0.01;

enum { NICENESS = 15 };
// The others take the basis stream. Both ends of 300 vertex streams fill two cores, and then only the machine
// is measured.
enum { MOST_VERTEX_STREAMS = 30 };

km_command soak_course(uint32_t walker) {
    km_random random = {walker};
    km_command course = {
        KM_COMMAND_PATH, "", 1, {{"speed", km_random_between(&random, 1, 3.5f)}}, KM_MAX_PATH_POINTS};
    float x = 0, z = 0, heading = 0;
    for (uint32_t i = 0; i < course.point_count; i++) {
        heading += km_random_between(&random, -1, 1);
        course.points[i].x = x += 8 * sinf(heading);
        course.points[i].z = z += 8 * cosf(heading);
    }
    return course;
}

static bool set_off(km_client *client, uint32_t character, km_command course) {
    float points[3 * KM_MAX_PATH_POINTS] = {0};
    for (size_t i = 0; i < course.point_count; i++) {
        points[3 * i] = course.points[i].x;
        points[3 * i + 2] = course.points[i].z;
    }
    km_client_command command = {.kind = KM_CLIENT_PATH,
                                 .seconds = 0.2,
                                 .values = &(km_client_value){"speed", course.values[0].value},
                                 .value_count = 1,
                                 .points = points,
                                 .point_count = course.point_count};
    return km_client_steer(client, character, &command) == KM_CLIENT_OK;
}

static bool note_frame(soak_walker *walker, km_client *client, uint32_t character) {
    km_client_placement placement;
    double arrival = km_clock_seconds();
    if (walker->count == SOAK_MOST_SIGHTINGS ||
        km_client_read(client, character, &(km_client_buffers){.vertex_capacity = UINT32_MAX}, &placement) !=
            KM_CLIENT_OK) {
        return false;
    }
    walker->sightings[walker->count] =
        (soak_sighting){arrival, km_client_state_of(client, character)->seconds, placement.position[0],
                        placement.position[2], walker->connections - 1};
    walker->count++;
    return true;
}

// False if the walker cannot go on.
static bool take_news(soak_walker *walker, km_client *client, const km_client_news *news) {
    switch (news->kind) {
    case KM_CLIENT_SPAWNED:
        walker->fresh_starts += walker->connections++ > 0 && !news->resumed;
        return true;
    case KM_CLIENT_REPLY:
        walker->set_off = news->tick;
        return !news->text;
    case KM_CLIENT_FRAME:
        return note_frame(walker, client, news->character);
    case KM_CLIENT_DISCONNECTED:
        return news->seconds >= 0;
    default:
        return news->kind != KM_CLIENT_GONE && news->kind != KM_CLIENT_DAMAGED;
    }
}

// Real clients have machines of their own, so these give way to the servers. In the short form they would
// give way to other tests too, and starve.
static _Noreturn void walk(soak_walker *walker, uint32_t number, const char *url, bool on_basis) {
    setpriority(PRIO_PROCESS, 0, soak_is_full() ? NICENESS : 0);
    km_client *client = km_client_create(NULL);
    km_client_socket *socket = km_client_socket_open(client, url);
    uint32_t character;
    bool is_well =
        prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 &&
        km_client_spawn(client, &(km_client_entry){.view.basis = on_basis}, &character) == KM_CLIENT_OK &&
        set_off(client, character, soak_course(number));
    while (is_well && !walker->must_stop) {
        const km_client_news *news = km_client_socket_next(socket, 0.1);
        is_well = !news || take_news(walker, client, news);
        if (!is_well) {
            fprintf(stderr, "Walker %u gives up at news %u: %s\n", number, news->kind,
                    news->text ? news->text : km_client_error(client));
        }
    }
    _exit(!is_well);
}

static void nap(const soak_walker *walker, int *naps) {
    require(waitpid(walker->process, NULL, WNOHANG) == 0);
    test_nap(naps, "a walker");
}

soak_walkers soak_walkers_start(const char *url, uint32_t count) {
    soak_walker *each =
        mmap(NULL, count * sizeof *each, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    require(each != MAP_FAILED);
    for (uint32_t i = 0; i < count; i++) {
        pid_t process = fork();
        require(process >= 0);
        if (process == 0) {
            walk(&each[i], i, url, count > MOST_VERTEX_STREAMS && i % (count / MOST_VERTEX_STREAMS) != 0);
        }
        each[i].process = process;
        km_sleep(SECONDS_BETWEEN_STARTS);
    }
    for (uint32_t i = 0; i < count; i++) {
        for (int naps = 0; !each[i].set_off;) {
            nap(&each[i], &naps);
        }
    }
    return (soak_walkers){each, count};
}

void soak_walkers_await(soak_walkers walkers, uint32_t frames) {
    uint32_t *goals = KM_NEW(uint32_t, walkers.count);
    for (uint32_t i = 0; i < walkers.count; i++) {
        goals[i] = walkers.each[i].count + frames;
    }
    for (uint32_t i = 0; i < walkers.count; i++) {
        for (int naps = 0; walkers.each[i].count < goals[i];) {
            nap(&walkers.each[i], &naps);
        }
    }
    free(goals);
}

void soak_walkers_stop(soak_walkers walkers) {
    for (uint32_t i = 0; i < walkers.count; i++) {
        walkers.each[i].must_stop = true;
    }
    for (uint32_t i = 0; i < walkers.count; i++) {
        int status;
        require(waitpid(walkers.each[i].process, &status, 0) > 0 && status == 0);
    }
}

double soak_walker_epoch(const soak_walker *walker, uint32_t connection) {
    double epoch = INFINITY;
    for (const soak_sighting *seen = walker->sightings; seen != walker->sightings + walker->count; seen++) {
        epoch = seen->connection == connection ? fmin(epoch, seen->arrival - seen->seconds) : epoch;
    }
    return epoch;
}

soak_service soak_walkers_review(soak_walkers walkers, double from, double until) {
    km_buffer delays = {0};
    double longest_gap = 0, frames = 0;
    for (const soak_walker *walker = walkers.each; walker != walkers.each + walkers.count; walker++) {
        double epoch = soak_walker_epoch(walker, 0);
        for (const soak_sighting *seen = walker->sightings + 1; seen < walker->sightings + walker->count;
             seen++) {
            epoch =
                seen->connection == seen[-1].connection ? epoch : soak_walker_epoch(walker, seen->connection);
            if (seen->arrival >= from && seen->arrival < until) {
                km_buffer_append(&delays, &(double){seen->arrival - seen->seconds - epoch}, sizeof(double));
                longest_gap = fmax(longest_gap, seen->arrival - seen[-1].arrival);
                frames++;
            }
        }
    }
    soak_service service = {frames / walkers.count / (until - from), soak_quantile(delays, 0.5),
                            soak_quantile(delays, 0.99), longest_gap};
    km_buffer_free(&delays);
    return service;
}
