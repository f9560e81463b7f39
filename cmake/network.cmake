# The protocol, the server and the C client library.
find_program(PROTOC_C protoc-c REQUIRED)
set(generated ${CMAKE_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
add_custom_command(
  OUTPUT ${generated}/kinemesh.pb-c.c ${generated}/kinemesh.pb-c.h
  COMMAND ${PROTOC_C} --proto_path=${PROJECT_SOURCE_DIR}/proto --c_out=${generated} kinemesh.proto
  DEPENDS proto/kinemesh.proto
  VERBATIM)

km_library(km_proto proto km_base PkgConfig::libprotobuf-c PkgConfig::zlib)
target_sources(km_proto PRIVATE ${generated}/kinemesh.pb-c.c)
target_include_directories(km_proto SYSTEM PUBLIC ${generated})

km_library(km_server server km_proto km_play km_codec PkgConfig::openssl PkgConfig::libuv PkgConfig::libwebsockets)

# Others link this into their programs, so it must not reach km_geometry and its GPL solver.
km_library(km_client clients/c km_proto km_codec PkgConfig::libwebsockets PkgConfig::openssl)
target_include_directories(km_client PUBLIC clients/c/include)

# The tests run the real program on the demo character, and hold it to a player of their own.
km_tests(server km_client km_test_puppet PkgConfig::openssl PkgConfig::jansson ${MESHOPTIMIZER_LIBRARY})
target_sources(server_test_helpers PRIVATE loadtest/bench/peer.c)
add_library(count_allocations MODULE EXCLUDE_FROM_ALL tests/server/preload/count_allocations.c)
set_target_properties(count_allocations PROPERTIES LIBRARY_OUTPUT_DIRECTORY tests)
add_dependencies(server_tests kinemesh demo count_allocations)
