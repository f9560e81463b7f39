# What is installed beside the server and the client library, and the Debian package of it all.

install(TARGETS kinemesh-load COMPONENT server)
install(FILES README.md TYPE DOC COMPONENT server)
install(DIRECTORY docs TYPE DOC COMPONENT server)
install(FILES proto/kinemesh.proto DESTINATION ${CMAKE_INSTALL_DATADIR}/kinemesh COMPONENT client)

# written_help(TOPIC FILE FOLDER): has the program write a file, and installs that.
function(written_help topic file folder)
  add_custom_command(OUTPUT ${PROJECT_BINARY_DIR}/help/${file}
                     COMMAND kinemesh help ${topic} > help/${file}
                     DEPENDS kinemesh VERBATIM)
  add_custom_target(help_${topic} ALL DEPENDS ${PROJECT_BINARY_DIR}/help/${file})
  install(FILES ${PROJECT_BINARY_DIR}/help/${file} DESTINATION ${folder} COMPONENT server)
endfunction()
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/help)
written_help(man kinemesh.1 ${CMAKE_INSTALL_MANDIR}/man1)
written_help(bash kinemesh ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
written_help(zsh _kinemesh ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
written_help(fish kinemesh.fish ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)

km_tests(releases server_test_helpers)
add_dependencies(releases_tests kinemesh)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "Kinemesh maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "networked animation server for captured characters")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Kinemesh turns mesh animation into characters that can be steered live, and
streams their vertices to browsers and game engines. This package holds the
commands, the studio page, a demo character and the C client library.")
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE zstd)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
# libwebsockets loads its libuv plug-in while running, so nothing links it.
set(CPACK_DEBIAN_PACKAGE_DEPENDS libwebsockets-evlib-uv)
# The client library's pkg-config and CMake files ask for these.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libjpeg-dev, libpng-dev, libprotobuf-c-dev, libssl-dev, libwebsockets-dev, libzstd-dev, zlib1g-dev, ffmpeg, haproxy")
include(CPack)
