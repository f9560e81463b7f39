# The client libraries. This folder also builds alone, with none of the server's dependencies.
cmake_minimum_required(VERSION 3.25)
project(kinemesh-client VERSION 0.1.0 LANGUAGES C)
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

option(KINEMESH_SOCKET "Build the ready connection, which needs libwebsockets and OpenSSL" ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

get_filename_component(root ../.. ABSOLUTE)
set(generated ${CMAKE_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
find_package(PkgConfig REQUIRED)
find_program(PROTOC_C protoc-c REQUIRED)
add_custom_command(
  OUTPUT ${generated}/kinemesh.pb-c.c ${generated}/kinemesh.pb-c.h
  COMMAND ${PROTOC_C} --proto_path=${root}/proto --c_out=${generated} kinemesh.proto
  DEPENDS ${root}/proto/kinemesh.proto
  VERBATIM)
add_custom_target(protocol DEPENDS ${generated}/kinemesh.pb-c.c)

# client_library(NAME DESCRIPTION USES PACKAGES SOURCE...): kinemesh::NAME and kinemesh::NAME_static. USES is another
# of these, or empty.
function(client_library name description uses packages)
  set(library kinemesh-${name})
  pkg_check_modules(kinemesh_${name}_needs REQUIRED QUIET IMPORTED_TARGET ${packages})
  add_library(${library}-objects OBJECT ${ARGN})
  add_dependencies(${library}-objects protocol)
  target_compile_definitions(${library}-objects PRIVATE _GNU_SOURCE)
  target_include_directories(${library}-objects PRIVATE include ${root} ${root}/core ${root}/core/include)
  target_include_directories(${library}-objects SYSTEM PRIVATE ${generated})
  target_link_libraries(${library}-objects PRIVATE PkgConfig::kinemesh_${name}_needs)
  set_target_properties(${library}-objects PROPERTIES C_STANDARD 17 C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON)

  add_library(${library} SHARED $<TARGET_OBJECTS:${library}-objects>)
  add_library(${library}_static STATIC $<TARGET_OBJECTS:${library}-objects>)
  set_target_properties(${library} PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0 INSTALL_RPATH $ORIGIN)
  if(CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
    target_link_options(${library} PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/exports.map)
  endif()
  foreach(kind "" _static)
    set_target_properties(${library}${kind} PROPERTIES OUTPUT_NAME ${library} EXPORT_NAME ${name}${kind})
    target_include_directories(${library}${kind} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                        $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    target_link_libraries(${library}${kind} PRIVATE PkgConfig::kinemesh_${name}_needs m)
    if(uses)
      target_link_libraries(${library}${kind} PUBLIC ${uses}${kind})
    endif()
    add_library(kinemesh::${name}${kind} ALIAS ${library}${kind})
  endforeach()

  list(JOIN packages " " private_packages)
  file(RELATIVE_PATH up ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
  configure_file(library.pc.in ${library}.pc @ONLY)
  install(TARGETS ${library} ${library}_static EXPORT kinemesh COMPONENT client)
  install(FILES ${PROJECT_BINARY_DIR}/${library}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT client)
endfunction()

# Engines link these, so only the decoders are taken from the core: its solvers are under the GPL.
file(GLOB own CONFIGURE_DEPENDS *.c ${root}/proto/*.c)
set(decoders base/cpu base/fail codec/basis codec/coefficients codec/corrections codec/look_blend codec/mesh_decoder
             codec/vertex_decoder codec/vertex_kernels codec/vertex_kernels_avx2 codec/vertex_model)
list(TRANSFORM decoders REPLACE ".+" "${root}/core/\\0.c")
set(client_packages libjpeg libpng libprotobuf-c libzstd zlib)
client_library(client "Decodes and steers Kinemesh characters" "" "${client_packages}" ${own} ${decoders}
               ${generated}/kinemesh.pb-c.c)
if(KINEMESH_SOCKET)
  file(GLOB own CONFIGURE_DEPENDS socket/*.c)
  client_library(socket "Connects a Kinemesh client to its server" kinemesh-client "libwebsockets;openssl" ${own}
                 ${root}/core/base/fail.c)
endif()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/kinemesh)
configure_file(kinemesh-config.cmake.in kinemesh-config.cmake @ONLY)
write_basic_package_version_file(kinemesh-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(DIRECTORY include/ TYPE INCLUDE COMPONENT client)
install(EXPORT kinemesh NAMESPACE kinemesh:: FILE kinemesh-targets.cmake DESTINATION ${package_folder} COMPONENT client)
install(FILES ${PROJECT_BINARY_DIR}/kinemesh-config.cmake ${PROJECT_BINARY_DIR}/kinemesh-config-version.cmake
        DESTINATION ${package_folder} COMPONENT client)
