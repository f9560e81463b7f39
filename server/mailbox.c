#include "server/mailbox.h"

void km_letters_push(km_letters *letters, km_letter *letter) {
    letter->next = NULL;
    *(letters->first ? &letters->last->next : &letters->first) = letter;
    letters->last = letter;
}

km_letter *km_letters_pop(km_letters *letters) {
    km_letter *letter = letters->first;
    if (letter) {
        letters->first = letter->next;
    }
    return letter;
}

void km_mailbox_open(km_mailbox *mailbox, uv_loop_t *loop, uv_async_cb on_ring, void *context) {
    *mailbox = (km_mailbox){.bell.data = context};
    // Neither can fail on Linux: the loop has made the descriptor that all its bells share.
    uv_mutex_init(&mailbox->lock);
    uv_async_init(loop, &mailbox->bell, on_ring);
}

void km_mailbox_close(km_mailbox *mailbox) {
    uv_close((uv_handle_t *)&mailbox->bell, NULL);
    uv_mutex_destroy(&mailbox->lock);
}

void km_mailbox_post(km_mailbox *mailbox, km_letter *letter) {
    uv_mutex_lock(&mailbox->lock);
    km_letters_push(&mailbox->letters, letter);
    uv_mutex_unlock(&mailbox->lock);
}

void km_mailbox_ring(km_mailbox *mailbox) {
    uv_async_send(&mailbox->bell);
}

km_letters km_mailbox_collect(km_mailbox *mailbox) {
    uv_mutex_lock(&mailbox->lock);
    km_letters letters = mailbox->letters;
    mailbox->letters = (km_letters){0};
    uv_mutex_unlock(&mailbox->lock);
    return letters;
}
