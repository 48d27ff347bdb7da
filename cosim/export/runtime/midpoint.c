/* One step of the extrapolated, linearly implicit midpoint rule of Bader and Deuflhard. The rule
 * keeps its order with any matrix for the Jacobian, so zero serves until the model proves stiff. */
#include "workspace.h"

static const int SUBSTEPS[LEVELS] = {2, 6, 10, 14, 22};

/* All blocks are probed at once, so what couples them is left to the error control. */
static void estimate_jacobian(Workspace *w, const State *state) {
    EACH(i) w->change[i] = 0;
    IN_BLOCK(j) {
        /* If the probe crosses a switch, probe the other way. */
        for (int sign = 1; sign >= -1; sign -= 2) {
            EACH_BLOCK(b) w->change[AT(b, j)] = sign * sqrt(DBL_EPSILON) * scale_of(state, AT(b, j));
            rates_at(w, state, w->change, 0);
            if (!modes_differ(w, N_SWITCHES)) break;
        }
        int jumped = modes_differ(w, N_JUMPS);
        EACH_BLOCK(b) {
            IN_BLOCK(i) {
                double slope = (w->rates[AT(b, i)] - w->first_rates[AT(b, i)]) / w->change[AT(b, j)];
                w->jacobian[(b * M + i) * M + j] = isfinite(slope) && !jumped ? slope : 0;
            }
            w->change[AT(b, j)] = 0;
        }
    }
}

/* LU of one block of I - h J, with row pivoting. */
static void factorise(Workspace *w, int b, double h) {
    const double *jacobian = w->jacobian + b * M * M;
    double *a = w->jacobian + (N_BLOCKS + b) * M * M;
    IN_BLOCK(i) IN_BLOCK(j) a[i * M + j] = (i == j) - h * jacobian[i * M + j];
    IN_BLOCK(k) {
        int pivot = k;
        for (int i = k + 1; i < M; i++)
            if (fabs(a[i * M + k]) > fabs(a[pivot * M + k])) pivot = i;
        w->pivots[AT(b, k)] = AT(b, pivot);
        IN_BLOCK(j) {
            double swapped = a[k * M + j];
            a[k * M + j] = a[pivot * M + j];
            a[pivot * M + j] = swapped;
        }
        for (int i = k + 1; i < M; i++) {
            double factor = a[i * M + k] /= a[k * M + k];
            if (factor != 0)
                for (int j = k + 1; j < M; j++) a[i * M + j] -= factor * a[k * M + j];
        }
    }
}

static void substitute(const Workspace *w, double *x) {
    EACH(k) {
        double swapped = x[k];
        x[k] = x[w->pivots[k]];
        x[w->pivots[k]] = swapped;
    }
    EACH_BLOCK(b) {
        const double *a = w->jacobian + (N_BLOCKS + b) * M * M;
        IN_BLOCK(i) for (int j = 0; j < i; j++) x[AT(b, i)] -= a[i * M + j] * x[AT(b, j)];
        for (int i = M - 1; i >= 0; i--) {
            for (int j = i + 1; j < M; j++) x[AT(b, i)] -= a[i * M + j] * x[AT(b, j)];
            x[AT(b, i)] /= a[i * M + i];
        }
    }
}

/* The states' increment over `length`. Increments keep digits that large states would lose. */
static void midpoint(Workspace *w, const State *state, double length, int substeps, double *sum) {
    double h = length / substeps;
    if (state->stiff) EACH_BLOCK(b) factorise(w, b, h);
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
