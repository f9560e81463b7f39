#include "report/diagrams.h"

#include "base/memory.h"

static const float NODE_RADIUS = 9;
enum { GRAPH_WIDTH = 560, PLOT_WIDTH = 560, PLOT_HEIGHT = 380, LINE_HEIGHT = 130, MARGIN = 64 };

static km_vec3 ring_place(uint32_t index, uint32_t count, float radius) {
    float angle = 2 * KM_PI * (float)index / (float)count;
    return count == 1 ? (km_vec3){0} : (km_vec3){radius * sinf(angle), -radius * cosf(angle), 0};
}

// The two ways between a pair run side by side.
static void draw_transition(FILE *page, const km_sections *data, km_vec3 from, km_vec3 to, uint32_t via) {
    km_vec3 way = km_normalize(km_subtract(to, from)), side = {-way.y * 3, way.x * 3, 0};
    from = km_add_scaled(km_add(from, side), way, NODE_RADIUS + 3);
    to = km_add_scaled(km_add(to, side), way, -NODE_RADIUS - 5);
    fprintf(page, "<path class=\"%s\" d=\"M%.1f %.1fL%.1f %.1f\" marker-end=\"url(#tip)\"/>",
            via == KM_NONE ? "edge" : "edge via", from.x, from.y, to.x, to.y);
    if (via != KM_NONE) {
        km_vec3 middle = km_mix(from, to, 0.4f);
        fprintf(page, "<text class=\"small\" x=\"%.1f\" y=\"%.1f\">via %s</text>", middle.x, middle.y,
                km_escape(data->motions[via].name).text);
    }
}

void km_draw_graph(FILE *page, const km_sections *data) {
    uint32_t count = data->summary->named_motion_count;
    float radius = fmaxf(120, 7 * (float)count), width = 2 * radius + GRAPH_WIDTH - 240,
          height = 2 * radius + 80;
    fprintf(
        page,
        "<svg role=\"img\" aria-label=\"The motion graph\" width=\"%.0f\" viewBox=\"%.0f %.0f %.0f %.0f\">"
        "<marker id=\"tip\" viewBox=\"0 0 8 8\" refX=\"6\" refY=\"4\" markerWidth=\"7\" markerHeight=\"7\" "
        "orient=\"auto\"><path d=\"M0 0L8 4L0 8z\"/></marker>",
        width, -width / 2, -height / 2, width, height);
    for (uint32_t i = 0; i < count * count; i++) {
        if (i / count != i % count && data->routes[i].next == i % count) {
            draw_transition(page, data, ring_place(i / count, count, radius),
                            ring_place(i % count, count, radius), data->routes[i].via);
        }
    }
    for (uint32_t m = 0; m < count; m++) {
        km_vec3 at = ring_place(m, count, radius), label = ring_place(m, count, radius + 20);
        fprintf(page,
                "<circle class=\"%s\" cx=\"%.1f\" cy=\"%.1f\" r=\"%.0f\"/>"
                "<text x=\"%.1f\" y=\"%.1f\" style=\"text-anchor:%s\">%s%s</text>",
                km_motion_loops(&data->motions[m]) ? "clip" : "once", at.x, at.y, NODE_RADIUS, label.x,
                count == 1 ? 30 : label.y + 5,
                label.x > 1    ? "start"
                : label.x < -1 ? "end"
                               : "middle",
                km_escape(data->motions[m].name).text, m == data->summary->start_motion ? " (start)" : "");
    }
    fputs("</svg>\n", page);
}

typedef struct plot {
    const km_sections *data;
    const km_motion *motion;
    uint32_t across, up; // Axes. `up` is KM_NONE for a space on a line.
    float height;
} plot;

static float share_of(km_dimension axis, float value) {
    return axis.maximum > axis.minimum
               ? km_clamp((value - axis.minimum) / (axis.maximum - axis.minimum), 0, 1)
               : 0.5f;
}

static km_vec3 plot_place(const plot *p, uint32_t node) {
    const float *values = p->data->nodes[node].parameters;
    float up = p->up == KM_NONE ? 0 : share_of(p->motion->axes[p->up], values[p->up]);
    return (km_vec3){MARGIN +
                         (PLOT_WIDTH - 2 * MARGIN) * share_of(p->motion->axes[p->across], values[p->across]),
                     p->height - MARGIN - (p->height - 1.5f * MARGIN) * up, 0};
}

static void draw_axis(FILE *page, km_dimension axis, float length, const char *transform) {
    fprintf(page,
            "<g transform=\"%s\"><path class=\"edge\" d=\"M0 0H%.0f\"/><text y=\"16\">%.3g</text>"
            "<text x=\"%.0f\" y=\"16\">%s</text><text x=\"%.0f\" y=\"16\">%.3g</text></g>",
            transform, length, axis.minimum, length / 2, km_parameter_name(axis.kind), length, axis.maximum);
}

static void draw_cells(FILE *page, const plot *p) {
    const km_simplex *first = p->data->simplices + p->motion->first_simplex;
    fputs("<path class=\"cell\" d=\"", page);
    for (const km_simplex *simplex = first; simplex != first + p->motion->simplex_count; simplex++) {
        for (uint32_t a = 0; a < p->motion->corner_count; a++) {
            for (uint32_t b = 0; b < a; b++) {
                km_vec3 from = plot_place(p, simplex->nodes[a]), to = plot_place(p, simplex->nodes[b]);
                fprintf(page, "M%.0f %.0fL%.0f %.0f", from.x, from.y, to.x, to.y);
            }
        }
    }
    fputs("\"/>", page);
    for (uint32_t n = 0; n < p->motion->node_count; n++) {
        km_vec3 at = plot_place(p, p->motion->first_node + n);
        fprintf(page, "<circle class=\"blend\" cx=\"%.0f\" cy=\"%.0f\" r=\"2\"/>", at.x, at.y);
    }
}

static void draw_plot(FILE *page, const km_sections *data, uint32_t motion, uint32_t across, uint32_t up) {
    plot p = {data, &data->motions[motion], across, up, up == KM_NONE ? LINE_HEIGHT : PLOT_HEIGHT};
    fprintf(page,
            "<svg role=\"img\" aria-label=\"The parameter space\" width=\"%d\" viewBox=\"0 0 %d %.0f\">",
            PLOT_WIDTH, PLOT_WIDTH, p.height);
    char transform[64];
    snprintf(transform, sizeof transform, "translate(%d %.0f)", MARGIN, p.height - MARGIN + 24);
    draw_axis(page, p.motion->axes[across], PLOT_WIDTH - 2 * MARGIN, transform);
    if (up != KM_NONE) {
        snprintf(transform, sizeof transform, "translate(4 %.0f) rotate(-90)", p.height - MARGIN);
        draw_axis(page, p.motion->axes[up], p.height - 1.5f * MARGIN, transform);
    }
    draw_cells(page, &p);
    for (const km_clip_use *use = data->clip_uses; use != data->clip_uses + data->clip_uses_count; use++) {
        if (use->motion == motion) {
            km_vec3 at = plot_place(&p, use->node);
            fprintf(page, "<circle class=\"clip\" cx=\"%.0f\" cy=\"%.0f\" r=\"5\"/>", at.x, at.y);
            fprintf(page, "<text class=\"small\" x=\"%.0f\" y=\"%.0f\">%s</text>", at.x, at.y - 9,
                    km_escape(use->name).text);
        }
    }
    fputs("</svg>\n", page);
}

void km_draw_space(FILE *page, const km_sections *data, uint32_t motion) {
    uint32_t spanned[KM_MAX_PARAMETERS], count = 0;
    for (uint32_t a = 0; a < data->motions[motion].axis_count; a++) {
        if (data->motions[motion].axes[a].scale > 0) {
            spanned[count++] = a;
        }
    }
    if (count == 1) {
        draw_plot(page, data, motion, spanned[0], KM_NONE);
    }
    for (uint32_t i = 1; i < count; i++) {
        draw_plot(page, data, motion, spanned[0], spanned[i]);
    }
}
