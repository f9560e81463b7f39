# Installing the server, and the tests of deploy/.
include(GNUInstallDirs)

# The program looks for its page and the demo beside itself, so they share a folder, and bin/ has a link.
set(program_folder ${CMAKE_INSTALL_LIBEXECDIR}/kinemesh)
install(TARGETS kinemesh DESTINATION ${program_folder} COMPONENT server)
install(FILES ${PROJECT_BINARY_DIR}/demo.kmc DESTINATION ${program_folder} COMPONENT server)
if(KINEMESH_WEB)
  install(DIRECTORY ${PROJECT_BINARY_DIR}/web DESTINATION ${program_folder} COMPONENT server)
endif()
install(FILES deploy/haproxy.cfg deploy/prometheus/alerts.yml deploy/prometheus/prometheus.yml
              deploy/systemd/server.yaml
        DESTINATION ${CMAKE_INSTALL_DATADIR}/kinemesh COMPONENT server)
install(PROGRAMS deploy/proxy-config DESTINATION ${CMAKE_INSTALL_DATADIR}/kinemesh COMPONENT server)

# The link and the unit depend on the prefix, which is known only when installing.
string(CONFIGURE [[
  cmake_path(ABSOLUTE_PATH CMAKE_INSTALL_PREFIX NORMALIZE OUTPUT_VARIABLE prefix)
  cmake_path(APPEND prefix "@CMAKE_INSTALL_BINDIR@" OUTPUT_VARIABLE bin)
  cmake_path(APPEND prefix "@program_folder@/kinemesh" OUTPUT_VARIABLE program)
  cmake_path(RELATIVE_PATH program BASE_DIRECTORY "${bin}")
  file(READ "@PROJECT_SOURCE_DIR@/deploy/systemd/kinemesh.service" unit)
  string(REPLACE "/usr/local/bin/kinemesh" "\"${bin}/kinemesh\"" unit "${unit}")

  set(staged "@PROJECT_BINARY_DIR@/staged")
  file(WRITE "${staged}/kinemesh.service" "${unit}")
  file(CREATE_LINK "${program}" "${staged}/kinemesh" SYMBOLIC)
  file(INSTALL "${staged}/kinemesh" DESTINATION "${bin}")
  file(REMOVE "$ENV{DESTDIR}${prefix}/lib/systemd/system/kinemesh.service") # Or one of the same second stays.
  file(INSTALL "${staged}/kinemesh.service" DESTINATION "${prefix}/lib/systemd/system")
  file(REMOVE_RECURSE "${staged}")
]] install_link_and_unit @ONLY)
install(CODE "${install_link_and_unit}" COMPONENT server)

km_tests(deploy server_test_helpers)
add_dependencies(deploy_tests kinemesh demo)

# The sanitizers' libraries are in no image, and do not run under strace.
if(NOT KINEMESH_SANITIZE)
  foreach(name alerts image installed kubernetes links manual scripts)
    add_test(NAME deploy/${name} COMMAND ${PROJECT_SOURCE_DIR}/tests/deploy/${name}.sh ${PROJECT_BINARY_DIR})
    set_tests_properties(deploy/${name} PROPERTIES TIMEOUT 300 SKIP_RETURN_CODE 77)
  endforeach()
endif()
