/* Finds and crosses switches: the places where the rates jump, bend or peak. */
#include "workspace.h"

/* The share of the tolerance that a crossing may use. */
#define CROSSING_ERROR 0.01

static void measure_margins(Workspace *w, const State *state) {
    if (N_SWITCHES) evaluate(model_margins, state->values, w->first_margins);
    EACH_SWITCH(j) {
        double noise = TOLERANCE * w->first_margins[MARGINS * j + SCALE];
        w->noise[j] = isfinite(noise) ? noise : 0;
    }
}

/* Whether a mode may have changed and changed back in the `length` up to the last trial point:
 * its indicator turned round, and the tangents at both ends reach its level. */
static int may_have_grazed(Workspace *w, double length) {
    evaluate(model_margins, w->trial, w->margins);
    EACH_SWITCH(j) {
        const double *first = w->first_margins + MARGINS * j, *last = w->margins + MARGINS * j;
        double there = fabs(first[SLOPE]) * length, back = fabs(last[SLOPE]) * length;
        if (first[SLOPE] * last[SLOPE] < 0 && first[DISTANCE] < there && last[DISTANCE] < back &&
            fmin(there, back) > w->noise[j])
            return 1;
    }
    return 0;
}

/* Evaluates the model `length` seconds along the tangent. Returns whether a mode has changed. */
static int probe_tangent(Workspace *w, const State *state, double length) {
    EACH(i) w->change[i] = length * w->first_rates[i];
    w->crossed = NONE;
    rates_at(w, state, w->change, length);
    return w->crossed != NONE;
}

/* Whether the solution follows its tangent for `length`, with no switch on the way. */
static int follows_tangent(Workspace *w, const State *state, double length) {
    /* The inner point is at the golden section, with which no period of a model keeps time. */
    static const double SHARES[] = {0.6180339887498949, 1};
    for (int k = 0; k < 2; k++) {
        if (probe_tangent(w, state, SHARES[k] * length)) return 0;
        EACH(i) {
            double error = length * fabs(w->rates[i] - w->first_rates[i]);
            if (!(error <= CROSSING_ERROR * TOLERANCE * scale_of(state, i))) return 0;
        }
    }
    return !may_have_grazed(w, length);
}

/* Looks along the tangent for the switch that spoilt a step of `length`. If it is near enough, moves
 * the state just past it and returns 0. Otherwise returns the length to try next. */
static double approach_switch(Workspace *w, State *state, double length, double resolution) {
    EACH_SWITCH(j) if (w->crossed == j || w->crossed == NONE) w->noise[j] = 0;
    double before = 0, after = length;
    if (length > resolution && !probe_tangent(w, state, length)) return length / 2;
    while (after - before > resolution) {
        double middle = (before + after) / 2;
        *(probe_tangent(w, state, middle) ? &after : &before) = middle;
    }
    if (before > 0 && !follows_tangent(w, state, before)) return 0.99 * before;
    /* The very point that was seen to be past the switch, so that rounding cannot undo it. */
    probe_tangent(w, state, after);
    double largest = 0;
    EACH(i) {
        double jump = fabs(w->rates[i] - w->first_rates[i]) / scale_of(state, i);
        if (jump > largest) largest = jump, w->culprit = i;
    }
    advance(w, state, w->change, w->elapsed + after);
    return 0;
}
