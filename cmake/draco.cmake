# Draco has only a C++ interface.
enable_language(CXX)
pkg_check_modules(draco REQUIRED QUIET IMPORTED_TARGET draco)

# km_wrap_draco(LIBRARY FILE): adds a C++ file that calls Draco to a library.
function(km_wrap_draco library file)
  target_sources(${library} PRIVATE ${file})
  target_link_libraries(${library} PUBLIC PkgConfig::draco)
  set_target_properties(${library} PROPERTIES CXX_STANDARD 20)
  set_source_files_properties(${file} PROPERTIES COMPILE_OPTIONS -O1) # Sooner; the work is all in Draco.
endfunction()

km_wrap_draco(km_formats core/formats/draco_file.cpp)
