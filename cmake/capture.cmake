# The tests of core/capture. They film, remesh and align the demo.
km_tests(capture km_test_puppet km_demo geometry_test_helpers PkgConfig::jansson)
foreach(folder reconstruct align remesh)
  km_tests(${folder} capture_test_helpers)
  add_dependencies(${folder}_tests kinemesh demo_files)
endforeach()
