#include "plan/programme.h"

#include "base/clock.h"
#include "plan/flow.h"

#include <glpk.h>
#include <math.h>
#include <setjmp.h>

// GLPK counts from 1. These rows and columns come first.
enum { METRES_ROW = 1, FRAMES_ROW, SIZE_ROW, FIXED_ROWS = SIZE_ROW };
enum { METRES_OVER = 1, METRES_UNDER, FRAMES_OVER, FRAMES_UNDER, FIXED_COLUMNS = FRAMES_UNDER };

// All that is allocated is here, since GLPK's failures come back by longjmp().
typedef struct programme {
    const km_plan_errand *errand;
    km_effort effort;
    km_walk *legs;
    double cost;      // Theirs.
    double most_size; // Of any better answer: its frames, or its metres if time is free.
    int *columns;     // [leg][arc], or 0.
    int column_count;
    int *node_rows;
    uint32_t *pieces;
    double *counts; // [arc]
    int *indices;   // These two have room for every column.
    double *values;
    bool has_offered;
    uint32_t branches;
    glp_prob *problem;
    jmp_buf escape;
} programme;

km_totals km_legs_total(const km_walk *legs, uint32_t count) {
    km_totals totals = {0};
    for (uint32_t i = 0; i < count; i++) {
        totals = km_totals_add(totals, legs[i].totals, 1);
    }
    return totals;
}

static double size_of(const programme *p, const km_arc *arc) {
    return p->errand->aim.frame_weight > 0 ? (double)arc->frames : arc->metres;
}

static int *columns_of(const programme *p, uint32_t leg) {
    return p->columns + (size_t)leg * p->errand->network->arc_count;
}

// What leaves a node, less what enters it.
static int row_of(programme *p, uint32_t leg, uint32_t node) {
    if (!p->node_rows[node]) {
        const uint32_t *stops = p->errand->stops + leg;
        double surplus = (node == stops[0]) - (node == stops[1]);
        p->node_rows[node] = glp_add_rows(p->problem, 1);
        glp_set_row_bnds(p->problem, p->node_rows[node], GLP_FX, surplus, surplus);
    }
    return p->node_rows[node];
}

static void add_leg(programme *p, uint32_t leg) {
    const km_network *network = p->errand->network;
    memset(p->node_rows, 0, network->node_count * sizeof *p->node_rows);
    for (uint32_t a = 0; a < network->arc_count; a++) {
        const km_arc *arc = &network->arcs[a];
        int column = columns_of(p, leg)[a];
        if (column) {
            int rows[] = {
                0, METRES_ROW, FRAMES_ROW, SIZE_ROW, row_of(p, leg, arc->from), row_of(p, leg, arc->to)};
            double values[] = {0, arc->metres, arc->frames, size_of(p, arc), 1, -1};
            glp_set_mat_col(p->problem, column, arc->from == arc->to ? FIXED_ROWS : FIXED_ROWS + 2, rows,
                            values);
            glp_set_col_kind(p->problem, column, GLP_IV);
            glp_set_col_bnds(p->problem, column, GLP_LO, 0, 0);
            glp_set_obj_coef(p->problem, column, arc->cost);
        }
    }
}

static void formulate(programme *p) {
    km_aim aim = p->errand->aim;
    p->problem = glp_create_prob();
    glp_add_rows(p->problem, FIXED_ROWS);
    glp_add_cols(p->problem, p->column_count);
    glp_set_row_bnds(p->problem, METRES_ROW, GLP_FX, aim.metres, aim.metres);
    glp_set_row_bnds(p->problem, FRAMES_ROW, GLP_FX, aim.frames, aim.frames);
    glp_set_row_bnds(p->problem, SIZE_ROW, GLP_UP, 0, p->most_size);
    for (int column = 1; column <= FIXED_COLUMNS; column++) {
        bool is_metres = column <= METRES_UNDER, is_over = column == METRES_OVER || column == FRAMES_OVER;
        glp_set_mat_col(p->problem, column, 1, (int[]){0, is_metres ? METRES_ROW : FRAMES_ROW},
                        (double[]){0, is_over ? -1 : 1});
        glp_set_col_bnds(p->problem, column, GLP_LO, 0, 0);
        glp_set_obj_coef(p->problem, column, is_metres ? aim.metre_weight : aim.frame_weight);
    }
    for (uint32_t leg = 0; leg < p->errand->leg_count; leg++) {
        add_leg(p, leg);
    }
}

static void read_counts(programme *p, uint32_t leg, double (*value_of)(glp_prob *, int)) {
    for (uint32_t a = 0; a < p->errand->network->arc_count; a++) {
        p->counts[a] = columns_of(p, leg)[a] ? value_of(p->problem, columns_of(p, leg)[a]) : 0;
    }
}

// The arcs inside a set of nodes that lacks the leg's start can be taken only if one that enters it is.
static void cut_off(programme *p, uint32_t leg, uint32_t piece) {
    const km_network *network = p->errand->network;
    int count = 0;
    double inside = 0;
    for (uint32_t a = 0; a < network->arc_count; a++) {
        const km_arc *arc = &network->arcs[a];
        if (columns_of(p, leg)[a] && p->pieces[arc->to] == piece) {
            p->indices[++count] = columns_of(p, leg)[a];
            p->values[count] = p->pieces[arc->from] == piece ? size_of(p, arc) : -p->most_size;
            inside += p->values[count] * p->counts[a];
        }
    }
    if (inside > 1e-4) {
        int row = glp_add_rows(p->problem, 1);
        glp_set_mat_row(p->problem, row, count, p->indices, p->values);
        glp_set_row_bnds(p->problem, row, GLP_UP, 0, 0);
    }
}

static void cut_off_loose_loops(programme *p) {
    const km_network *network = p->errand->network;
    for (uint32_t leg = 0; leg < p->errand->leg_count; leg++) {
        read_counts(p, leg, glp_get_col_prim);
        km_flow_pieces(network, p->counts, p->pieces);
        for (uint32_t a = 0, done = UINT32_MAX; a < network->arc_count; a++) {
            uint32_t node = network->arcs[a].from;
            if (p->counts[a] > 0 && p->pieces[node] == node && node != done &&
                node != p->pieces[p->errand->stops[leg]]) {
                cut_off(p, leg, done = node);
            }
        }
    }
}

static void offer_legs(programme *p, glp_tree *tree) {
    km_totals totals = km_legs_total(p->legs, p->errand->leg_count);
    km_aim rest = km_aim_less(p->errand->aim, totals);
    memset(p->values, 0, ((size_t)p->column_count + 1) * sizeof *p->values);
    p->values[rest.metres < 0 ? METRES_OVER : METRES_UNDER] = fabs(rest.metres);
    p->values[rest.frames < 0 ? FRAMES_OVER : FRAMES_UNDER] = fabs(rest.frames);
    for (uint32_t leg = 0; leg < p->errand->leg_count; leg++) {
        for (uint32_t i = 0; i < km_walk_length(&p->legs[leg]); i++) {
            p->values[columns_of(p, leg)[km_walk_arc(&p->legs[leg], i)]]++;
        }
    }
    glp_ios_heur_sol(tree, p->values);
    p->has_offered = true;
}

static void on_search(glp_tree *tree, void *context) {
    programme *p = context;
    int reason = glp_ios_reason(tree);
    p->branches += reason == GLP_IBRANCH;
    if (p->branches > p->effort.branches || km_clock_seconds() > p->effort.until) {
        glp_ios_terminate(tree);
    } else if (reason == GLP_IROWGEN) {
        cut_off_loose_loops(p);
    } else if (reason == GLP_IHEUR && !p->has_offered) {
        offer_legs(p, tree);
    }
}

// GLPK's answer is only a suggestion: it is walked, and its cost worked out again.
static void take_answer(programme *p) {
    const km_plan_errand *errand = p->errand;
    km_walk *legs = KM_NEW(km_walk, errand->leg_count);
    bool arrives = true;
    for (uint32_t leg = 0; leg < errand->leg_count; leg++) {
        read_counts(p, leg, glp_mip_col_val);
        legs[leg] = km_flow_walk(errand->network, errand->stops[leg], p->counts);
        uint32_t node = errand->stops[leg];
        for (uint32_t i = 0; i < km_walk_length(&legs[leg]); i++) {
            const km_arc *arc = &errand->network->arcs[km_walk_arc(&legs[leg], i)];
            arrives &= arc->from == node;
            node = arc->to;
        }
        arrives &= node == errand->stops[leg + 1];
    }
    double cost = km_aim_cost(errand->aim, km_legs_total(legs, errand->leg_count));
    bool is_better = arrives && cost < p->cost - 1e-9;
    for (uint32_t leg = 0; leg < errand->leg_count; leg++) {
        km_walk_free(is_better ? &p->legs[leg] : &legs[leg]);
        p->legs[leg] = is_better ? legs[leg] : p->legs[leg];
    }
    p->cost = is_better ? cost : p->cost;
    free(legs);
}

static int milliseconds_left(const programme *p) {
    return (int)fmin(fmax(1e3 * (p->effort.until - km_clock_seconds()), 1), 1e9);
}

static km_proof solve(programme *p) {
    formulate(p);
    glp_adv_basis(p->problem, 0);
    glp_smcp relaxed;
    glp_init_smcp(&relaxed);
    relaxed.msg_lev = GLP_MSG_OFF;
    relaxed.tm_lim = milliseconds_left(p);
    if (glp_simplex(p->problem, &relaxed) != 0 || glp_get_status(p->problem) != GLP_OPT) {
        return KM_PROOF_UNFINISHED;
    }
    glp_iocp whole;
    glp_init_iocp(&whole);
    whole.msg_lev = GLP_MSG_OFF;
    whole.tm_lim = milliseconds_left(p);
    whole.tol_int = 1e-7;    // The cuts multiply a count by thousands.
    whole.sr_heur = GLP_OFF; // Its answers would not be checked for loose loops.
    whole.br_tech = GLP_BR_MFV;
    whole.cb_func = on_search;
    whole.cb_info = p;
    bool is_searched = glp_intopt(p->problem, &whole) == 0 && glp_mip_status(p->problem) == GLP_OPT;
    if (is_searched || glp_mip_status(p->problem) == GLP_FEAS) {
        take_answer(p);
    }
    return is_searched && p->cost <= glp_mip_obj_val(p->problem) + KM_SAME_COST ? KM_PROOF_DONE
                                                                                : KM_PROOF_UNFINISHED;
}

static int say_nothing(void *context, const char *text) {
    (void)context;
    (void)text;
    return 1;
}

static void escape(void *context) {
    longjmp(((programme *)context)->escape, 1);
}

// On any error GLPK would abort. Its state belongs to this thread, and is all freed either way.
static km_proof solve_guarded(programme *p) {
    if (setjmp(p->escape)) {
        glp_free_env();
        return KM_PROOF_FAILED;
    }
    if (glp_init_env() > 1) {
        return KM_PROOF_FAILED;
    }
    glp_error_hook(escape, p);
    glp_term_hook(say_nothing, NULL);
    glp_mem_limit(p->effort.megabytes);
    km_proof proof = solve(p);
    glp_free_env();
    return proof;
}

km_proof km_programme_improve(const km_plan_errand *errand, const bool *allowed, km_effort effort,
                              km_walk *legs) {
    const km_network *network = errand->network;
    km_aim aim = errand->aim;
    size_t pairs = (size_t)errand->leg_count * network->arc_count;
    programme *p = KM_NEW(programme, 1);
    *p = (programme){errand,
                     effort,
                     legs,
                     km_aim_cost(aim, km_legs_total(legs, errand->leg_count)),
                     .columns = KM_NEW(int, pairs),
                     FIXED_COLUMNS};
    p->most_size = 1 + (aim.frame_weight > 0 ? aim.frames + p->cost / aim.frame_weight
                                             : aim.metres + p->cost / aim.metre_weight);
    for (size_t i = 0; i < pairs; i++) {
        p->columns[i] = !allowed || allowed[i] ? ++p->column_count : 0;
    }
    p->node_rows = KM_NEW(int, network->node_count);
    p->pieces = KM_NEW(uint32_t, network->node_count);
    p->counts = KM_NEW(double, network->arc_count);
    p->indices = KM_NEW(int, (size_t)p->column_count + 1);
    p->values = KM_NEW(double, (size_t)p->column_count + 1);
    km_proof proof = solve_guarded(p);
    free(p->columns);
    free(p->node_rows);
    free(p->pieces);
    free(p->counts);
    free(p->indices);
    free(p->values);
    free(p);
    return proof;
}
