# The Godot add-on's tests. The add-on itself needs no build.
find_program(GODOT_SERVER_PROGRAM godot3-server)
find_program(GODOT_PROGRAM godot3)
find_program(XVFB_PROGRAM Xvfb)
find_program(OPENSSL_PROGRAM openssl)

file(GLOB godot_tests CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/tests/godot
     ${PROJECT_SOURCE_DIR}/tests/godot/*_test.gd)
foreach(script ${godot_tests})
  string(REPLACE "_test.gd" "" name ${script})
  add_test(NAME godot/${name} COMMAND ${PROJECT_SOURCE_DIR}/tests/godot/run.sh ${PROJECT_BINARY_DIR} ${script})
  set_tests_properties(godot/${name} PROPERTIES TIMEOUT 500)
  if(NOT GODOT_SERVER_PROGRAM OR (name MATCHES "pixels" AND NOT (GODOT_PROGRAM AND XVFB_PROGRAM))
     OR (name MATCHES "access" AND NOT OPENSSL_PROGRAM))
    message(STATUS "Test godot/${name} is off: install godot3-server, godot3, xvfb and openssl")
    set_tests_properties(godot/${name} PROPERTIES DISABLED ON)
  endif()
endforeach()
add_dependencies(tests kinemesh demo)
