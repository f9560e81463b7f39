// How every Kinemesh function reports failure: a returned status, and a sentence for a person.
#ifndef KINEMESH_ERROR_H
#define KINEMESH_ERROR_H

typedef enum km_status {
    KM_OK = 0,
    KM_ERROR_IO,      // The system refused: a missing file, a full disk, a closed socket.
    KM_ERROR_FORMAT,  // The bytes are not what they claim to be.
    KM_ERROR_INVALID, // Well formed, but it asks for something that cannot be done.
    KM_ERROR_LIMIT,   // Larger than a stated limit.
    KM_ERROR_VERSION, // Written by a newer Kinemesh.
    KM_ERROR_MEMORY,
} km_status;

#define KM_ERROR_LENGTH 768

// Filled in only on failure. The message is one line of text that names the file, the place and the cause.
typedef struct km_error {
    km_status status;
    char message[KM_ERROR_LENGTH];
} km_error;

#endif
