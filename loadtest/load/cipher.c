#include "loadtest/load/cipher.h"

#include <arpa/inet.h>
#include <openssl/err.h>

// RFC 6066 allows only names in the server name extension.
static bool is_address(const char *host) {
    struct in6_addr address;
    return inet_pton(AF_INET, host, &address) == 1 || inet_pton(AF_INET6, host, &address) == 1;
}

SSL *km_cipher_create(const km_trust *trust) {
    SSL *cipher = SSL_new(trust->context);
    if (!cipher) {
        return NULL;
    }
    SSL_set_bio(cipher, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    SSL_set_connect_state(cipher);
    SSL_clear_mode(cipher, SSL_MODE_ENABLE_PARTIAL_WRITE);
    if (!SSL_get_rbio(cipher) || !SSL_get_wbio(cipher) ||
        (!is_address(trust->host) && SSL_set_tlsext_host_name(cipher, trust->host) != 1)) {
        SSL_free(cipher);
        return NULL;
    }
    return cipher;
}

bool km_cipher_read(SSL *cipher, const uint8_t *bytes, size_t size, km_buffer *plain) {
    ERR_clear_error();
    if (size > 0 && BIO_write(SSL_get_rbio(cipher), bytes, (int)size) != (int)size) {
        return false;
    }
    uint8_t record[SSL3_RT_MAX_PLAIN_LENGTH];
    int count;
    while ((count = SSL_read(cipher, record, sizeof record)) > 0) {
        km_buffer_append(plain, record, (size_t)count);
    }
    return SSL_get_error(cipher, count) == SSL_ERROR_WANT_READ;
}

bool km_cipher_write(SSL *cipher, const uint8_t *bytes, size_t size) {
    return SSL_write(cipher, bytes, (int)size) == (int)size;
}

size_t km_cipher_output(SSL *cipher, uint8_t *bytes, size_t capacity) {
    int count = BIO_read(SSL_get_wbio(cipher), bytes, (int)capacity);
    return count > 0 ? (size_t)count : 0;
}
