#include "report/advice.h"

#include "base/memory.h"
#include "report/html.h"

#include <stdarg.h>

// In body heights, or those a second.
static const float WIDE_SEAM = 0.04f, FAR_POSES = 0.09f, LOOSE_BLEND = 0.01f, SLIDING = 0.1f,
                   SPEED_GAP = 0.9f;
static const float GLITCH = 2;     // Times the jolt of the motion's median clip.
static const float SHORT_IDLE = 2; // Seconds.

typedef struct adviser {
    FILE *page;
    const km_sections *data;
    float height;
    int count;
} adviser;

__attribute__((format(printf, 2, 3))) static void advise(adviser *a, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("<li>", a->page);
    vfprintf(a->page, format, arguments);
    fputs("</li>\n", a->page);
    va_end(arguments);
    a->count++;
}

// Whether most of the motion's other clips are far smoother.
static bool stands_out(const km_sections *data, const km_quality *clips, size_t index) {
    int balance = 0;
    for (size_t i = 0; i < data->clip_uses_count; i++) {
        if (i != index && data->clip_uses[i].motion == data->clip_uses[index].motion) {
            balance += clips[index].jolt > GLITCH * clips[i].jolt ? 1 : -1;
        }
    }
    return balance > 0;
}

static void advise_on_clip(adviser *a, const km_quality *clips, size_t index) {
    const km_clip_use *use = &a->data->clip_uses[index];
    const km_motion *motion = &a->data->motions[use->motion];
    const km_node *node = &a->data->nodes[use->node];
    km_escaped name = km_escape(use->name);
    if (use->seam > WIDE_SEAM * a->height) {
        advise(a,
               "<b>%s</b> loops over a gap of %.0f mm, from frame %u back to %u. Trim it with "
               "<code>range</code> to "
               "a steadier stretch, or replace it with a take that repeats the motion.",
               name.text, use->seam * 1000, use->last_frame, use->first_frame);
    }
    if (clips[index].slip > SLIDING * a->height + 0.1f * node->speed) {
        advise(a, "The feet of <b>%s</b> slide at %.0f cm/s. Check its floor and its travel, or replace it.",
               name.text, clips[index].slip * 100);
    }
    if (stands_out(a->data, clips, index)) {
        advise(a,
               "<b>%s</b> jolts by %.0f m/s&sup2;, over twice what most clips of its motion do. If frames %u "
               "to %u "
               "hold a glitch, trim it away with <code>range</code>.",
               name.text, clips[index].jolt, use->first_frame, use->last_frame);
    }
    if (km_motion_loops(motion) && !(motion->flags & KM_MOTION_TRAVELS) && node->seconds < SHORT_IDLE) {
        advise(a, "<b>%s</b> repeats every %.1f s, which will be noticed. Add a longer take.", name.text,
               node->seconds);
    }
}

static void advise_on_speeds(adviser *a, uint32_t motion) {
    const km_clip_use *first = a->data->clip_uses, *end = first + a->data->clip_uses_count;
    for (const km_clip_use *slow = first; slow != end; slow++) {
        const km_clip_use *fast = NULL;
        float from = a->data->nodes[slow->node].speed, to = INFINITY;
        for (const km_clip_use *use = first; use != end && slow->motion == motion; use++) {
            float speed = a->data->nodes[use->node].speed;
            if (use->motion == motion && speed > from && speed < to) {
                fast = use;
                to = speed;
            }
        }
        if (fast && to - from > SPEED_GAP * a->height) {
            advise(a, "Add a clip at about %.1f m/s: there is none between <b>%s</b> and <b>%s</b>.",
                   (from + to) / 2, km_escape(slow->name).text, km_escape(fast->name).text);
        }
    }
}

static void advise_on_motion(adviser *a, uint32_t index) {
    const km_motion *motion = &a->data->motions[index];
    km_escaped name = km_escape(motion->name);
    uint32_t turn = km_motion_axis(motion, KM_PARAMETER_TURN);
    if (turn != KM_NONE && motion->axes[turn].scale == 0) {
        advise(
            a,
            "<b>%s</b> turns only by steering, so it does not lean. Add clips that turn left and right, and "
            "the parameter <code>turn</code>.",
            name.text);
    } else if (turn != KM_NONE && fminf(motion->axes[turn].maximum, -motion->axes[turn].minimum) < 10) {
        advise(a, "<b>%s</b> turns only one way. Add a clip that turns %s.", name.text,
               motion->axes[turn].maximum < 10 ? "left" : "right");
    }
    if (motion->blend_error > LOOSE_BLEND * a->height) {
        advise(a,
               "Blends of <b>%s</b> are up to %.0f mm off. Lower <code>tolerance</code>, or add clips "
               "between its "
               "most unlike ones.",
               name.text, motion->blend_error * 1000);
    }
    if (km_motion_loops(motion)) {
        advise_on_speeds(a, index);
    }
}

// How near the target's best entry comes to any pose of the source's first clip.
static float nearest_entry(const km_sections *data, const km_motion *from, const km_motion *to) {
    const km_descriptor *sources = data->descriptors + data->nodes[from->first_node].first_pose;
    const km_descriptor *targets = data->descriptors + data->nodes[to->first_node].first_pose;
    float nearest = INFINITY;
    for (uint32_t i = 0; i < from->phase_count; i++) {
        for (uint32_t k = 0; k < to->entry_count; k++) {
            nearest = fminf(nearest, km_shape_distance(&sources[i], &targets[k]));
        }
    }
    return nearest;
}

// Only each motion's best way in is judged, or a large graph would bury the rest of the advice.
static void advise_on_entry(adviser *a, uint32_t to) {
    uint32_t count = a->data->summary->named_motion_count, best = KM_NONE;
    float nearest = INFINITY;
    for (uint32_t from = 0; from < count; from++) {
        km_route route = a->data->routes[from * count + to];
        if (from != to && route.next == to) {
            float gap = route.via != KM_NONE
                            ? 0
                            : nearest_entry(a->data, &a->data->motions[from], &a->data->motions[to]);
            best = gap < nearest ? from : best;
            nearest = fminf(nearest, gap);
        }
    }
    km_escaped name = km_escape(a->data->motions[to].name);
    if (best == KM_NONE && to != a->data->summary->start_motion) {
        advise(a, "No transition leads to <b>%s</b>. Allow one under <code>transitions</code>.", name.text);
    } else if (best != KM_NONE && nearest > FAR_POSES * a->height) {
        advise(a,
               "Nothing comes nearer to <b>%s</b> than <b>%s</b> does, at %.0f mm. Add a clip that leads "
               "from one "
               "into the other, as a transition's <code>via</code>.",
               name.text, km_escape(a->data->motions[best].name).text, nearest * 1000);
    }
}

void km_write_advice(FILE *page, const km_sections *data, const km_quality *clips) {
    adviser a = {page, data, data->summary->height, 0};
    fputs("<ul class=\"advice\">\n", page);
    bool travels = false, stands = false;
    for (uint32_t m = 0; m < data->summary->named_motion_count; m++) {
        advise_on_motion(&a, m);
        advise_on_entry(&a, m);
        travels |= data->motions[m].flags & KM_MOTION_TRAVELS;
        stands |= (data->motions[m].flags & ~KM_MOTION_CALM) == KM_MOTION_LOOPS;
    }
    for (size_t i = 0; i < data->clip_uses_count; i++) {
        advise_on_clip(&a, clips, i);
    }
    if (travels && !stands) {
        advise(&a, "No loop stands still, so the character stops by freezing. Add an idle clip.");
    }
    if (travels && data->summary->foot_count == 0) {
        advise(
            &a,
            "No feet were found, so nothing is kept from sliding. The clips should stand on the floor at 0.");
    }
    fputs(a.count > 0 ? "</ul>\n" : "</ul><p>None.</p>\n", page);
}
