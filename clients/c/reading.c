// Handing a character's latest frame to the application.
#include "base/fail.h"
#include "clients/c/state.h"

static km_status find_shown(km_client *client, uint32_t character, km_member **member) {
    *member = km_cast_member(&client->cast, character);
    if (!*member || (*member)->removed) {
        return KM_FAIL(&client->error, KM_ERROR_INVALID, "there is no character %u", character);
    }
    return (*member)->state.has_frame
               ? KM_OK
               : KM_FAIL(&client->error, KM_ERROR_INVALID, "character %u has had no frame yet", character);
}

static km_status check_stride(uint32_t stride, uint32_t least, km_error *error) {
    return stride == 0 || stride >= least
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_INVALID, "a stride is in bytes, and must be 0 or at least %u",
                         least);
}

static km_status check_vertices(const km_client_buffers *buffers, uint32_t needed, const char *owner,
                                km_error *error) {
    if (buffers->vertex_capacity < needed) {
        return KM_FAIL(error, KM_ERROR_INVALID, "the buffers hold %u vertices, but the %s has %u",
                       buffers->vertex_capacity, owner, needed);
    }
    KM_TRY(check_stride(buffers->position_stride, sizeof(km_vec3), error));
    return check_stride(buffers->normal_stride, sizeof(km_vec3), error);
}

static void read_placement(const km_client *client, const km_member *member, float lag,
                           km_client_placement *placement) {
    if (placement) {
        km_placement place = km_surface_placement(&member->replica, lag);
        km_floor_point_to_engine(client->space, place.x, place.z, placement->position);
        km_heading_to_engine(client->space, place.heading, placement->rotation);
    }
}

km_client_status km_client_read(km_client *client, uint32_t character, const km_client_buffers *buffers,
                                km_client_placement *placement) {
    km_error *error = &client->error;
    km_member *member;
    KM_TRY(find_shown(client, character, &member));
    bool wants_vertices = buffers->positions || buffers->normals;
    if (wants_vertices && member->state.mesh) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "each frame of %s is a mesh of its own: use km_client_read_mesh()", member->model);
    }
    KM_TRY(check_vertices(buffers, wants_vertices ? member->state.model->vertex_count : 0, "model", error));
    if (!(buffers->lag >= 0 && buffers->lag <= 1)) {
        return KM_FAIL(error, KM_ERROR_INVALID, "the lag is %g, but must be from 0 to 1", buffers->lag);
    }
    if (wants_vertices) {
        km_surface_write(&member->replica, &member->kit->model, client->space, &member->kit->scratch,
                         buffers);
    }
    read_placement(client, member, buffers->lag, placement);
    return KM_OK;
}

km_client_status km_client_read_mesh(km_client *client, uint32_t character,
                                     const km_client_mesh_buffers *buffers, km_client_placement *placement) {
    km_error *error = &client->error;
    km_member *member;
    KM_TRY(find_shown(client, character, &member));
    const km_client_mesh *mesh = member->state.mesh;
    if (!mesh) {
        return KM_FAIL(error, KM_ERROR_INVALID, "all frames of %s share one mesh: use km_client_read()",
                       member->model);
    }
    bool wants_vertices =
        buffers->vertices.positions || buffers->vertices.normals || buffers->uvs || buffers->colours;
    KM_TRY(check_vertices(&buffers->vertices, wants_vertices ? mesh->vertex_count : 0, "frame", error));
    KM_TRY(check_stride(buffers->uv_stride, 2 * sizeof(float), error));
    KM_TRY(check_stride(buffers->colour_stride, 4, error));
    if (buffers->triangles && buffers->triangle_capacity < mesh->triangle_count) {
        return KM_FAIL(error, KM_ERROR_INVALID, "the buffer holds %u triangles, but the frame has %u",
                       buffers->triangle_capacity, mesh->triangle_count);
    }
    km_mesh_surface_write(&member->replica, client->space, &member->kit->mesh_scratch, buffers);
    read_placement(client, member, 0, placement);
    return KM_OK;
}
