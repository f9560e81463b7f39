#include "loadtest/load/plot.h"

#include <math.h>
#include <stdbool.h>

enum { WIDTH = 460, HEIGHT = 230, LEFT = 50, RIGHT = 440, TOP = 12, BOTTOM = 188, MOST_DOTS = 40 };

// From 0 to `steps` times `step`, which is 1, 2 or 5 times a power of ten.
typedef struct axis {
    double step;
    int steps;
} axis;

static axis axis_up_to(double most) {
    most = most > 0 ? most : 1;
    double power = pow(10, floor(log10(most / 6))), rough = most / 6 / power;
    double step = power * (rough <= 1 ? 1 : rough <= 2 ? 2 : rough <= 5 ? 5 : 10);
    return (axis){step, (int)ceil(most / step - 1e-9)};
}

static double place(axis along, double value, int from, int to) {
    return from + (to - from) * value / (along.step * along.steps);
}

static void write_axes(const km_plot *plot, axis across, axis up, FILE *page) {
    for (int i = 0; i <= up.steps; i++) {
        double y = place(up, i * up.step, BOTTOM, TOP);
        fprintf(page,
                "<path class=\"grid\" d=\"M%d %.1fH%d\"/><text x=\"%d\" y=\"%.1f\" "
                "text-anchor=\"end\">%g</text>\n",
                LEFT, y, RIGHT, LEFT - 6, y + 4, i * up.step);
    }
    for (int i = 0; i <= across.steps; i++) {
        fprintf(page, "<text x=\"%.1f\" y=\"%d\">%g</text>\n", place(across, i * across.step, LEFT, RIGHT),
                BOTTOM + 17, i * across.step);
    }
    fprintf(page, "<text x=\"%d\" y=\"%d\">%s</text>\n", (LEFT + RIGHT) / 2, HEIGHT - 6, plot->x_label);
}

static void write_line(const km_plot *plot, int line, axis across, axis up, FILE *page) {
    const double *values = plot->y[line];
    fprintf(page, "<path class=\"line line%d\" d=\"", line);
    for (size_t i = 0; i < plot->count; i++) {
        if (isfinite(values[i])) {
            bool joined = i > 0 && isfinite(values[i - 1]);
            fprintf(page, "%c%.1f %.1fh0", joined ? 'L' : 'M', place(across, plot->x[i], LEFT, RIGHT),
                    place(up, values[i], BOTTOM, TOP));
        }
    }
    fputs("\"/>\n", page);
    for (size_t i = 0; i < plot->count && plot->count <= MOST_DOTS; i++) {
        if (isfinite(values[i])) {
            fprintf(
                page,
                "<circle class=\"line%d\" cx=\"%.1f\" cy=\"%.1f\" r=\"3\"><title>%g: %.5g</title></circle>\n",
                line, place(across, plot->x[i], LEFT, RIGHT), place(up, values[i], BOTTOM, TOP), plot->x[i],
                values[i]);
        }
    }
}

void km_plot_write(const km_plot *plot, FILE *page) {
    int lines = plot->y[1] ? 2 : 1;
    double most = NAN;
    for (int line = 0; line < lines; line++) {
        for (size_t i = 0; i < plot->count; i++) {
            most = isfinite(plot->y[line][i]) ? fmax(most, plot->y[line][i]) : most;
        }
    }
    if (isnan(most)) {
        return;
    }
    fprintf(page, "<figure><figcaption>%s", plot->title);
    for (int line = 0; lines > 1 && line < lines; line++) {
        fprintf(page, " <span class=\"line%d\">%s</span>", line, plot->names[line]);
    }
    fprintf(page, "</figcaption>\n<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"%s\">\n", WIDTH,
            HEIGHT, plot->title);
    axis across = axis_up_to(plot->x[plot->count - 1]), up = axis_up_to(most);
    write_axes(plot, across, up, page);
    for (int line = 0; line < lines; line++) {
        write_line(plot, line, across, up, page);
    }
    fputs("</svg></figure>\n", page);
}
