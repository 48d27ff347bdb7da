/* The integrator's working memory, and the evaluation of the model at a trial point. */
#ifndef WORKSPACE_H
#define WORKSPACE_H

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model.h"

#define N N_STATES
#define TOLERANCE 1e-11
#define LEVELS 5
#define NONE (-1)
#define EACH(i) for (int i = 0; i < N; i++)
#define EACH_SWITCH(j) for (int j = 0; j < N_SWITCHES; j++)

/* The Jacobian is taken as N_BLOCKS blocks of M states. State i of block b has the index AT(b, i). */
#define M (N / N_BLOCKS)
#define AT(b, i) ((i) * N_BLOCKS + (b))
#define EACH_BLOCK(b) for (int b = 0; b < N_BLOCKS; b++)
#define IN_BLOCK(i) for (int i = 0; i < M; i++)

/* model_rates gives the rates, then each switch's mode, then each switch's indicator. */
#define MODE(j) (N + (j))
#define INDICATOR(j) (N + N_SWITCHES + (j))

/* model_margins gives these for each switch. */
enum { DISTANCE, SLOPE, SCALE, MARGINS };

typedef struct {
    double trial[N_VARIABLES + 1];
    double first_rates[N + 2 * N_SWITCHES + 1];
    double rates[N + 2 * N_SWITCHES + 1];
    double first_margins[MARGINS * N_SWITCHES + 1];
    double margins[MARGINS * N_SWITCHES + 1];
    double noise[N_SWITCHES + 1]; /* how far errors within the tolerance can move an indicator */
    double table[LEVELS][N + 1];
    double change[N + 1];
    double correction[N + 1];
    double carry[N + 1];   /* what rounding took from the states */
    double start, elapsed; /* the communication point, and the seconds since */
    int pivots[N + 1];
    double *jacobian; /* and after it the factorised matrix */
    int crossed;      /* a switch that changed its mode at a trial point, or NONE */
    int flickered;    /* whether one did so within its noise */
    int culprit;      /* the state that a failure is about */
} Workspace;

static double scale_of(const State *state, int i) {
    return fmax(variables[i].nominal, fabs(state->values[i]));
}

static int mode_differs(const Workspace *w, int j) {
    double now = w->rates[MODE(j)], first = w->first_rates[MODE(j)];
    return now != first && !(isnan(now) && isnan(first)); /* a branch not taken may be undefined */
}

/* Whether one of the first `count` switches has another mode at the last trial point. */
static int modes_differ(const Workspace *w, int count) {
    for (int j = 0; j < count; j++)
        if (mode_differs(w, j)) return 1;
    return 0;
}

static void rates_at(Workspace *w, const State *state, const double *increment, double elapsed) {
    EACH(i) w->trial[i] = state->values[i] + (N_SWITCHES ? w->carry[i] + increment[i] : increment[i]);
    w->trial[TIME] = w->start + (w->elapsed + elapsed);
    evaluate(model_rates, w->trial, w->rates);
    EACH_SWITCH(j) {
        if (!mode_differs(w, j)) continue;
        if (fabs(w->rates[INDICATOR(j)] - w->first_rates[INDICATOR(j)]) < w->noise[j])
            w->flickered = 1;
        else
            w->crossed = j;
    }
}

/* Moves the state to a trial point. Near a switch, steps can be too short to change a large state,
 * which would then never arrive; so what is rounded off is carried to the next step. */
static void advance(Workspace *w, State *state, const double *increment, double elapsed) {
    EACH(i) {
        double before = state->values[i];
        double change = N_SWITCHES ? w->carry[i] + increment[i] : increment[i];
        state->values[i] += change;
        w->carry[i] = change - (state->values[i] - before);
    }
    w->elapsed = elapsed;
    state->values[TIME] = w->start + elapsed;
}

#endif
