/* What the generated files provide, and the state of one instance. */
#ifndef MODEL_H
#define MODEL_H

#include "sizes.h"
#include "equations.c"

typedef enum { TYPE_REAL, TYPE_INTEGER, TYPE_BOOLEAN } Type;
typedef enum { SET_NEVER, SET_BEFORE_START, SET_ANY_TIME } Access;

typedef struct {
    const char *name;
    Type type;
    Access access;
    double start;
    double nominal;
} Variable;

typedef struct {
    const char *message;
    int only_at_start;
    int only_warns;
} Check;

#include "tables.c"

/* Values are indexed by value reference: the states first, and the time last. */
#define TIME N_VARIABLES

typedef enum { INSTANTIATED = 1, INITIALISING = 2, STEPPING = 4, TERMINATED = 8, FAILED = 16 } Phase;

/* All that fmi2GetFMUstate saves. It holds no pointer, so a copy of its bytes is complete. */
typedef struct {
    char guid[sizeof MODEL_GUID];
    double values[N_VARIABLES + 1];
    double step_size;
    int stiff;
    int up_to_date;
    Phase phase;
    char warned[N_CHECKS + 1];
} State;

typedef int Generated(const casadi_real **, casadi_real **, casadi_int *, casadi_real *, int);

static void evaluate(Generated *function, const double *values, double *results) {
    function(&values, &results, 0, 0, 0);
}

#endif
