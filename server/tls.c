#include "server/tls.h"

#include "base/fail.h"
#include "base/memory.h"

#include <openssl/err.h>

static km_status fail(const char *path, const char *what, km_error *error) {
    unsigned long cause = ERR_get_error();
    const char *reason =
        ERR_SYSTEM_ERROR(cause) ? strerror(ERR_GET_REASON(cause)) : ERR_reason_error_string(cause);
    ERR_clear_error();
    return KM_FAIL(error, KM_ERROR_INVALID, "%s: cannot use it as %s: %s", path, what,
                   reason ? reason : "no reason given");
}

static km_status read_files(const km_server_options *options, SSL_CTX *trial, km_error *error) {
    SSL_CTX_set_default_passwd_cb_userdata(trial, ""); // Or it would ask the terminal.
    if (SSL_CTX_use_certificate_chain_file(trial, options->tls_certificate) != 1) {
        return fail(options->tls_certificate, "a PEM certificate", error);
    }
    if (SSL_CTX_use_PrivateKey_file(trial, options->tls_key, SSL_FILETYPE_PEM) != 1 ||
        SSL_CTX_check_private_key(trial) != 1) {
        return fail(options->tls_key, "the certificate's key, in PEM with no password", error);
    }
    return KM_OK;
}

km_status km_tls_load(const km_server_options *options, SSL_CTX *context, km_error *error) {
    SSL_CTX *trial = SSL_CTX_new(TLS_server_method());
    if (!trial) {
        km_out_of_memory(1, 0);
    }
    km_status status = read_files(options, trial, error);
    STACK_OF(X509) *chain = NULL;
    if (status == KM_OK && context &&
        (SSL_CTX_get0_chain_certs(trial, &chain) != 1 ||
         SSL_CTX_use_cert_and_key(context, SSL_CTX_get0_certificate(trial), SSL_CTX_get0_privatekey(trial),
                                  chain, 1) != 1)) {
        status = fail(options->tls_certificate, "the new certificate", error);
    }
    SSL_CTX_free(trial);
    return status;
}
