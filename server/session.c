#include "server/session.h"

#include <stdlib.h>

void km_session_start(km_session *session, const km_character *character) {
    *session = (km_session){.character = character};
    km_player_start(&session->player, character);
}

void km_session_end(km_session *session) {
    while (session->orders) {
        km_letter *order = session->orders;
        session->orders = order->next;
        free(order);
    }
}

void km_session_schedule(km_session *session, km_order *order) {
    if (order->tick < session->next_tick) {
        order->tick = session->next_tick;
    }
    km_letter **place = &session->orders;
    while (*place && ((km_order *)*place)->tick <= order->tick) {
        place = &(*place)->next;
    }
    order->letter.next = *place;
    *place = &order->letter;
}

km_order *km_session_obey(km_session *session) {
    km_order *order = (km_order *)session->orders;
    if (!order || order->tick > session->next_tick) {
        return NULL;
    }
    session->orders = order->letter.next;
    order->status = km_player_command(&session->player, session->character, &order->command, &order->outcome,
                                      &order->error);
    return order;
}

uint64_t km_session_step(km_session *session, km_step *step) {
    float fps = km_character_describe(session->character)->fps;
    km_player_step(&session->player, session->character, 1 / fps, step);
    return session->next_tick++;
}
