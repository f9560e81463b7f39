#include "server/viewer.h"

#include "base/memory.h"
#include "proto/check.h"

// A Tick is framed here and not by protobuf-c, which would need all its Frames at once and size each twice.
// These are the keys of ServerMessage.tick, Tick.number and Tick.frames, and room for them with their
// varints.
enum { TICK_KEY = 1 << 3 | 2, NUMBER_KEY = 1 << 3, FRAME_KEY = 2 << 3 | 2, HEAD_ROOM = 32, PREFIX_ROOM = 11 };

// In real time, a Tick takes no more meshes once it is this large, so that a crowd of them cannot hold up a
// worker.
enum { FULL_TICK = 4 << 20 };

km_viewer *km_viewer_create(struct km_connection *connection, struct km_stage *stage, km_terms terms) {
    km_viewer *viewer = KM_NEW(km_viewer, 1);
    *viewer = (km_viewer){
        .connection = connection,
        .stage = stage,
        .terms = terms,
        .join = {.kind = KM_LETTER_JOIN, .viewer = viewer},
        .tick = {.kind = KM_LETTER_TICK, .viewer = viewer},
        .leave = {.kind = KM_LETTER_LEAVE, .viewer = viewer},
        .throttle = {.heeds_misses = !terms.fixed_views},
        .store = km_store_create(terms.catalog, terms.mesh_store),
        .tick_bound = HEAD_ROOM + KM_CHECK_SIZE,
    };
    return viewer;
}

void km_viewer_free(km_viewer *viewer) {
    if (viewer) {
        for (uint32_t i = 0; i < viewer->feed_count; i++) {
            km_feed_free(viewer->feeds[i]);
        }
        km_store_free(&viewer->store);
        free(viewer->feeds);
        free(viewer->buffer);
        free(viewer);
    }
}

static size_t room_for(const km_feed *feed) {
    return feed ? PREFIX_ROOM + km_feed_bound(feed) : 0;
}

void km_viewer_set_pace(km_viewer *viewer, km_pace pace) {
    if (viewer->throttle.budget != pace.budget) {
        viewer->throttle.budget = pace.budget;
        viewer->throttle.failed_raises = 0;
    }
    viewer->paused = pace.paused;
    viewer->snapshots_due = 0;
    if (pace.resync) {
        km_store_empty(&viewer->store);
    }
    for (uint32_t i = 0; pace.resync && i < viewer->feed_count; i++) {
        if (viewer->feeds[i]) {
            km_feed_start_over(viewer->feeds[i]);
        }
    }
}

void km_viewer_watch(km_viewer *viewer, uint32_t number, const km_instance *instance, km_view view) {
    if (number >= viewer->feed_count) {
        viewer->feeds = km_reallocate(viewer->feeds, number + 1, sizeof *viewer->feeds);
        while (viewer->feed_count <= number) {
            viewer->feeds[viewer->feed_count++] = NULL;
        }
    }
    km_feed **feed = &viewer->feeds[number];
    viewer->tick_bound -= room_for(*feed);
    km_feed_free(*feed);
    *feed = NULL;
    if (instance) {
        *feed = km_feed_create(instance->entry, view);
        (*feed)->serial = instance->serial;
        (*feed)->is_own = instance->owner == viewer;
        (*feed)->has_looks = viewer->terms.takes_looks && instance->entry->blobs.count > 0;
    }
    viewer->tick_bound += room_for(*feed);
}

void km_viewer_ask(km_viewer *viewer, uint32_t number, km_view view) {
    viewer->tick_bound -= room_for(viewer->feeds[number]);
    km_feed_ask(viewer->feeds[number], view);
    viewer->tick_bound += room_for(viewer->feeds[number]);
}

void km_viewer_note_acts(km_viewer *viewer, km_instance *const *instances, uint32_t count) {
    viewer->has_driven_feeds = false;
    for (uint32_t i = 0; i < KM_MIN(viewer->feed_count, count); i++) {
        km_feed *feed = viewer->feeds[i];
        bool is_driven = instances[i] && instances[i]->act;
        if (feed && feed->is_driven != is_driven) {
            feed->is_driven = is_driven;
            km_viewer_ask(viewer, i, feed->wished);
        }
        viewer->has_driven_feeds |= is_driven;
    }
}

void km_viewer_begin_tick(km_viewer *viewer) {
    size_t snapshots = viewer->terms.takes_snapshots ? KM_MIN(viewer->feed_count, KM_SNAPSHOTS_PER_TICK) : 0;
    size_t needed = viewer->tick_bound + snapshots * KM_SNAPSHOT_FIELD_BOUND;
    if (viewer->buffer_size < needed) {
        // Not zeroed or copied, so that the pages which only the worst Tick needs stay untouched.
        free(viewer->buffer);
        viewer->buffer = km_reallocate(NULL, viewer->buffer_size = needed, 1);
    }
    viewer->frames_size = viewer->snapshots_size = 0;
    viewer->mesh_turn = viewer->next_mesh_turn;
    viewer->next_mesh_turn = 0;
}

// Returns the number of bytes written.
static size_t write_field_head(uint8_t *bytes, uint8_t key, uint64_t value) {
    size_t size = 0;
    for (bytes[size++] = key; value >= 0x80; value >>= 7) {
        bytes[size++] = (uint8_t)(value | 0x80);
    }
    bytes[size++] = (uint8_t)value;
    return size;
}

// The first that finds the Tick full comes first in the next.
static bool must_wait(km_viewer *viewer, uint32_t instance, const km_step *step) {
    const km_feed *feed = viewer->feeds[instance];
    bool is_full = viewer->frames_size >= FULL_TICK && !viewer->terms.stepped;
    if ((!is_full && instance >= viewer->mesh_turn) ||
        km_mesh_is_held(feed->entry, km_pose_mesh_of(feed->entry->character, &step->pose), feed->mesh,
                        &viewer->store)) {
        return false;
    }
    if (instance >= viewer->mesh_turn && viewer->next_mesh_turn == 0) {
        viewer->next_mesh_turn = instance;
    }
    return true;
}

bool km_viewer_show(km_viewer *viewer, uint64_t number, uint32_t instance, const km_instance *shown,
                    const km_step *step, km_feed_scratch *scratch) {
    km_feed *feed = viewer->feeds[instance];
    km_view view = km_throttle_view(&viewer->throttle, feed->asked, feed->entry->info->level_count);
    if (view.hidden || (view.interval > 1 && (number + instance) % view.interval != 0) ||
        (view.mesh && must_wait(viewer, instance, step))) {
        return false;
    }
    uint8_t prefix[PREFIX_ROOM], *start = viewer->buffer + HEAD_ROOM + viewer->frames_size;
    size_t guess = view.basis  ? 2
                   : view.mesh ? 4
                               : 3,
           size = km_feed_pack(feed, instance, shown, step, view, scratch, &viewer->store, start + guess);
    size_t prefix_size = write_field_head(prefix, FRAME_KEY, size);
    if (prefix_size != guess) {
        memmove(start + prefix_size, start + guess, size);
    }
    memcpy(start, prefix, prefix_size);
    viewer->frames_size += prefix_size + size;
    return true;
}

uint8_t *km_viewer_snapshot_room(const km_viewer *viewer) {
    return viewer->buffer + HEAD_ROOM + viewer->frames_size + viewer->snapshots_size;
}

void km_viewer_end_tick(km_viewer *viewer, uint64_t number) {
    uint8_t inner[PREFIX_ROOM], outer[PREFIX_ROOM];
    size_t inner_size = write_field_head(inner, NUMBER_KEY, number);
    size_t outer_size = write_field_head(outer, TICK_KEY, inner_size + viewer->frames_size);
    viewer->tick.bytes = viewer->buffer + HEAD_ROOM - inner_size - outer_size;
    viewer->tick.size = outer_size + inner_size + viewer->frames_size + viewer->snapshots_size;
    memcpy(viewer->tick.bytes, outer, outer_size);
    memcpy(viewer->tick.bytes + outer_size, inner, inner_size);
    if (viewer->terms.checked) {
        viewer->tick.size = km_check_append(viewer->tick.bytes, viewer->tick.size);
    }
}
