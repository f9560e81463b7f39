// Draco's mesh codec. It gets whole numbers, so that its step can be any size and not only a power of two.
//
// Every frame starts with the same connectivity, which a stream could send once, so those bytes are not
// counted. Its time is: the library cannot leave it out. Points that no triangle uses are dropped, and cost
// nothing.
extern "C" {
#include "base/fail.h"
#include "loadtest/bench/packer.h"
}

#include <draco/compression/decode.h>
#include <draco/compression/encode.h>

#include <algorithm>
#include <cstring>

namespace {

constexpr int speed = 3; // As draco_encoder's default, compression level 7.
constexpr size_t point_size = 3 * sizeof(int32_t);

struct draco_packer {
    draco::Mesh mesh;
    draco::Encoder encoder;
    draco::EncoderBuffer frame;
    std::unique_ptr<draco::Mesh> decoded;
    std::vector<char> first_frame; // Later ones share its connectivity.
    std::vector<int32_t> sources;  // Draco reorders the points: where each decoded one came from.
};

km_status check(const draco::Status &status, km_error *error) {
    return status.ok() ? KM_OK : KM_FAIL(error, KM_ERROR_FORMAT, "%s", status.error_msg());
}

void load(void *opened, const int32_t *values) {
    draco::Mesh &mesh = static_cast<draco_packer *>(opened)->mesh;
    mesh.attribute(0)->buffer()->Write(0, values, mesh.num_points() * point_size);
}

km_status pack(void *opened, size_t *size, km_error *error) {
    auto &packer = *static_cast<draco_packer *>(opened);
    packer.frame.Clear();
    KM_TRY(check(packer.encoder.EncodeMeshToBuffer(packer.mesh, &packer.frame), error));
    const std::vector<char> &bytes = *packer.frame.buffer(), &first = packer.first_frame;
    *size = bytes.end() - std::mismatch(bytes.begin(), bytes.end(), first.begin(), first.end()).first;
    return KM_OK;
}

km_status unpack(void *opened, km_error *error) {
    auto &packer = *static_cast<draco_packer *>(opened);
    draco::DecoderBuffer buffer;
    buffer.Init(packer.frame.data(), packer.frame.size());
    packer.decoded = std::make_unique<draco::Mesh>();
    return check(draco::Decoder().DecodeBufferToGeometry(&buffer, packer.decoded.get()), error);
}

const uint8_t *decoded_point(const draco_packer &packer, uint32_t point) {
    return packer.decoded->attribute(0)->GetAddressOfMappedIndex(draco::PointIndex(point));
}

void read_values(void *opened, int32_t *values) {
    const auto &packer = *static_cast<draco_packer *>(opened);
    for (uint32_t point = 0; point < packer.sources.size(); point++) {
        std::memcpy(values + 3 * packer.sources[point], decoded_point(packer, point), point_size);
    }
}

// Sends each point's own number through, which shows the order and the bytes that all frames share.
km_status learn_connectivity(draco_packer &packer, km_error *error) {
    std::vector<int32_t> numbers(3 * packer.mesh.num_points());
    for (size_t index = 0; index < numbers.size(); index++) {
        numbers[index] = static_cast<int32_t>(index / 3);
    }
    load(&packer, numbers.data());
    size_t size = 0;
    KM_TRY(pack(&packer, &size, error));
    KM_TRY(unpack(&packer, error));
    packer.first_frame = *packer.frame.buffer();
    packer.sources.resize(packer.decoded->num_points());
    for (uint32_t point = 0; point < packer.sources.size(); point++) {
        std::memcpy(&packer.sources[point], decoded_point(packer, point), sizeof(int32_t));
    }
    return KM_OK;
}

template <draco::PredictionSchemeMethod prediction>
km_status open_packer(km_packer_mesh mesh, void **opened, km_error *error) {
    auto *packer = new draco_packer;
    *opened = packer;
    packer->mesh.set_num_points(mesh.point_count);
    for (size_t triangle = 0; triangle < mesh.triangle_count; triangle++) {
        const uint32_t *corners = mesh.triangles + 3 * triangle;
        packer->mesh.AddFace(
            {draco::PointIndex(corners[0]), draco::PointIndex(corners[1]), draco::PointIndex(corners[2])});
    }
    draco::GeometryAttribute positions;
    positions.Init(draco::GeometryAttribute::POSITION, nullptr, 3, draco::DT_INT32, false, point_size, 0);
    packer->mesh.AddAttribute(positions, true, mesh.point_count);
    packer->encoder.SetSpeedOptions(speed, speed);
    KM_TRY(check(packer->encoder.SetAttributePredictionScheme(draco::GeometryAttribute::POSITION, prediction),
                 error));
    return learn_connectivity(*packer, error);
}

void close_packer(void *opened) {
    delete static_cast<draco_packer *>(opened);
}

} // namespace

const km_packer km_draco_packer = {
    open_packer<draco::MESH_PREDICTION_PARALLELOGRAM>, load, pack, unpack, read_values, close_packer};

// Changes are mostly the noise of rounding, which Draco's usual parallelogram rule amplifies.
const km_packer km_draco_delta_packer = {
    open_packer<draco::PREDICTION_DIFFERENCE>, load, pack, unpack, read_values, close_packer};
