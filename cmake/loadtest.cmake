# The programs that measure and check the streams.

# Writes the streams that the TypeScript decoder is held to.
add_executable(codec_write_streams EXCLUDE_FROM_ALL tests/codec/programs/write_streams.c)
target_link_libraries(codec_write_streams PRIVATE codec_test_helpers)
set_target_properties(codec_write_streams PROPERTIES RUNTIME_OUTPUT_DIRECTORY tests)
add_dependencies(codec_tests codec_write_streams)

file(GLOB bench_sources CONFIGURE_DEPENDS loadtest/bench/*.c)
list(FILTER bench_sources EXCLUDE REGEX "/main\\.c$")
add_library(km_bench STATIC ${bench_sources})
target_link_libraries(km_bench PUBLIC km_report km_codec PkgConfig::jansson ${MESHOPTIMIZER_LIBRARY})
km_wrap_draco(km_bench loadtest/bench/draco_packer.cpp)
add_executable(kinemesh-bench loadtest/bench/main.c cli/cli.c)
target_link_libraries(kinemesh-bench PRIVATE km_bench)
target_link_libraries(server_test_helpers PUBLIC km_bench) # For peer.c.

add_executable(kinemesh-grid loadtest/grid/main.c cli/cli.c)
target_link_libraries(kinemesh-grid PRIVATE km_audit)

km_tests(loadtest PkgConfig::jansson)
add_dependencies(loadtest_tests kinemesh-bench kinemesh demo)
