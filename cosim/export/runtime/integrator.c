/* Error-controlled integration by the extrapolated, linearly implicit midpoint rule of Bader and
 * Deuflhard. The rule keeps its order with any matrix for the Jacobian, so zero serves until the
 * model proves stiff. A step never crosses a jump of the rates: jumps are found by bisection.
 * Time is counted from the communication point, so a late start leaves it as finely resolved. */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model.h"

#define N N_STATES
#define TOLERANCE 1e-11
#define MAX_ATTEMPTS 200000
#define STIFF_AFTER_ATTEMPTS 12
#define LEVELS 5
#define EACH(i) for (int i = 0; i < N; i++)

static const int SUBSTEPS[LEVELS] = {2, 6, 10, 14, 22};

typedef enum { SOLVED, NOT_FINITE, TOO_MANY_STEPS, STEP_TOO_SMALL, NO_MEMORY } Outcome;

typedef struct {
    double trial[N_VARIABLES + 1];
    double first_rates[N + N_MODES + 1]; /* the modes follow the rates */
    double rates[N + N_MODES + 1];
    double table[LEVELS][N + 1];
    double change[N + 1];
    double correction[N + 1];
    double start, elapsed; /* the communication point, and the seconds since */
    int pivots[N + 1];
    double *jacobian; /* and after it the factorised matrix */
    int mode_changed;
    int culprit; /* the state that a failure is about */
} Workspace;

static double scale_of(const State *state, int i) {
    return fmax(variables[i].nominal, fabs(state->values[i]));
}

static void rates_at(Workspace *w, const State *state, const double *increment, double elapsed) {
    EACH(i) w->trial[i] = state->values[i] + increment[i];
    w->trial[TIME] = w->start + (w->elapsed + elapsed);
    evaluate(model_rates, w->trial, w->rates);
    for (int i = N; i < N + N_MODES; i++) w->mode_changed |= w->rates[i] != w->first_rates[i];
}

static void estimate_jacobian(Workspace *w, const State *state) {
    EACH(i) w->change[i] = 0;
    EACH(j) {
        /* If the probe crosses a jump, probe the other way. */
        for (int sign = 1; sign >= -1; sign -= 2) {
            w->change[j] = sign * sqrt(DBL_EPSILON) * scale_of(state, j);
            w->mode_changed = 0;
            rates_at(w, state, w->change, 0);
            if (!w->mode_changed) break;
        }
        EACH(i) {
            double slope = (w->rates[i] - w->first_rates[i]) / w->change[j];
            w->jacobian[i * N + j] = isfinite(slope) && !w->mode_changed ? slope : 0;
        }
        w->change[j] = 0;
    }
}

/* LU of I - h J, with row pivoting. */
static void factorise(Workspace *w, double h) {
    double *a = w->jacobian + N * N;
    EACH(i) EACH(j) a[i * N + j] = (i == j) - h * w->jacobian[i * N + j];
    EACH(k) {
        int pivot = k;
        for (int i = k + 1; i < N; i++)
            if (fabs(a[i * N + k]) > fabs(a[pivot * N + k])) pivot = i;
        w->pivots[k] = pivot;
        EACH(j) {
            double swapped = a[k * N + j];
            a[k * N + j] = a[pivot * N + j];
            a[pivot * N + j] = swapped;
        }
        for (int i = k + 1; i < N; i++) {
            double factor = a[i * N + k] /= a[k * N + k];
            if (factor != 0)
                for (int j = k + 1; j < N; j++) a[i * N + j] -= factor * a[k * N + j];
        }
    }
}

static void substitute(const Workspace *w, double *x) {
    const double *a = w->jacobian + N * N;
    EACH(k) {
        double swapped = x[k];
        x[k] = x[w->pivots[k]];
        x[w->pivots[k]] = swapped;
    }
    EACH(i) for (int j = 0; j < i; j++) x[i] -= a[i * N + j] * x[j];
    for (int i = N - 1; i >= 0; i--) {
        for (int j = i + 1; j < N; j++) x[i] -= a[i * N + j] * x[j];
        x[i] /= a[i * N + i];
    }
}

/* The states' increment over `length`. Increments keep digits that large states would lose. */
static void midpoint(Workspace *w, const State *state, double length, int substeps, double *sum) {
    double h = length / substeps;
    if (state->stiff) factorise(w, h);
    EACH(i) w->change[i] = h * w->first_rates[i];
    if (state->stiff) substitute(w, w->change);
    EACH(i) sum[i] = w->change[i];
    for (int k = 1; k <= substeps; k++) {
        rates_at(w, state, sum, k * h);
        EACH(i) w->correction[i] = h * w->rates[i] - w->change[i];
        if (state->stiff) substitute(w, w->correction);
        EACH(i) {
            w->change[i] += 2 * w->correction[i];
            sum[i] += k < substeps ? w->change[i] : w->correction[i];
        }
    }
}

/* Leaves the increment in table[0], and returns its error as a multiple of the tolerance. */
static double attempt(Workspace *w, const State *state, double length, int *level_reached) {
    double error = INFINITY;
    w->mode_changed = 0;
    for (int level = 0; level < LEVELS && !(error <= 1) && !w->mode_changed; level++) {
        *level_reached = level;
        midpoint(w, state, length, SUBSTEPS[level], w->table[level]);
        for (int k = level - 1; k >= 0; k--) {
            double ratio = (double)SUBSTEPS[level] / SUBSTEPS[k];
            EACH(i) w->table[k][i] =
                w->table[k + 1][i] + (w->table[k + 1][i] - w->table[k][i]) / (ratio * ratio - 1);
        }
        if (level == 0) continue;
        error = 0;
        EACH(i) {
            double own = fabs(w->table[0][i] - w->table[1][i]) / (TOLERANCE * scale_of(state, i));
            if (isnan(own)) own = INFINITY;
            if (own > error) error = own, w->culprit = i;
        }
    }
    return error;
}

/* Advances the state by `end` seconds. */
static Outcome integrate(Workspace *w, State *state, double end) {
    double *values = state->values;
    double shortest = 1e-14 * end;
    double jump_before = INFINITY;
    int misses = 0;
    memcpy(w->trial, values, sizeof w->trial);
    w->start = values[TIME];
    w->elapsed = 0;
    for (int attempts = 0; w->elapsed < end; attempts++) {
        if (attempts == MAX_ATTEMPTS) return TOO_MANY_STEPS;
        evaluate(model_rates, values, w->first_rates);
        EACH(i) if (!isfinite(w->first_rates[i])) return w->culprit = i, NOT_FINITE;

        double stop = fmin(end, jump_before), remaining = stop - w->elapsed;
        if (remaining <= shortest) {
            EACH(i) values[i] += remaining * w->first_rates[i];
            w->elapsed = stop;
            values[TIME] = w->start + stop;
            jump_before = INFINITY;
            continue;
        }
        state->stiff |= misses > STIFF_AFTER_ATTEMPTS;
        if (state->stiff) {
            if (!w->jacobian) w->jacobian = malloc((2 * (size_t)N * N + 1) * sizeof(double));
            if (!w->jacobian) return NO_MEMORY;
            estimate_jacobian(w, state);
        }
        int bisecting = jump_before <= end, level;
        double length = fmin(state->step_size, bisecting ? remaining / 2 : remaining);
        double next = length == remaining ? stop : w->elapsed + length;
        /* Fast states follow the rounding of the time, so a step ends on a time that has none. */
        double exact = (w->start + next) - w->start;
        if (next < stop && exact < stop && fabs(exact - next) < length / 16) next = exact;
        length = next - w->elapsed;
        double error = attempt(w, state, length, &level);
        if (w->mode_changed) {
            jump_before = next;
            continue;
        }
        double growth = fmin(10, fmax(0.05, 0.8 * pow(error, -1.0 / (2 * level + 1))));
        if (error <= 1) {
            EACH(i) values[i] += w->table[0][i];
            w->elapsed = next;
            values[TIME] = w->start + next;
            /* Unused levels are order in reserve, and a step cut short says little of the next. */
            if (level < LEVELS - 1) growth = fmax(growth, 2);
            state->step_size = growth < 1 ? length * growth : fmax(state->step_size, length * growth);
        } else {
            state->step_size = length * growth;
            if (state->step_size < shortest / 4) return STEP_TOO_SMALL;
        }
        misses += !bisecting || error > 1;
    }
    return SOLVED;
}
