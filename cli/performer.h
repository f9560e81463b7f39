// What drive and synth share: a BVH take, with its joints as --joint names them.
#ifndef KM_CLI_PERFORMER_H
#define KM_CLI_PERFORMER_H

#include "cli/cli.h"
#include "formats/mocap.h"

#include <kinemesh/plan.h>

#define KM_JOINT_OPTION                                                                                      \
    {                                                                                                        \
        "--joint", NULL, "ROLE=NAME",                                                                        \
            "a joint of the take whose name is not known, as in left_foot=Bone12; give it again for each",   \
            false                                                                                            \
    }

km_status km_read_performer(const km_arguments *arguments, const char *path, bool mends, km_mocap *mocap,
                            km_error *error);

// If `key` is TAKE.bvh:FRAME and no clip has that name, gives the captured frame that is most like it. Else
// gives it back.
km_status km_find_skeletal_key(const km_arguments *arguments, const km_character *character, km_key_frame key,
                               km_key_frame *found, km_error *error);

#endif
