# Reading .drc files. Draco has only a C++ interface, which one file wraps.
enable_language(CXX)
pkg_check_modules(draco REQUIRED QUIET IMPORTED_TARGET draco)
add_library(km_draco_file OBJECT core/formats/draco_file.cpp)
target_link_libraries(km_draco_file PUBLIC PkgConfig::draco)
get_target_property(draco_options km_draco_file COMPILE_OPTIONS)
list(REMOVE_ITEM draco_options -Wstrict-prototypes -Wmissing-prototypes) # These are for C only.
list(APPEND draco_options -O1) # Compiles sooner, and the work is all in the library.
set_target_properties(km_draco_file PROPERTIES COMPILE_OPTIONS "${draco_options}" CXX_STANDARD 20)
target_sources(km_formats PRIVATE $<TARGET_OBJECTS:km_draco_file>)
target_link_libraries(km_formats PUBLIC PkgConfig::draco)
