# The load tester.
target_link_libraries(km_client PUBLIC PkgConfig::openssl) # For the hash of a basis.
