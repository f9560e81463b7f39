// The parts of a server's URL.
#ifndef KM_CLIENTS_ADDRESS_H
#define KM_CLIENTS_ADDRESS_H

#include <kinemesh/error.h>

#include <stdbool.h>

#define KM_URL_SIZE 1024

// All are printable ASCII without spaces, so they are safe in an HTTP header.
typedef struct km_address {
    char authority[KM_URL_SIZE]; // HOST:PORT
    char host[KM_URL_SIZE];
    int port;
    bool is_secure;
    char path[KM_URL_SIZE + 1];
} km_address;

km_status km_address_parse(const char *url, km_address *parts, km_error *error);

#endif
