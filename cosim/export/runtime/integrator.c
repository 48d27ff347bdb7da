/* Error-controlled integration over one communication step. No step crosses a switch: steps close
 * in on it, and the last short stretch is taken along the tangent.
 * Time is counted from the communication point, so a late start leaves it as finely resolved. */
#include "midpoint.c"
#include "switches.c"

#define MAX_ATTEMPTS 200000
#define STIFF_AFTER_ATTEMPTS 12
#define STIFF_AFTER_APPROACHES 40
/* A model chatters if this many crossings take less than this share of the communication step. */
#define CHATTER_CROSSINGS (5000 + 10 * N_SWITCHES)
#define CHATTER_SHARE 1e-3

typedef enum { SOLVED, NOT_FINITE, CHATTERING, TOO_MANY_STEPS, STEP_TOO_SMALL, NO_MEMORY } Outcome;

/* Whether a step of `length` with this error has to be given up because of a switch. A mode that
 * changes within its noise, as between two equal temperatures, counts only if the error shows it. */
static int meets_switch(Workspace *w, const State *state, double length, double error) {
    if (!N_SWITCHES) return 0;
    if (w->crossed != NONE) return 1;
    if (error > 1) return w->flickered;
    rates_at(w, state, w->table[0], length);
    return w->crossed != NONE || may_have_grazed(w, length);
}

/* Advances the state by `end` seconds. */
static Outcome integrate(Workspace *w, State *state, double end) {
    double shortest = 1e-14 * end;
    double reach = INFINITY; /* the longest step that the next switch allows */
    double counted_since = 0;
    int misses = 0, approaches = 0, crossings = 0;
    memcpy(w->trial, state->values, sizeof w->trial);
    memset(w->carry, 0, sizeof w->carry);
    w->start = state->values[TIME];
    w->elapsed = 0;
    for (int attempts = 0; w->elapsed < end; attempts++) {
        if (attempts == MAX_ATTEMPTS) return TOO_MANY_STEPS;
        evaluate(model_rates, state->values, w->first_rates);
        EACH(i) if (!isfinite(w->first_rates[i])) return w->culprit = i, NOT_FINITE;

        double remaining = end - w->elapsed;
        if (remaining <= shortest) {
            EACH(i) w->change[i] = remaining * w->first_rates[i];
            advance(w, state, w->change, end);
            break;
        }
        measure_margins(w, state);
        /* An unstable step can throw its trial points across a switch before its error is known. */
        state->stiff |= misses > STIFF_AFTER_ATTEMPTS || approaches > STIFF_AFTER_APPROACHES;
        if (state->stiff) {
            if (!w->jacobian) w->jacobian = malloc((2 * (size_t)N * M + 1) * sizeof(double));
            if (!w->jacobian) return NO_MEMORY;
            estimate_jacobian(w, state);
        }
        int approaching = reach < fmin(state->step_size, remaining), level;
        double length = fmin(fmin(state->step_size, reach), remaining);
        double next = length == remaining ? end : w->elapsed + length;
        /* Fast states follow the rounding of the time, so a step ends on a time that has none. */
        double exact = (w->start + next) - w->start;
        if (next < end && exact < end && fabs(exact - next) < length / 16) next = exact;
        length = next - w->elapsed;
        double error = attempt(w, state, length, &level);
        if (meets_switch(w, state, length, error)) {
            int only_flickered = w->crossed == NONE && error > 1;
            reach = approach_switch(w, state, length, shortest);
            approaches++;
            if (reach > 0) continue;
            reach = only_flickered ? fmax(length / 2, shortest) : INFINITY;
            attempts = approaches = 0;
            if (++crossings < CHATTER_CROSSINGS) continue;
            if (w->elapsed - counted_since < CHATTER_SHARE * end) return CHATTERING;
            crossings = 0;
            counted_since = w->elapsed;
            continue;
        }
        double growth = fmin(10, fmax(0.05, 0.8 * pow(error, -1.0 / (2 * level + 1))));
        if (error <= 1) {
            advance(w, state, w->table[0], next);
            reach *= 2;
            /* Unused levels are order in reserve, and a step cut short says little of the next. */
            if (level < LEVELS - 1) growth = fmax(growth, 2);
            state->step_size = growth < 1 ? length * growth : fmax(state->step_size, length * growth);
        } else {
            state->step_size = length * growth;
            if (state->step_size < shortest / 4) return STEP_TOO_SMALL;
        }
        misses += !approaching || error > 1;
    }
    return SOLVED;
}
