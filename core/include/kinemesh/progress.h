// How long jobs tell their caller what they are doing.
#ifndef KINEMESH_PROGRESS_H
#define KINEMESH_PROGRESS_H

typedef enum km_notice {
    KM_NOTICE_STEP,    // A stage of the work has begun.
    KM_NOTICE_FACT,    // Something found or guessed that the user should know.
    KM_NOTICE_WARNING, // The work goes on, but the input should be looked at.
} km_notice;

// `report` gets one printable line at a time, from any thread. It may be NULL, for silence.
typedef struct km_progress {
    void (*report)(void *context, km_notice kind, const char *line);
    void *context;
} km_progress;

#endif
