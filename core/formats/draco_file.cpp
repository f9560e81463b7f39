// Draco's compressed meshes (.drc), through its library, which has only a C++ interface.
extern "C" {
#include "base/fail.h"
#include "formats/mesh_file.h"
}

#include <draco/compression/decode.h>

namespace {

void read_colour(const draco::PointAttribute &colours, draco::PointIndex point, float *colour) {
    colours.ConvertValue<float>(colours.mapped_index(point), 4, colour);
    bool is_in_bytes = colours.data_type() == draco::DT_UINT8 && !colours.normalized();
    for (int i = 0; i < 4; i++) {
        colour[i] = i >= colours.num_components() ? 1 : is_in_bytes ? colour[i] / 255 : colour[i];
    }
}

// Colours belong to Draco's points, so with them each point is a vertex. Else each position is.
km_status add_vertices(const draco::PointAttribute &positions, const draco::PointAttribute *colours,
                       size_t count, km_polygons *polygons, km_error *error) {
    for (uint32_t i = 0; i < count; i++) {
        float place[3] = {0}, colour[4] = {0};
        positions.ConvertValue<float>(
            colours ? positions.mapped_index(draco::PointIndex(i)) : draco::AttributeValueIndex(i), 3, place);
        if (colours) {
            read_colour(*colours, draco::PointIndex(i), colour);
        }
        KM_TRY(km_polygons_add_vertex(polygons, {place[0], place[1], place[2]}, colours ? colour : nullptr,
                                      error));
    }
    return KM_OK;
}

km_status convert(const draco::Mesh &mesh, km_polygons *polygons, km_error *error) {
    const auto *positions = mesh.GetNamedAttribute(draco::GeometryAttribute::POSITION);
    const auto *colours = mesh.GetNamedAttribute(draco::GeometryAttribute::COLOR);
    const auto *uvs = mesh.GetNamedAttribute(draco::GeometryAttribute::TEX_COORD);
    if (!positions) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "it has no positions");
    }
    KM_TRY(
        add_vertices(*positions, colours, colours ? mesh.num_points() : positions->size(), polygons, error));
    for (uint32_t i = 0; uvs && i < uvs->size(); i++) {
        float uv[2] = {0};
        uvs->ConvertValue<float>(draco::AttributeValueIndex(i), 2, uv);
        KM_TRY(km_polygons_add_uv(polygons, uv[0], uv[1], error));
    }
    for (draco::FaceIndex face(0); face < mesh.num_faces(); ++face) {
        km_corner corners[3];
        for (int i = 0; i < 3; i++) {
            draco::PointIndex point = mesh.face(face)[i];
            if (point.value() >= mesh.num_points()) {
                return KM_FAIL(error, KM_ERROR_FORMAT, "face %u has a corner that does not exist",
                               face.value());
            }
            corners[i] = {colours ? point.value() : positions->mapped_index(point).value(),
                          uvs ? uvs->mapped_index(point).value() : KM_NO_UV};
            if (corners[i].vertex >= polygons->vertex_count || (uvs && corners[i].uv >= polygons->uv_count)) {
                return KM_FAIL(error, KM_ERROR_FORMAT, "face %u has a corner without values", face.value());
            }
        }
        KM_TRY(km_polygons_add_face(polygons, corners, 3, error));
    }
    return KM_OK;
}

km_status decode(km_mapped_file file, km_polygons *polygons, km_error *error) try {
    draco::DecoderBuffer buffer;
    buffer.Init(reinterpret_cast<const char *>(file.bytes), file.size);
    auto mesh = draco::Decoder().DecodeMeshFromBuffer(&buffer);
    return mesh.ok() ? convert(*mesh.value(), polygons, error)
                     : KM_FAIL(error, KM_ERROR_FORMAT, "not a Draco mesh, or damaged (%s)",
                               mesh.status().error_msg());
} catch (const std::exception &) {
    return KM_FAIL(error, KM_ERROR_FORMAT, "damaged: it states sizes that no memory can hold");
}

} // namespace

km_status km_draco_parse(const char *path, km_mapped_file file, km_polygons *polygons, km_error *error) {
    km_status status = decode(file, polygons, error);
    if (status != KM_OK) {
        km_error_prefix(error, "%s", path);
    }
    return status;
}
