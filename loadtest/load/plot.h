// Line plots in SVG.
#ifndef KM_LOAD_PLOT_H
#define KM_LOAD_PLOT_H

#include <stdio.h>

#define KM_PLOT_LINES 2

// Its words are written as they are, so they must not come from outside. The page gives the styles.
typedef struct km_plot {
    const char *title, *x_label;
    size_t count;
    const double *x;                  // Rising.
    const double *y[KM_PLOT_LINES];   // Not negative; NaN leaves a gap. The second may be NULL.
    const char *names[KM_PLOT_LINES]; // Only for two lines.
} km_plot;

// Writes a <figure>, or nothing if there are no values.
void km_plot_write(const km_plot *plot, FILE *page);

#endif
