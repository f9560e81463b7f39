#include "clients/c/fetching.h"

#include "base/fail.h"
#include "clients/c/outbox.h"
#include "proto/wire_looks.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_BLOB_BYTES = 256 << 20, MOST_HASH_LENGTH = 64 };
static const double KEPT_ALLOWANCE_SECONDS = 0.25;

// A stepped session's time is its own.
static double time_now(const km_client *client) {
    return client->options.stepped ? client->line.fetching.frame_seconds : client->clock;
}

static km_outfit *outfit_of(const km_download *download) {
    return download->item.kind == KM_ITEM_LIST ? NULL : &download->wardrobe->outfits[download->item.look];
}

static void mark_fetching(const km_download *download, bool is_fetching) {
    km_outfit *outfit = outfit_of(download);
    *(outfit ? &outfit->is_fetching : &download->wardrobe->is_fetching) = is_fetching;
    download->wardrobe->downloads += is_fetching ? 1 : -1;
}

static void fail(km_download *download) {
    km_outfit *outfit = outfit_of(download);
    *(outfit ? &outfit->has_failed : &download->wardrobe->has_failed) = true;
    if (outfit) {
        outfit->wish = KM_WISH_NONE;
    }
    free(download->bytes);
    download->bytes = NULL;
}

static uint32_t size_of(const km_download *download) {
    return km_wardrobe_blob(download->wardrobe, download->item)->size;
}

// One that is too large still asks for a part, so that the failure comes as news.
static km_download *begin(km_client *client, km_download *place, bool only_wishes) {
    km_fetching *f = &client->line.fetching;
    if (f->has_new_frames) {
        km_outlook_renew(&client->outlook, &client->cast, time_now(client));
        f->has_new_frames = false;
    }
    km_means means = {km_pacing_rate(&f->pacing), km_pacing_delay(&f->pacing), client->options.look_store,
                      only_wishes};
    place->wardrobe = km_shopping_choose(&client->outlook, &client->cast, means, &place->item);
    if (!place->wardrobe) {
        f->is_sated = true;
        return NULL;
    }
    place->bytes = size_of(place) - 1 < MOST_BLOB_BYTES ? malloc(size_of(place)) : NULL;
    mark_fetching(place, true);
    return place;
}

// Each is asked for in full before the next is begun.
static km_download *next_download(km_client *client, bool only_wishes) {
    km_fetching *f = &client->line.fetching;
    km_download *vacant = NULL;
    for (km_download *d = f->downloads; d != f->downloads + KM_MOST_OPEN_PARTS; d++) {
        if (d->bytes && d->asked < size_of(d) &&
            (!only_wishes || !outfit_of(d) || outfit_of(d)->wish != KM_WISH_NONE)) {
            return d;
        }
        vacant = d->wardrobe ? vacant : d;
    }
    return vacant && !f->is_sated ? begin(client, vacant, only_wishes) : NULL;
}

// Blobs leave room for the application's own requests, in number and in rate.
static bool has_room(const km_client *client) {
    const km_line *line = &client->line;
    return line->fetching.open_parts < KM_MOST_OPEN_PARTS && km_can_request(client) &&
           2 * line->fetching.open_parts < km_request_limit(line) &&
           line->allowance >= KEPT_ALLOWANCE_SECONDS * line->terms.commands_per_second;
}

// In a stepped session the clock may be standing, so what the application asks for is not paced.
size_t km_fetching_ask(km_client *client) {
    km_fetching *f = &client->line.fetching;
    if (!client->options.looks || client->line.is_closing) {
        return 0;
    }
    if (f->pacing.budget == 0) {
        f->pacing =
            km_pacing_start(client->options.look_rate / 8.0, time_now(client), client->traffic.frame_bytes);
    }
    km_pacing_pass(&f->pacing, time_now(client), client->traffic.frame_bytes);
    bool is_allowed = km_pacing_allows(&f->pacing);
    km_download *download = has_room(client) && (is_allowed || client->options.stepped)
                                ? next_download(client, !is_allowed)
                                : NULL;
    if (!download) {
        return 0;
    }
    const Kinemesh__Blob *blob = km_wardrobe_blob(download->wardrobe, download->item);
    uint32_t left = blob->size - download->asked,
             most = is_allowed ? km_pacing_part(&f->pacing) : KM_WIRE_BLOB_PART;
    km_part part = {download, download->asked, left < most ? left : most, f->pacing.now};
    download->asked += part.size;
    download->open_parts++;
    f->open_parts++;
    km_pacing_ask(&f->pacing, part.size);
    Kinemesh__FetchBlob fetch = KINEMESH__FETCH_BLOB__INIT;
    fetch.id = km_request_open(client, (km_open_request){KM_OPEN_BLOB, .part = part});
    fetch.hash = strlen(blob->hash) <= MOST_HASH_LENGTH ? blob->hash : "";
    fetch.offset = part.offset;
    fetch.size = part.size;
    return km_pack(client, &KM_CLIENT_MESSAGE(FETCH_BLOB, .fetch_blob = &fetch));
}

static km_status take_part(km_part part, const Kinemesh__Reply *reply, const char *refusal, km_error *error) {
    if (refusal || reply->blob.len != part.size) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s",
                       refusal ? refusal : "a blob is not of the size that was stated");
    }
    if (!part.download->bytes) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "a blob is too large to hold");
    }
    memcpy(part.download->bytes + part.offset, reply->blob.data, part.size);
    return KM_OK;
}

static km_status finish(km_client *client, km_download *download) {
    uint8_t *bytes = download->bytes;
    download->bytes = NULL;
    KM_TRY(km_wardrobe_keep(download->wardrobe, download->item, bytes, &client->news_text));
    km_outfit *outfit = outfit_of(download);
    km_shopping_make_room(&client->cast, client->options.look_store, outfit);
    if (!outfit ||
        (outfit->wish != KM_WISH_NONE &&
         (outfit->wish == KM_WISH_SHOTS ? outfit->offered.has_all_shots : outfit->offered.is_whole))) {
        client->news = (km_client_news){KM_CLIENT_LOOKS};
        client->line.fetching.has_new_frames = true;
    }
    if (outfit && client->news.kind == KM_CLIENT_LOOKS) {
        outfit->wish = KM_WISH_NONE;
    }
    return KM_OK;
}

void km_fetching_hear(km_client *client, km_part part, const Kinemesh__Reply *reply, const char *refusal) {
    km_fetching *f = &client->line.fetching;
    km_download *download = part.download;
    km_pacing_pass(&f->pacing, time_now(client), client->traffic.frame_bytes);
    km_pacing_hear(&f->pacing, part.size, client->options.stepped ? f->pacing.now : part.asked_at);
    f->open_parts--;
    f->is_sated = false;
    download->open_parts--;
    bool had_failed = outfit_of(download) ? outfit_of(download)->has_failed : download->wardrobe->has_failed;
    km_status status = had_failed ? KM_OK : take_part(part, reply, refusal, &client->news_text);
    if (status == KM_OK && !had_failed && download->open_parts == 0 && download->asked == size_of(download)) {
        status = finish(client, download);
    }
    if (status != KM_OK) {
        fail(download);
        km_error_prefix(&client->news_text, "the looks of %s", download->wardrobe->asset->info.name);
        km_make_utf8(client->news_text.message);
        client->news = (km_client_news){KM_CLIENT_LOOKS, .text = client->news_text.message};
    }
    if (!download->bytes && download->open_parts == 0) {
        mark_fetching(download, false);
        *download = (km_download){0};
    }
}

void km_fetching_stop(km_client *client) {
    for (size_t i = 0; i < KM_MOST_OPEN_PARTS; i++) {
        free(client->line.fetching.downloads[i].bytes);
    }
    client->line.fetching = (km_fetching){0};
    for (km_kit *kit = client->cast.kits; kit; kit = kit->next) {
        km_wardrobe *wardrobe = &kit->wardrobe;
        wardrobe->is_fetching = wardrobe->has_failed = false;
        wardrobe->downloads = 0;
        for (uint32_t k = 0; k < wardrobe->count; k++) {
            wardrobe->outfits[k].is_fetching = wardrobe->outfits[k].has_failed = false;
        }
    }
}
