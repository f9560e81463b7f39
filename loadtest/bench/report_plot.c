// Bytes against error, both on logarithmic axes. An image cannot know the colour of the page behind it, so
// this has no background, and only middle tones, which show on white and on black.
#include "base/memory.h"
#include "loadtest/bench/report.h"
#include "report/html.h"

#include <math.h>

enum { WIDTH = 780, HEIGHT = 480, LEFT = 76, RIGHT = 566, TOP = 44, BOTTOM = 424, LABEL_HEIGHT = 17 };

static const char ink[] = "#747d88";
static const char *const colours[KM_MOST_CODECS] = {ink,       "#a365d6", "#a67c00", "#1f9468",
                                                    "#cf559b", "#2f81e8", "#e0561f"};

typedef struct axis {
    double least, most;
    double from, to; // Where those are in the picture.
} axis;

static double place(axis along, double value) {
    return along.from + (along.to - along.from) * log(value / along.least) / log(along.most / along.least);
}

// An exact codec has no place on a logarithmic axis of errors, and is drawn as a level line.
static bool is_lossy(const km_trial *trial) {
    return trial->rms_mm > 0;
}

static void fit_axes(const km_measurement *measurement, axis *errors, axis *sizes) {
    *errors = (axis){measurement->target_mm, measurement->target_mm, LEFT, RIGHT};
    *sizes = (axis){INFINITY, 0, BOTTOM, TOP};
    for (size_t index = 0; index < measurement->codec_count; index++) {
        for (size_t point = 0; point < measurement->curves[index].count; point++) {
            const km_trial *trial = &measurement->curves[index].points[point];
            sizes->least = fmin(sizes->least, trial->frame_bytes);
            sizes->most = fmax(sizes->most, trial->frame_bytes);
            if (is_lossy(trial)) {
                errors->least = fmin(errors->least, trial->rms_mm);
                errors->most = fmax(errors->most, trial->rms_mm);
            }
        }
    }
    errors->least /= 1.1;
    errors->most *= 1.1;
    sizes->least /= 1.4;
    sizes->most *= 1.4;
}

static void draw_line(FILE *svg, double x1, double y1, double x2, double y2, const char *colour,
                      const char *style) {
    fprintf(svg, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\" %s/>\n", x1, y1, x2, y2, colour, style);
}

static void draw_grid(FILE *svg, axis errors, axis sizes, double target_mm) {
    static const char faint[] = "stroke-opacity=\"0.25\"";
    for (int power = (int)ceil(log2(errors.least / target_mm)); ldexp(target_mm, power) <= errors.most;
         power++) {
        double value = ldexp(target_mm, power), x = place(errors, value);
        draw_line(svg, x, TOP, x, BOTTOM, ink, faint);
        fprintf(svg, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%.3g</text>\n", x, BOTTOM + 20, value);
    }
    for (int power = (int)floor(log10(sizes.least)); pow(10, power) <= sizes.most; power++) {
        for (int digit = 1; digit <= 3; digit += 2) {
            double value = digit * pow(10, power), y = place(sizes, value);
            if (value >= sizes.least && value <= sizes.most) {
                draw_line(svg, LEFT, y, RIGHT, y, ink, faint);
                fprintf(svg, "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%.9g</text>\n", LEFT - 8, y + 5,
                        value);
            }
        }
    }
    fprintf(svg, "<path d=\"M%d %dV%dH%d\" fill=\"none\" stroke=\"%s\"/>\n", LEFT, TOP, BOTTOM, RIGHT, ink);
    fprintf(svg, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">RMS error, mm</text>\n", (LEFT + RIGHT) / 2,
            BOTTOM + 44);
    fprintf(svg,
            "<text transform=\"translate(16 %d) rotate(-90)\" text-anchor=\"middle\">Bytes a frame</text>\n",
            (TOP + BOTTOM) / 2);
}

typedef struct label {
    const char *name, *colour;
    double x, y; // Where its curve ends.
} label;

static label draw_curve(FILE *svg, const km_curve *curve, const char *colour, axis errors, axis sizes) {
    const km_trial *last = &curve->points[curve->count - 1];
    label end = {last->codec->name, colour, RIGHT, place(sizes, last->frame_bytes)};
    if (!is_lossy(last)) {
        draw_line(svg, LEFT, end.y, RIGHT, end.y, colour, "stroke-width=\"2\" stroke-dasharray=\"7 5\"");
        return end;
    }
    for (size_t point = 0, drawn = 0; point < curve->count; point++) {
        if (is_lossy(&curve->points[point])) {
            double x = place(errors, curve->points[point].rms_mm),
                   y = place(sizes, curve->points[point].frame_bytes);
            if (drawn++) {
                draw_line(svg, end.x, end.y, x, y, colour, "stroke-width=\"2\"");
            }
            fprintf(svg, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3.2\" fill=\"%s\"/>\n", x, y, colour);
            end.x = x;
            end.y = y;
        }
    }
    return end;
}

static int compare_labels(const void *first, const void *second) {
    double a = ((const label *)first)->y, b = ((const label *)second)->y;
    return (a > b) - (a < b);
}

// Each name stands beside its curve's end, or as near as the others let it.
static void draw_labels(FILE *svg, label *labels, size_t count) {
    qsort(labels, count, sizeof *labels, compare_labels);
    double y = 0;
    for (size_t index = 0; index < count; index++) {
        y = fmin(fmax(y + LABEL_HEIGHT, labels[index].y),
                 BOTTOM - LABEL_HEIGHT * (double)(count - 1 - index));
        draw_line(svg, labels[index].x, labels[index].y, RIGHT + 10, y, labels[index].colour,
                  "stroke-dasharray=\"1 3\"");
        fprintf(svg,
                "<text x=\"%d\" y=\"%.1f\" fill=\"%s\" font-size=\"13\" font-weight=\"bold\">%s</text>\n",
                RIGHT + 14, y + 4.5, labels[index].colour, labels[index].name);
    }
}

void km_report_plot(const km_measurement *measurement, FILE *svg) {
    const km_played *frames = measurement->frames;
    km_escaped name = km_escape(frames->info->name);
    axis errors, sizes;
    fit_axes(measurement, &errors, &sizes);
    fprintf(svg,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\" "
            "role=\"img\" "
            "font-family=\"Helvetica, Arial, sans-serif\" font-size=\"14\" fill=\"%s\">\n"
            "<title>Bytes a frame against RMS error for %s</title>\n",
            WIDTH, HEIGHT, WIDTH, HEIGHT, ink, name.text);
    fprintf(svg,
            "<text x=\"%d\" y=\"24\" font-weight=\"bold\">%s: %zu frames of %u points, without headers or "
            "set-up</text>\n",
            LEFT, name.text, frames->count, frames->info->point_count);
    draw_grid(svg, errors, sizes, measurement->target_mm);
    label labels[KM_MOST_CODECS];
    for (size_t index = 0; index < measurement->codec_count; index++) {
        labels[index] = draw_curve(svg, &measurement->curves[index], colours[index], errors, sizes);
    }
    draw_labels(svg, labels, measurement->codec_count);
    fputs("</svg>\n", svg);
}
