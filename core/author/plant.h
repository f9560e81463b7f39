// When each foot is down, and root motion that keeps it still.
#ifndef KM_AUTHOR_PLANT_H
#define KM_AUTHOR_PLANT_H

#include "author/feet.h"
#include "author/reel.h"

// Sets the reel's probes, and which of its strides are in flight.
void km_find_contacts(const km_body *body, const km_feet *feet, km_reel *reel);

// The same, and then fits the strides to the planted feet. A loop that stays in place is kept from drifting.
void km_plant(const km_body *body, const km_feet *feet, km_reel *reel);

// How firmly a foot is down, from 0 to 1, between a pose and the next.
float km_reel_contact(const km_reel *reel, const km_feet *feet, uint32_t pose, uint32_t foot);

#endif
