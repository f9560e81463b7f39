// The short forms for a session of one character.
#include <kinemesh/client.h>

km_status km_client_spawn(km_client *client, const char *name, km_error *error) {
    uint32_t instance = 0;
    return km_client_add(client, &(km_client_entry){.character = name}, &instance, error);
}

const km_character_info *km_client_character(const km_client *client) {
    return km_client_character_of(client, 0);
}

km_motion_info km_client_motion(const km_client *client, uint32_t motion) {
    return km_client_motion_of(client, 0, motion);
}

km_status km_client_command(km_client *client, const km_command *command, double seconds, uint32_t id,
                            km_error *error) {
    return km_client_steer(client, 0, command, seconds, id, error);
}

void km_client_positions(const km_client *client, float *positions) {
    km_client_positions_of(client, 0, positions);
}
