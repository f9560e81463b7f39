// A certificate that is its own authority. It is all in the header, for the tests of other folders too.
#ifndef KM_TESTS_CLIENT_CERTIFICATE_H
#define KM_TESTS_CLIENT_CERTIFICATE_H

#include "tests/support/program.h"

#define TEST_FOR_LOOPBACK "subjectAltName=IP:127.0.0.1"

// Its key goes to test_path("private.pem"). Returns the certificate's path.
static inline const char *test_certify(const char *name, const char *extension) {
    test_process made = test_run(TEST_WORDS(
        "openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj",
        "/CN=test", "-addext", extension, "-keyout", test_path("private.pem"), "-out", test_path(name)));
    test_expect_status(&made, 0);
    return test_path(name);
}

#endif
