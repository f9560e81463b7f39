#include "tests/capture/loose_clips.h"

#include "formats/mesh_file.h"
#include "tests/support/test.h"

const char *test_write_frame(const char *folder, uint32_t frame, const km_mesh *mesh) {
    km_buffer bytes = {0};
    km_ply_encode(mesh, &bytes);
    char *name = km_format("%s/%04u.ply", folder, frame);
    test_write(name, bytes.bytes, bytes.size);
    free(name);
    km_buffer_free(&bytes);
    return test_path(folder);
}
