// walk ws://127.0.0.1:8080/stream
// Sends a character for a short walk, and fills an interleaved vertex buffer from each frame, as an engine
// would. It outlasts the loss of its server. A token, if one is needed, is in KINEMESH_TOKEN.
#include <kinemesh/client.h>

#include <stdio.h>
#include <stdlib.h>

typedef struct vertex {
    float position[3], normal[3];
} vertex;

static int is_failure(const km_client_news *news) {
    return news->kind == KM_CLIENT_DISCONNECTED
               ? news->seconds < 0
               : news->kind == KM_CLIENT_GONE || (news->kind == KM_CLIENT_REPLY && news->text);
}

// Returns the exit status.
static int walk(km_client *client, km_client_socket *socket) {
    uint32_t hero = 0;
    km_client_command go = {
        .kind = KM_CLIENT_GO_TO, .points = (const float[]){0.5f, 0, 1.5f}, .point_count = 1};
    if (km_client_set_token(client, getenv("KINEMESH_TOKEN")) != KM_CLIENT_OK ||
        km_client_spawn(client, NULL, &hero) != KM_CLIENT_OK ||
        km_client_steer(client, hero, &go) != KM_CLIENT_OK) {
        fprintf(stderr, "%s\n", km_client_error(client));
        return 1;
    }
    vertex *vertices = NULL;
    km_client_buffers buffers = {.position_stride = sizeof(vertex), .normal_stride = sizeof(vertex)};
    km_client_placement placement = {0};
    const km_client_news *news;
    while ((news = km_client_socket_next(socket, 60)) && !is_failure(news) &&
           news->kind != KM_CLIENT_PATH_FINISHED) {
        if (news->text) {
            fprintf(stderr, "%s\n", news->text);
        }
        if (news->kind == KM_CLIENT_SPAWNED) {
            const km_client_model *model = km_client_state_of(client, hero)->model;
            printf("%u vertices, %u triangles\n", model->vertex_count, model->triangle_count);
            free(vertices);
            vertices = calloc(model->vertex_count, sizeof *vertices);
            buffers.positions = vertices ? vertices->position : NULL;
            buffers.normals = vertices ? vertices->normal : NULL;
            buffers.vertex_capacity = model->vertex_count;
        } else if (news->kind == KM_CLIENT_FRAME) {
            km_client_read(client, hero, &buffers, &placement); // Now upload `vertices`, and draw them there.
        } else if (news->kind == KM_CLIENT_FOOT_DOWN) {
            printf("foot %u down at %.2f, %.2f\n", news->foot, news->position[0], news->position[2]);
        }
    }
    free(vertices);
    if (!news || news->text) {
        fprintf(stderr, "%s\n", news ? news->text : "the server has gone quiet");
        return 1;
    }
    printf("arrived at %.1f, %.1f\n", placement.position[0], placement.position[2]);
    return 0;
}

int main(int argc, char **argv) {
    km_client *client = km_client_create(NULL);
    km_client_socket *socket = client ? km_client_socket_open(client, argc > 1 ? argv[1] : "") : NULL;
    int status = socket ? walk(client, socket) : 1;
    km_client_socket_close(socket);
    km_client_destroy(client);
    return status;
}
