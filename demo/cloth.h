// The skirt of the coat as cloth: position-based dynamics (Müller et al. 2007) in small steps of one pass
// each (Macklin et al. 2019), pushed about by the limbs and the air.
#ifndef KM_DEMO_CLOTH_H
#define KM_DEMO_CLOTH_H

#include "demo/skeleton.h"

// Rows run from the belt to the hem. Columns start at the left edge of the opening and go round the back.

#define DEMO_CLOTH_ROWS 12
#define DEMO_CLOTH_COLUMNS 37

typedef struct demo_sheet {
    km_vec3 at[DEMO_CLOTH_ROWS][DEMO_CLOTH_COLUMNS];
} demo_sheet;

typedef struct demo_cloth {
    demo_sheet tailored; // In the bind pose.
    demo_sheet positions;
    demo_sheet velocities;
} demo_cloth;

// The tailored shape, carried by `pelvis`.
demo_cloth km_demo_cloth_at_rest(demo_rigid pelvis);

// Advances by `seconds`, a few thousandths, to the moment of `pose`.
void km_demo_cloth_step(demo_cloth *cloth, const demo_pose *pose, float seconds);

// Of unit length, pointing outwards.
km_vec3 km_demo_sheet_normal(const demo_sheet *sheet, int row, int column);

#endif
