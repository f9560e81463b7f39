# The demo character. kinemesh-demo writes its input files, which go through `kinemesh build` like anyone's.
file(GLOB demo_sources CONFIGURE_DEPENDS demo/*.c)
list(FILTER demo_sources EXCLUDE REGEX "/main\\.c$")
add_library(km_demo STATIC ${demo_sources})
target_link_libraries(km_demo PUBLIC km_formats)

add_executable(kinemesh-demo demo/main.c cli/cli.c)
target_link_libraries(kinemesh-demo PRIVATE km_demo)

# The manifest is written last, so it stands for the whole folder.
add_custom_command(OUTPUT ${CMAKE_BINARY_DIR}/demo/character.yaml
                   COMMAND kinemesh-demo demo
                   DEPENDS kinemesh-demo
                   COMMENT "Writing the demo's mesh and clips" VERBATIM)
add_custom_command(OUTPUT ${CMAKE_BINARY_DIR}/demo.kmc
                   COMMAND kinemesh build demo/character.yaml -o demo.kmc
                   DEPENDS kinemesh ${CMAKE_BINARY_DIR}/demo/character.yaml
                   COMMENT "Building demo.kmc" VERBATIM)
add_custom_target(demo_files DEPENDS ${CMAKE_BINARY_DIR}/demo/character.yaml)
add_custom_target(demo ALL DEPENDS ${CMAKE_BINARY_DIR}/demo.kmc)
add_dependencies(demo demo_files)
add_dependencies(tests demo)

km_tests(demo km_demo)
add_dependencies(demo_write_test demo_files)
