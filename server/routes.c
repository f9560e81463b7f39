#include "server/routes.h"

#include "base/memory.h"
#include "server/metrics.h"
#include "server/origins.h"

#include <sys/stat.h>

#define STREAM_PATH "/stream"
#define PLAIN_TEXT "text/plain; charset=utf-8"
#define PROMETHEUS_TEXT "text/plain; version=0.0.4; charset=utf-8"
#define BASIS_PATH "/basis/"
#define BLOB_PATH "/blob/"
#define COMMON_HEADERS "cache-control: no-cache\r\nx-content-type-options: nosniff\r\n"
// A page from anywhere may open the WebSocket, and could fetch a basis or a blob through that too.
#define DOWNLOAD_HEADERS                                                                                     \
    "cache-control: public, max-age=31536000, immutable\r\naccess-control-allow-origin: "                    \
    "*\r\ntiming-allow-origin: *\r\nx-content-type-options: nosniff\r\n"

enum { KEEP_OPEN = 0, HANG_UP = -1, UPGRADE_ANSWERED = 1 };
enum { STALLED_SECONDS = 60 }; // For one fragment of a download.

static const struct {
    const char *extension, *type;
} content_types[] = {
    {".html", "text/html; charset=utf-8"},
    {".css", "text/css; charset=utf-8"},
    {".js", "text/javascript; charset=utf-8"},
    {".mjs", "text/javascript; charset=utf-8"},
    {".txt", PLAIN_TEXT},
    {".json", "application/json"},
    {".map", "application/json"},
    {".wasm", "application/wasm"},
    {".svg", "image/svg+xml"},
    {".png", "image/png"},
    {".jpg", "image/jpeg"},
    {".webp", "image/webp"},
    {".ico", "image/x-icon"},
    {".woff2", "font/woff2"},
    {".glb", "model/gltf-binary"},
};

static const char *content_type(const char *path) {
    const char *extension = strrchr(path, '.');
    for (size_t i = 0; extension && i < KM_COUNT_OF(content_types); i++) {
        if (strcasecmp(extension, content_types[i].extension) == 0) {
            return content_types[i].type;
        }
    }
    return "application/octet-stream";
}

static bool is_head(struct lws *socket) {
    return lws_hdr_total_length(socket, WSI_TOKEN_HEAD_URI) > 0;
}

// Sends a whole response in one write. `status` is the code and its phrase, and may bring more header lines.
static bool write_response(struct lws *socket, const char *status, const char *type, const void *body,
                           size_t size) {
    char *head = km_format("HTTP/1.1 %s\r\ncontent-type: %s\r\ncontent-length: %zu\r\n" COMMON_HEADERS "\r\n",
                           status, type, size);
    km_buffer response = {0};
    km_buffer_grow(&response, LWS_PRE);
    km_buffer_append(&response, head, strlen(head));
    km_buffer_append(&response, body, is_head(socket) ? 0 : size);
    bool written =
        lws_write(socket, response.bytes + LWS_PRE, response.size - LWS_PRE, LWS_WRITE_HTTP_FINAL) >= 0;
    km_buffer_free(&response);
    free(head);
    return written;
}

static bool write_text(struct lws *socket, const char *status, const char *text) {
    return write_response(socket, status, PLAIN_TEXT, text, strlen(text));
}

static int complete(struct lws *socket, bool written) {
    return written && lws_http_transaction_completed(socket) == 0 ? KEEP_OPEN : HANG_UP;
}

static int serve_metrics(const km_hub *hub, struct lws *socket) {
    km_buffer text = {0};
    km_metrics_write(hub, &text);
    bool written = write_response(socket, "200 OK", PROMETHEUS_TEXT, text.bytes, text.size);
    km_buffer_free(&text);
    return complete(socket, written);
}

static int serve_readiness(const km_hub *hub, struct lws *socket) {
    bool is_full = km_hub_check_room(hub, km_capacity_idlest_worker(&hub->capacity), NULL) != KM_OK;
    const char *obstacle = hub->stopping ? "stopping\n" : is_full ? "full\n" : NULL;
    return complete(socket, obstacle ? write_text(socket, "503 Service Unavailable", obstacle)
                                     : write_text(socket, "200 OK", "ready\n"));
}

// It has no bytes if there is none.
static km_served_blob find_download(const km_hub *hub, const km_download *download) {
    for (const km_catalog *catalog = hub->catalog; catalog; catalog = catalog->older) {
        const km_catalog_entry *entry =
            download->is_basis ? km_catalog_find_basis(catalog, download->hash) : NULL;
        const km_served_blob *blob =
            download->is_basis ? NULL : km_catalog_find_blob(catalog, NULL, download->hash);
        if (entry || blob) {
            return blob ? *blob
                        : (km_served_blob){"", content_type(""), entry->info->basis, entry->info->basis_size};
        }
    }
    return (km_served_blob){0};
}

bool km_route_continue(km_hub *hub, struct lws *socket, km_download *download) {
    km_served_blob blob = find_download(hub, download);
    if (!blob.bytes) {
        return !download->hash[0];
    }
    size_t size = KM_MIN(blob.size - download->sent, KM_FRAGMENT_BYTES);
    memcpy(hub->fragment + LWS_PRE, blob.bytes + download->sent, size);
    download->sent += size;
    bool is_last = download->sent == blob.size;
    if (lws_write(socket, hub->fragment + LWS_PRE, size, is_last ? LWS_WRITE_HTTP_FINAL : LWS_WRITE_HTTP) <
        0) {
        return false;
    }
    if (is_last) {
        *download = (km_download){0};
        return complete(socket, true) == KEEP_OPEN;
    }
    lws_set_timeout(socket, PENDING_TIMEOUT_HTTP_CONTENT, STALLED_SECONDS);
    lws_callback_on_writable(socket);
    return true;
}

// It goes out a fragment at a time, so that a slow client holds no copy of it.
static int begin_download(km_served_blob blob, km_download wanted, struct lws *socket,
                          km_download *download) {
    uint8_t head[LWS_PRE + 512];
    int size =
        snprintf((char *)head + LWS_PRE, sizeof head - LWS_PRE,
                 "HTTP/1.1 200 OK\r\ncontent-type: %s\r\ncontent-length: %zu\r\n" DOWNLOAD_HEADERS "\r\n",
                 blob.media_type, blob.size);
    bool written = lws_write(socket, head + LWS_PRE, (size_t)size, LWS_WRITE_HTTP_HEADERS) >= 0;
    if (!written || is_head(socket)) {
        return complete(socket, written);
    }
    *download = wanted;
    lws_set_timeout(socket, PENDING_TIMEOUT_HTTP_CONTENT, STALLED_SECONDS);
    lws_callback_on_writable(socket);
    return KEEP_OPEN;
}

// It has no hash if the path is not that of a basis or a blob.
static km_download download_at(const char *path) {
    km_download download = {.is_basis = strncmp(path, BASIS_PATH, strlen(BASIS_PATH)) == 0};
    const char *folder = download.is_basis ? BASIS_PATH : BLOB_PATH;
    if (strncmp(path, folder, strlen(folder)) == 0 && strlen(path + strlen(folder)) == KM_HASH_SIZE - 1) {
        memcpy(download.hash, path + strlen(folder), KM_HASH_SIZE);
    }
    return download;
}

// No part may begin with a dot, which keeps requests inside the folder and away from hidden files.
static bool is_public_path(const char *path) {
    return path[0] == '/' && !strstr(path, "/.");
}

static int serve_file(const km_hub *hub, struct lws *socket, const char *path) {
    bool is_folder = *path && path[strlen(path) - 1] == '/';
    char *file = km_format("%s%s%s", hub->options.web_folder, path, is_folder ? "index.html" : "");
    struct stat status;
    int result;
    if (is_public_path(path) && stat(file, &status) == 0 && S_ISREG(status.st_mode)) {
        // 0 means that the transfer goes on, and more than 0 that the transaction is over already.
        int progress =
            lws_serve_http_file(socket, file, content_type(file), COMMON_HEADERS, strlen(COMMON_HEADERS));
        result = progress == 0 ? KEEP_OPEN : complete(socket, progress > 0);
    } else {
        result = complete(socket, write_text(socket, "404 Not Found", "not found\n"));
    }
    free(file);
    return result;
}

int km_route_request(const km_hub *hub, struct lws *socket, const char *path, km_download *download) {
    if (lws_hdr_total_length(socket, WSI_TOKEN_GET_URI) <= 0 && !is_head(socket)) {
        write_text(socket, "405 Method Not Allowed\r\nallow: GET, HEAD\r\nconnection: close",
                   "use GET or HEAD\n");
        return HANG_UP;
    }
    if (strcmp(path, "/healthz") == 0) {
        return complete(socket, write_text(socket, "200 OK", "ok\n"));
    }
    if (strcmp(path, "/readyz") == 0) {
        return serve_readiness(hub, socket);
    }
    if (strcmp(path, "/metrics") == 0) {
        return serve_metrics(hub, socket);
    }
    if (strcmp(path, STREAM_PATH) == 0) {
        return complete(
            socket, write_text(socket, "426 Upgrade Required\r\nupgrade: websocket", "use a WebSocket\n"));
    }
    km_download wanted = download_at(path);
    km_served_blob blob = find_download(hub, &wanted);
    return blob.bytes ? begin_download(blob, wanted, socket, download) : serve_file(hub, socket, path);
}

// Only browsers send an Origin, and only they can be made to connect by someone else's page.
static bool is_from_allowed_origin(km_hub *hub, struct lws *socket) {
    int length = lws_hdr_total_length(socket, WSI_TOKEN_ORIGIN);
    if (!hub->options.origins || length <= 0) {
        return true;
    }
    char *origin = KM_NEW(char, length + 1);
    lws_hdr_copy(socket, origin, length + 1, WSI_TOKEN_ORIGIN);
    bool is_allowed = km_origins_allow(hub->options.origins, origin);
    if (!is_allowed) {
        char peer[INET6_ADDRSTRLEN] = "",
             *message = km_format("the origin \"%.200s\" is not allowed", origin);
        lws_get_peer_simple(socket, peer, sizeof peer);
        km_hub_log_failure(hub, (km_log_event){KM_LOG_WARNING, "refused", peer}, message);
        hub->counts.foreign_origins++;
        free(message);
    }
    free(origin);
    return is_allowed;
}

char *km_route_room(struct lws *socket) {
    static const char key[] = "room=";
    int size = lws_hdr_total_length(socket, WSI_TOKEN_HTTP_URI_ARGS) + 2;
    char *argument = KM_NEW(char, size), *name = NULL;
    for (int i = 0; !name && lws_hdr_copy_fragment(socket, argument, size, WSI_TOKEN_HTTP_URI_ARGS, i) >= 0;
         i++) {
        name = strncmp(argument, key, strlen(key)) == 0 ? km_format("%s", argument + strlen(key)) : NULL;
    }
    free(argument);
    return name;
}

int km_route_upgrade(km_hub *hub, struct lws *socket, const char *protocol) {
    char path[sizeof STREAM_PATH + 1] = "";
    if (strcasecmp(protocol, "websocket") != 0) {
        write_text(socket, "400 Bad Request", "the only upgrade is to a WebSocket\n");
        return UPGRADE_ANSWERED;
    }
    if (lws_hdr_copy(socket, path, sizeof path, WSI_TOKEN_GET_URI) < 0 || strcmp(path, STREAM_PATH) != 0) {
        write_text(socket, "404 Not Found", "the WebSocket is at " STREAM_PATH "\n");
        return UPGRADE_ANSWERED;
    }
    if (!is_from_allowed_origin(hub, socket)) {
        write_text(socket, "403 Forbidden", "pages from this origin may not connect\n");
        return UPGRADE_ANSWERED;
    }
    if (hub->stopping) { // A proxy can try another server on this answer, and could not after an upgrade.
        write_text(socket, "503 Service Unavailable\r\nconnection: close", "stopping\n");
        return UPGRADE_ANSWERED;
    }
    return KEEP_OPEN;
}
