# The load tester.

file(GLOB load_sources CONFIGURE_DEPENDS loadtest/load/*.c)
list(FILTER load_sources EXCLUDE REGEX "/main\\.c$")
add_library(km_load STATIC ${load_sources})
target_link_libraries(km_load PUBLIC km_client PkgConfig::libuv PkgConfig::jansson PkgConfig::openssl)
add_executable(kinemesh-load loadtest/load/main.c cli/cli.c)
target_link_libraries(kinemesh-load PRIVATE km_load km_formats)

target_link_libraries(loadtest_load_test PRIVATE km_load)
add_dependencies(loadtest_tests kinemesh-load)
