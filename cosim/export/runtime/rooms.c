/* The model of a large zone, made of the functions of one room. A variable's copies lie side by
 * side, room after room, and so do those of a result. */

typedef int RoomFunction(const casadi_real **, casadi_real **, casadi_int *, casadi_real *, int);

/* The law of Spot.Components.Walls. */
static void heat_from_walls(const double *values, double *heat) {
    const double *T = values + FIRST_TEMPERATURE, *G = values + FIRST_CONDUCTANCE;
    for (int room = 0; room < N_ROOMS; room++) heat[room] = 0;
    for (int wall = 0; wall < N_WALLS; wall++) {
        double flow = G[wall] * (T[walls[wall].from] - T[walls[wall].to]);
        heat[walls[wall].from] -= flow;
        heat[walls[wall].to] += flow;
    }
}

/* `function` gives `count` results, each of `width` numbers that stay together. */
static void in_each_room(RoomFunction *function, const double *values, double *results, int count,
                         int width) {
    double heat[N_ROOMS], own[N_ARGUMENTS + 1], own_results[MOST_RESULTS];
    const double *argument = own;
    double *result = own_results;
    heat_from_walls(values, heat);
    for (int room = 0; room < N_ROOMS; room++) {
        for (int k = 0; k < N_ARGUMENTS; k++)
            own[k] = values[arguments[k].first + arguments[k].stride * room];
        own[N_ARGUMENTS] = heat[room];
        function(&argument, &result, 0, 0, 0);
        for (int k = 0; k < count; k++)
            for (int part = 0; part < width; part++)
                results[(k * N_ROOMS + room) * width + part] = own_results[k * width + part];
    }
}

#define REPEATED(name, count, width)                                                       \
    static int model_##name(const casadi_real **values, casadi_real **results, casadi_int *iw, \
                            casadi_real *w, int memory) {                                  \
        in_each_room(room_##name, *values, *results, (count) / N_ROOMS, width);            \
        return 0;                                                                          \
    }

REPEATED(initialise, N_INITIALISED, 1)
REPEATED(rates, N_STATES + 2 * N_SWITCHES, 1)
REPEATED(margins, N_SWITCHES, 3)
REPEATED(compute, N_COMPUTED, 1)
REPEATED(conditions, N_CHECKS, 1)
