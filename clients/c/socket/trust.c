#include "clients/c/socket/trust.h"

#include "base/fail.h"

#include <openssl/err.h>
#include <openssl/x509v3.h>

static int keep_verdict(int verdict, X509_STORE_CTX *check) {
    (void)check;
    return verdict;
}

// libwebsockets puts in a name and a callback of its own, which misread IPv6 addresses and let a bad
// handshake finish. Both are replaced here, where nothing comes after.
static int verify(X509_STORE_CTX *check, void *argument) {
    km_trust *trust = argument;
    X509_VERIFY_PARAM *wanted = X509_STORE_CTX_get0_param(check);
    X509_STORE_CTX_set_verify_cb(check, keep_verdict);
    X509_VERIFY_PARAM_set_hostflags(wanted, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    bool is_named = X509_VERIFY_PARAM_set1_host(wanted, NULL, 0) == 1 &&
                    (X509_VERIFY_PARAM_set1_ip_asc(wanted, trust->host) == 1 ||
                     X509_VERIFY_PARAM_set1_host(wanted, trust->host, 0) == 1);
    if (is_named && X509_verify_cert(check) == 1) {
        return 1;
    }
    km_error_set(&trust->fault, KM_ERROR_IO, "the server's certificate is not trusted for %s: %s",
                 trust->host,
                 is_named ? X509_verify_cert_error_string(X509_STORE_CTX_get_error(check)) : "out of memory");
    return 0;
}

km_status km_trust_open(km_trust *trust, const char *host, const char *ca_file, km_error *error) {
    *trust = (km_trust){SSL_CTX_new(TLS_client_method()), host};
    if (!trust->context || SSL_CTX_set_min_proto_version(trust->context, TLS1_2_VERSION) != 1) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "cannot start OpenSSL");
    }
    SSL_CTX_set_verify(trust->context, SSL_VERIFY_PEER, NULL);
    SSL_CTX_set_cert_verify_callback(trust->context, verify, trust);
    SSL_CTX_set_mode(trust->context, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER);
    int loaded = ca_file ? SSL_CTX_load_verify_locations(trust->context, ca_file, NULL)
                         : SSL_CTX_set_default_verify_paths(trust->context);
    ERR_clear_error();
    return loaded == 1 ? KM_OK
                       : KM_FAIL(error, KM_ERROR_IO, "%s: cannot read any PEM certificate from it",
                                 ca_file ? ca_file : "the system's store");
}

void km_trust_close(km_trust *trust) {
    SSL_CTX_free(trust->context);
    trust->context = NULL;
}
