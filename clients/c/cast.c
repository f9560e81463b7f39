#include "clients/c/cast.h"

#include "base/fail.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void free_kit(km_kit *kit) {
    km_wardrobe_close(&kit->wardrobe);
    km_surface_scratch_close(&kit->scratch);
    km_mesh_scratch_close(&kit->mesh_scratch);
    km_model_close(&kit->model);
    km_asset_close(&kit->asset);
    kinemesh__server_message__free_unpacked(kit->message, NULL);
    free(kit);
}

void km_cast_close(km_cast *cast) {
    for (uint32_t i = 0; i < cast->by_slot.capacity; i++) {
        if (cast->by_slot.items[i]) {
            km_cast_drop(cast, cast->by_slot.items[i]);
        }
    }
    free(cast->by_slot.items);
    free(cast->by_instance.items);
    while (cast->kits) {
        km_kit *kit = cast->kits;
        cast->kits = kit->next;
        free_kit(kit);
    }
    *cast = (km_cast){0};
}

static bool is_in_use(const km_cast *cast, const km_kit *kit) {
    for (uint32_t i = 0; i < cast->by_slot.capacity; i++) {
        if (cast->by_slot.items[i] && cast->by_slot.items[i]->kit == kit) {
            return true;
        }
    }
    return kit->fetching || kit->wardrobe.downloads > 0;
}

static void forget_older_builds(km_cast *cast) {
    for (km_kit **place = &cast->kits->next; *place;) {
        km_kit *kit = *place;
        if (strcmp(kit->asset.info.name, cast->kits->asset.info.name) == 0 && !is_in_use(cast, kit)) {
            *place = kit->next;
            free_kit(kit);
        } else {
            place = &kit->next;
        }
    }
}

static km_status open_kit(km_kit *kit, const km_engine_space *space, km_error *error) {
    KM_TRY(km_asset_open(kit->message->description, &kit->asset, error));
    KM_TRY(km_model_open(&kit->asset, space, &kit->model, error));
    kit->wardrobe = (km_wardrobe){&kit->asset, &kit->model, space};
    const km_client_model *model = &kit->model.offered;
    bool has_scratch = model->meshes ? km_mesh_scratch_open(model->vertex_count, &kit->mesh_scratch)
                                     : km_surface_scratch_open(&kit->asset.info, &kit->scratch);
    return has_scratch ? KM_OK : KM_FAIL(error, KM_ERROR_MEMORY, "out of memory for the character's points");
}

km_status km_cast_describe(km_cast *cast, Kinemesh__ServerMessage *message, const km_engine_space *space,
                           km_error *error) {
    const Kinemesh__Description *description = message->description;
    const km_kit *known = km_cast_kit(cast, description->name);
    bool is_known = known && known->asset.info.checksum == description->checksum &&
                    !known->asset.description->basis == !description->basis &&
                    !known->asset.description->appearance == !description->appearance;
    km_kit *kit = is_known ? NULL : calloc(1, sizeof *kit);
    if (!kit) {
        kinemesh__server_message__free_unpacked(message, NULL);
        return is_known ? KM_OK : KM_FAIL(error, KM_ERROR_MEMORY, "out of memory");
    }
    *kit = (km_kit){cast->kits, message};
    km_status status = open_kit(kit, space, error);
    if (status != KM_OK) {
        free_kit(kit);
        return status;
    }
    cast->kits = kit;
    forget_older_builds(cast);
    return KM_OK;
}

static km_member *item(const km_members *list, uint32_t index) {
    return index < list->capacity ? list->items[index] : NULL;
}

static km_status make_room(km_members *list, uint32_t index, km_error *error) {
    if (index >= KM_MOST_MEMBERS) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "a client holds at most %d characters", KM_MOST_MEMBERS);
    }
    if (index >= list->capacity) {
        uint32_t capacity = 2 * index + 1;
        km_member **grown = realloc(list->items, capacity * sizeof(km_member *));
        if (!grown) {
            return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory");
        }
        memset(grown + list->capacity, 0, (capacity - list->capacity) * sizeof(km_member *));
        *list = (km_members){grown, capacity};
    }
    return KM_OK;
}

km_status km_cast_add(km_cast *cast, bool is_own, km_member **member, km_error *error) {
    uint32_t slot = 0;
    while (item(&cast->by_slot, slot)) {
        slot++;
    }
    KM_TRY(make_room(&cast->by_slot, slot, error));
    *member = cast->by_slot.items[slot] = calloc(1, sizeof **member);
    if (!*member) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory");
    }
    cast->generation = cast->generation % UINT16_MAX + 1;
    (*member)->handle = (uint32_t)cast->generation * KM_MOST_MEMBERS + slot;
    (*member)->state =
        (km_client_state){.is_own = is_own, .label = (*member)->label, .identity = (*member)->identity};
    return KM_OK;
}

void km_cast_drop(km_cast *cast, km_member *member) {
    if (member->stage == KM_MEMBER_LIVE) {
        cast->by_instance.items[member->instance] = NULL;
    }
    cast->by_slot.items[member->handle % KM_MOST_MEMBERS] = NULL;
    km_replica_close(&member->replica);
    km_errands_clear(&member->unsaved);
    free(member->snapshot.data);
    free(member);
}

km_status km_cast_seat(km_cast *cast, km_member *member, uint32_t instance, const char *model,
                       km_error *error) {
    km_kit *kit = km_cast_kit(cast, model);
    if (!kit) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the server spawned \"%s\" without describing it", model);
    }
    if (km_cast_instance(cast, instance)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the server gave two characters the number %u", instance);
    }
    KM_TRY(make_room(&cast->by_instance, instance, error));
    if (member->kit != kit) {
        km_replica_close(&member->replica);
        member->replica = (km_replica){.asset = &kit->asset, .motion = kit->asset.info.start_motion};
        member->state = (km_client_state){.model = &kit->model.offered,
                                          .motion = member->replica.motion,
                                          .is_own = member->state.is_own,
                                          .label = member->label,
                                          .identity = member->identity};
        member->kit = kit;
    }
    snprintf(member->model, sizeof member->model, "%s", model);
    member->replica.view = (km_client_view){.precision = KM_NORMAL_PRECISION, .interval = 1};
    member->stage = KM_MEMBER_LIVE;
    member->instance = instance;
    cast->by_instance.items[instance] = member;
    return KM_OK;
}

void km_cast_unseat_member(km_cast *cast, km_member *member) {
    if (member->stage == KM_MEMBER_LIVE) {
        cast->by_instance.items[member->instance] = NULL;
    }
    if (member->replica.frame_count > 0) {
        member->placement = km_replica_latest(&member->replica)->placement;
    }
    member->stage = KM_MEMBER_WANTED;
    member->awaits_plan = false;
    member->refusals = 0;
    member->next_try = 0;
}

void km_cast_unseat(km_cast *cast) {
    for (uint32_t i = 0; i < cast->by_slot.capacity; i++) {
        km_member *member = cast->by_slot.items[i];
        if (member && member->removed) {
            km_cast_drop(cast, member);
        } else if (member) {
            km_cast_unseat_member(cast, member);
        }
    }
    for (km_kit *kit = cast->kits; kit; kit = kit->next) {
        kit->fetching = false;
    }
}

km_status km_member_keep_snapshot(km_member *member, const uint8_t *bytes, size_t size, km_error *error) {
    if (size > KM_MOST_SNAPSHOT_BYTES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "a snapshot has %zu bytes, but the most is %d", size,
                       KM_MOST_SNAPSHOT_BYTES);
    }
    uint8_t *copy = size > 0 ? malloc(size) : NULL;
    if (size > 0 && !copy) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory");
    }
    free(member->snapshot.data);
    member->snapshot = (ProtobufCBinaryData){size, copy ? memcpy(copy, bytes, size) : NULL};
    km_errands_clear(&member->unsaved);
    return KM_OK;
}

void km_member_fit_view(km_member *member) {
    const km_client_model *model = &member->kit->model.offered;
    member->view.basis = member->view.basis && model->has_basis;
    member->view.level = member->view.level < model->level_count ? member->view.level : model->level_count;
}

km_kit *km_cast_kit(const km_cast *cast, const char *name) {
    km_kit *kit = cast->kits;
    while (kit && strcmp(kit->asset.info.name, name) != 0) {
        kit = kit->next;
    }
    return kit;
}

km_member *km_cast_member(const km_cast *cast, uint32_t handle) {
    km_member *member = item(&cast->by_slot, handle % KM_MOST_MEMBERS);
    return member && member->handle == handle ? member : NULL;
}

km_member *km_cast_instance(const km_cast *cast, uint32_t instance) {
    return item(&cast->by_instance, instance);
}
