# The protocol, the server and the C client library.
add_subdirectory(clients/c) # Also generates the protocol's code.
set(generated ${CMAKE_BINARY_DIR}/generated)
set_source_files_properties(${generated}/kinemesh.pb-c.c PROPERTIES GENERATED ON)

km_library(km_proto proto km_base PkgConfig::libprotobuf-c PkgConfig::zlib)
target_sources(km_proto PRIVATE ${generated}/kinemesh.pb-c.c)
target_include_directories(km_proto SYSTEM PUBLIC ${generated})
add_dependencies(km_proto protocol)

km_library(km_server server km_proto km_plan km_drive km_codec PkgConfig::jansson PkgConfig::openssl PkgConfig::libuv PkgConfig::libwebsockets)

# Our own programs may also use the library's private headers.
add_library(km_client INTERFACE)
target_link_libraries(km_client INTERFACE kinemesh::socket_static km_proto km_codec)

# The tests run the real program on the demo character, and hold it to a player of their own.
km_tests(server km_client km_server km_test_puppet PkgConfig::openssl PkgConfig::jansson ${MESHOPTIMIZER_LIBRARY})
add_library(count_allocations MODULE EXCLUDE_FROM_ALL tests/server/preload/count_allocations.c)
set_target_properties(count_allocations PROPERTIES LIBRARY_OUTPUT_DIRECTORY tests)
add_dependencies(server_tests kinemesh demo count_allocations)

km_tests(soak server_test_helpers)
add_dependencies(soak_tests kinemesh demo)

km_tests(client server_test_helpers)
add_dependencies(client_tests kinemesh demo)
target_sources(client_shots_test PRIVATE tests/reconstruct/film.c)
if(NOT KINEMESH_SANITIZE)
  add_test(NAME client/installed COMMAND ${PROJECT_SOURCE_DIR}/tests/client/installed.sh ${PROJECT_BINARY_DIR})
endif()

add_executable(record_cases EXCLUDE_FROM_ALL tests/conformance/record_cases.c)
target_link_libraries(record_cases PRIVATE server_test_helpers)
set_target_properties(record_cases PROPERTIES RUNTIME_OUTPUT_DIRECTORY tests)
add_dependencies(client_tests record_cases)
