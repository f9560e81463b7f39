# Reading rigs.
pkg_check_modules(assimp REQUIRED QUIET IMPORTED_TARGET assimp)
target_link_libraries(km_formats PUBLIC PkgConfig::assimp)

km_tests(rigs km_formats PkgConfig::jansson)
add_dependencies(rigs_tests kinemesh)
