// Writing the demo as the files that `kinemesh build` reads.
#ifndef KM_DEMO_WRITE_H
#define KM_DEMO_WRITE_H

#include <kinemesh/error.h>

// Writes mesh.ply, a PC2 file for each clip, tour.txt, stroll.txt and, last, character.yaml. Makes `folder`
// if it is missing. Each file appears whole or not at all.
km_status km_demo_write(const char *folder, km_error *error);

#endif
