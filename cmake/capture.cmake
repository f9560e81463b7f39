# The tests of core/capture. They film, remesh and align the demo.
km_tests(capture km_test_puppet km_demo geometry_test_helpers PkgConfig::jansson)
foreach(folder reconstruct align remesh)
  km_tests(${folder} capture_test_helpers)
  add_dependencies(${folder}_tests kinemesh demo_files)
endforeach()
km_tests(chain reconstruct_test_helpers)
add_dependencies(chain_tests kinemesh demo_files)

# Measures alignment against clips whose correspondence is known.
file(GLOB tracking_sources CONFIGURE_DEPENDS loadtest/tracking/*.c)
add_executable(kinemesh-tracking ${tracking_sources} cli/cli.c)
target_link_libraries(kinemesh-tracking PRIVATE km_capture)
add_dependencies(align_tests kinemesh-tracking)

# Writes a studio's files for any mesh sequence.
add_executable(kinemesh-film EXCLUDE_FROM_ALL tests/reconstruct/programs/film.c tests/reconstruct/film.c)
target_link_libraries(kinemesh-film PRIVATE km_test_support km_formats)
set_target_properties(kinemesh-film PROPERTIES RUNTIME_OUTPUT_DIRECTORY tests)
add_dependencies(reconstruct_tests kinemesh-film)
target_link_libraries(km_report PUBLIC km_capture) # For the page about an alignment.

target_link_libraries(km_capture PUBLIC PkgConfig::libpng) # For geometry images, which have 16 bits.
target_link_libraries(remesh_test_helpers PUBLIC reconstruct_test_helpers)
