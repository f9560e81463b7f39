#include "server/admission.h"

#include "base/clock.h"
#include "base/fail.h"
#include "server/drives.h"
#include "server/session.h"

// At 30 Hz the default keeps every frame coming over a round trip of half a second.
#define DEFAULT_WINDOW 16
#define MAX_WINDOW 64

#define ADMITTED KM_CLOSE_CODE(UNSPECIFIED)
#define REFUSE(CODE, error, ...) (km_error_set((error), KM_ERROR_INVALID, __VA_ARGS__), KM_CLOSE_CODE(CODE))

static const char expired[] = "the token has expired. Connect again with a new one";

static Kinemesh__CloseCode check_form(km_connection *connection, const Kinemesh__Hello *hello,
                                      km_error *error) {
    bool stepped = hello->clock == KINEMESH__CLOCK__CLOCK_STEPPED;
    if (hello->version != KINEMESH__VERSION__VERSION_CURRENT) {
        return REFUSE(VERSION, error,
                      "the client speaks protocol version %u, but this server speaks version %d%s",
                      hello->version, KINEMESH__VERSION__VERSION_CURRENT,
                      hello->version > KINEMESH__VERSION__VERSION_CURRENT ? ". Upgrade the server" : "");
    }
    if (!stepped && hello->clock != KINEMESH__CLOCK__CLOCK_REAL_TIME) {
        return REFUSE(MALFORMED, error, "Hello asks for clock %d, which is unknown", hello->clock);
    }
    if (stepped && connection->room_name) {
        return REFUSE(MALFORMED, error, "a room runs in real time, and cannot be stepped");
    }
    bool holds = km_view_from_wire(hello->view, &connection->terms.others_view, error) == KM_OK &&
                 (!connection->room_name || km_room_check_name(connection->room_name, error) == KM_OK);
    return holds ? ADMITTED : KM_CLOSE_CODE(MALFORMED);
}

// A server with no key has no use for a token, so that one page can serve development and production.
static Kinemesh__CloseCode check_rights(km_connection *connection, const char *token, km_error *error) {
    const km_server_options *options = &connection->hub->options;
    km_grant *grant = &connection->grant;
    double now = km_calendar_seconds();
    if (!*token || !options->keys.are_given) {
        *grant = km_grant_for_guest(options->guests);
    } else if (km_token_read(&options->keys, token, now, grant, error) != KM_OK) {
        return KM_CLOSE_CODE(UNAUTHORIZED);
    }
    if (grant->role == KM_ROLE_NONE) {
        return REFUSE(UNAUTHORIZED, error, "this server needs a token. \"kinemesh token\" mints one");
    }
    if (now >= grant->expiry) {
        return REFUSE(EXPIRED, error, expired);
    }
    return connection->room_name && !km_grant_allows_room(grant, connection->room_name)
               ? REFUSE(FORBIDDEN, error, "the token does not allow the room \"%s\"", connection->room_name)
               : ADMITTED;
}

static Kinemesh__CloseCode check_space(const km_connection *connection, km_error *error) {
    const km_hub *hub = connection->hub;
    if (hub->stopping) {
        return REFUSE(GOING_AWAY, error, "the server is stopping");
    }
    const km_room *room = connection->room_name ? km_room_find(hub, connection->room_name) : NULL;
    unsigned worker = room ? room->worker : km_capacity_idlest_worker(&hub->capacity);
    return km_hub_check_room(hub, worker, error) == KM_OK ? ADMITTED : KM_CLOSE_CODE(FULL);
}

static void settle_terms(km_connection *connection, const Kinemesh__Hello *hello) {
    km_hub *hub = connection->hub;
    const km_grant *grant = &connection->grant;
    connection->room = connection->room_name ? km_room_enter(hub, connection->room_name) : NULL;
    km_catalog *catalog = connection->catalog = connection->room ? connection->room->catalog : hub->catalog;
    catalog->users++;
    hub->counts.sessions++;
    bool *allowed = KM_NEW(bool, catalog->count);
    for (size_t i = 0; i < catalog->count; i++) {
        allowed[i] = km_grant_allows_character(grant, catalog->entries[i].info->name) &&
                     (hello->meshes || catalog->entries[i].info->meshes.count == 0);
    }
    km_terms *terms = &connection->terms;
    terms->catalog = catalog;
    terms->allowed = allowed;
    terms->stepped = hello->clock == KINEMESH__CLOCK__CLOCK_STEPPED;
    terms->takes_meshes = hello->meshes;
    terms->takes_looks = hello->looks;
    terms->mesh_store = hello->mesh_store;
    terms->fixed_views = hello->fixed_views;
    terms->takes_snapshots = hello->snapshots && !terms->stepped;
    terms->notary = km_notary_create(&hub->options.keys, hub->options.snapshot_seconds, grant->subject,
                                     connection->room ? connection->room->name : "");
    connection->descriptions = KM_NEW(km_letter, catalog->count);
    connection->most_owned =
        grant->role == KM_ROLE_PLAYER ? KM_MIN(grant->count, hub->options.max_session_characters) : 0;
    connection->ticks_allowed = terms->stepped ? 0 : UINT64_MAX;
    connection->window = hello->window ? KM_MIN(hello->window, MAX_WINDOW) : DEFAULT_WINDOW;
}

static void send_welcome(km_connection *connection) {
    const km_catalog *catalog = connection->catalog;
    Kinemesh__Limits limits = KINEMESH__LIMITS__INIT;
    limits.message_bytes = KM_MAX_MESSAGE_BYTES;
    limits.open_requests = KM_MAX_OPEN_REQUESTS;
    limits.instances = connection->most_owned;
    limits.take_bytes = KM_MAX_TAKE_BYTES;
    limits.path_points = KM_MAX_PATH_POINTS;
    limits.commands_per_second = connection->hub->options.max_command_rate;

    Kinemesh__Welcome welcome = KINEMESH__WELCOME__INIT;
    welcome.version = KINEMESH__VERSION__VERSION_CURRENT;
    welcome.server = "kinemesh " KM_VERSION;
    welcome.window = connection->window;
    welcome.limits = &limits;
    welcome.role =
        connection->grant.role == KM_ROLE_PLAYER ? KINEMESH__ROLE__ROLE_PLAYER : KINEMESH__ROLE__ROLE_VIEWER;
    welcome.characters = KM_NEW(Kinemesh__CharacterSummary *, catalog->count);
    Kinemesh__CharacterSummary *summaries = KM_NEW(Kinemesh__CharacterSummary, catalog->count);
    for (size_t i = 0; i < catalog->count; i++) {
        const km_character_info *info = catalog->entries[i].info;
        kinemesh__character_summary__init(welcome.characters[welcome.n_characters] = &summaries[i]);
        summaries[i].name = (char *)info->name;
        summaries[i].fps = info->fps;
        summaries[i].vertex_count = KM_MAX(info->vertex_count, info->meshes.most_vertices);
        summaries[i].triangle_count = KM_MAX(info->triangle_count, info->meshes.most_triangles);
        welcome.n_characters += connection->terms.allowed[i];
    }

    Kinemesh__ServerMessage message = KINEMESH__SERVER_MESSAGE__INIT;
    message.body_case = KINEMESH__SERVER_MESSAGE__BODY_WELCOME;
    message.welcome = &welcome;
    km_connection_send(connection, KM_LETTER_MESSAGE, &message);
    free(summaries);
    free(welcome.characters);
}

void km_admit(km_connection *connection, const Kinemesh__Hello *hello) {
    km_error error;
    connection->terms.checked = hello->checked != 0;
    Kinemesh__CloseCode code = check_form(connection, hello, &error);
    code = code == ADMITTED ? check_rights(connection, hello->token, &error) : code;
    code = code == ADMITTED ? check_space(connection, &error) : code;
    if (code != ADMITTED) {
        km_connection_fail(connection, code, "%s", error.message);
        return;
    }
    settle_terms(connection, hello);
    send_welcome(connection);
    km_log_write(&connection->hub->options.log, km_connection_event(connection, KM_LOG_DEBUG, "welcomed"),
                 "a client has come");
    if (connection->room) {
        km_connection_join(connection);
        km_connection_offer_credit(connection);
    }
}

void km_admission_review(km_connection *connection, double now) {
    if (connection->catalog && now >= connection->grant.expiry) {
        km_connection_fail(connection, KM_CLOSE_CODE(EXPIRED), expired);
    }
}
