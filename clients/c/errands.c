#include "clients/c/errands.h"

#include <stdlib.h>

void km_errands_push(km_errands *errands, km_errand *errand) {
    errand->next = NULL;
    *(errands->first ? &errands->last->next : &errands->first) = errand;
    errands->last = errand;
    errands->count++;
}

void km_errands_restore(km_errands *errands, km_errand *errand) {
    km_errand **place = &errands->first;
    while (*place && (*place)->serial < errand->serial) {
        place = &(*place)->next;
    }
    errand->next = *place;
    *place = errand;
    errands->last = errand->next ? errands->last : errand;
    errands->count++;
}

km_errand *km_errands_pop(km_errands *errands) {
    km_errand *errand = errands->first;
    if (errand) {
        errands->first = errand->next;
        errands->count--;
    }
    return errand;
}

void km_errands_clear(km_errands *errands) {
    while (errands->first) {
        free(km_errands_pop(errands));
    }
}
