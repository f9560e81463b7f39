# The libFuzzer targets, all in one program. Needs clang and -DKINEMESH_FUZZ=ON; `./run fuzz` sets that up.
file(GLOB fuzz_sources CONFIGURE_DEPENDS tests/fuzz/*.c)
add_library(km_fuzz OBJECT EXCLUDE_FROM_ALL ${fuzz_sources})
target_link_libraries(km_fuzz PUBLIC km_test_puppet codec_test_helpers client_test_helpers)
# It stands in for functions whose parameters are given.
set_source_files_properties(tests/fuzz/dialogue.c PROPERTIES COMPILE_OPTIONS -Wno-unused-parameter)
if(KINEMESH_FUZZ)
  add_executable(kinemesh-fuzz)
  target_link_libraries(kinemesh-fuzz PRIVATE km_fuzz)
  target_link_options(kinemesh-fuzz PRIVATE -fsanitize=fuzzer)
endif()
