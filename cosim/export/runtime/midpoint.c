/* One step of the extrapolated, linearly implicit midpoint rule of Bader and Deuflhard. The rule
 * keeps its order with any matrix for the Jacobian, so zero serves until the model proves stiff. */
#include "workspace.h"

static const int SUBSTEPS[LEVELS] = {2, 6, 10, 14, 22};

static void estimate_jacobian(Workspace *w, const State *state) {
    EACH(i) w->change[i] = 0;
    EACH(j) {
        /* If the probe crosses a switch, probe the other way. */
        for (int sign = 1; sign >= -1; sign -= 2) {
            w->change[j] = sign * sqrt(DBL_EPSILON) * scale_of(state, j);
            rates_at(w, state, w->change, 0);
            if (!modes_differ(w, N_SWITCHES)) break;
        }
        int jumped = modes_differ(w, N_JUMPS);
        EACH(i) {
            double slope = (w->rates[i] - w->first_rates[i]) / w->change[j];
            w->jacobian[i * N + j] = isfinite(slope) && !jumped ? slope : 0;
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
    w->crossed = NONE;
    w->flickered = 0;
    for (int level = 0; level < LEVELS && !(error <= 1) && w->crossed == NONE; level++) {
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
