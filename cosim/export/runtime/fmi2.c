/* The FMI 2.0 Co-Simulation interface of an exported model. Compile this file alone. */
#include <stdarg.h>
#include <stdio.h>

#include "integrator.c"

#if !defined(FMI2_OVERRIDE_FUNCTION_PREFIX) && !defined(DISABLE_PREFIX)
#define FMI2_FUNCTION_PREFIX MODEL_IDENTIFIER_PREFIX
#endif
#include "fmi2Functions.h"

#define ANY_PHASE (INSTANTIATED | INITIALISING | STEPPING | TERMINATED | FAILED)

typedef struct {
    State state;
    Workspace workspace;
    double results[N_VARIABLES + N_CHECKS + 1];
    fmi2CallbackLogger logger;
    fmi2ComponentEnvironment environment;
    char name[];
} Instance;

static fmi2Status report(Instance *m, fmi2Status status, const char *format, ...) {
    char text[1024], message[2 * sizeof text], *out = message;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    /* The logger reads its message as a format in which # marks a value reference. */
    for (const char *in = text; (*out++ = *in); in++)
        if (*in == '%' || *in == '#') *out++ = *in;
    if (status == fmi2Error) m->state.phase = FAILED;
    const char *category = status == fmi2Error ? "logStatusError" : "logStatusWarning";
    if (m->logger) m->logger(m->environment, m->name, status, category, message);
    return status;
}

static int allowed(Instance *m, const char *function, int phases) {
    if (m && !(m->state.phase & phases))
        return report(m, fmi2Error, "%s is not allowed in the FMU's present state", function), 0;
    return m != NULL;
}

#define ENTER(phases) \
    Instance *m = c;  \
    if (!allowed(m, __func__, phases)) return fmi2Error

static void refresh(Instance *m) {
    double *values = m->state.values;
    if (m->state.up_to_date) return;
    if (m->state.phase & (INSTANTIATED | INITIALISING)) {
        evaluate(model_initialise, values, m->results);
        memcpy(values, m->results, N_INITIALISED * sizeof(double));
    }
    evaluate(model_compute, values, m->results);
    memcpy(values + N_INITIALISED, m->results, N_COMPUTED * sizeof(double));
    m->state.up_to_date = 1;
}

static fmi2Status check_conditions(Instance *m) {
    fmi2Status status = fmi2OK;
    evaluate(model_conditions, m->state.values, m->results);
    for (int i = 0; i < N_CHECKS; i++) {
        if (checks[i].only_at_start && m->state.phase != INITIALISING) continue;
        int broken = m->results[i] == 0;
        if (broken && !checks[i].only_warns) return report(m, fmi2Error, "%s", checks[i].message);
        if (broken && !m->state.warned[i]) status = report(m, fmi2Warning, "%s", checks[i].message);
        m->state.warned[i] = (char)broken;
    }
    return status;
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }

const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t n, const fmi2String names[]) {
    return c ? fmi2OK : fmi2Error; /* only warnings and errors are logged, and always */
}

fmi2Status fmi2Reset(fmi2Component c) {
    Instance *m = c;
    if (!m) return fmi2Error;
    memset(&m->state, 0, sizeof m->state);
    strcpy(m->state.guid, MODEL_GUID);
    for (int i = 0; i < N_VARIABLES; i++) m->state.values[i] = variables[i].start;
    m->state.step_size = INFINITY;
    m->state.phase = INSTANTIATED;
    return fmi2OK;
}

void fmi2FreeInstance(fmi2Component c) {
    if (c) free(((Instance *)c)->workspace.jacobian);
    free(c);
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible,
                              fmi2Boolean logging) {
    Instance *m = name && callbacks ? calloc(1, sizeof(Instance) + strlen(name) + 1) : NULL;
    if (!m) return NULL;
    strcpy(m->name, name);
    m->logger = callbacks->logger;
    m->environment = callbacks->componentEnvironment;
    fmi2Reset(m);
    if (type == fmi2CoSimulation && guid && strcmp(guid, MODEL_GUID) == 0) return m;
    report(m, fmi2Error, "this binary is for Co-Simulation with the GUID %s", MODEL_GUID);
    fmi2FreeInstance(m);
    return NULL;
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start, fmi2Boolean has_stop, fmi2Real stop) {
    ENTER(INSTANTIATED | INITIALISING);
    m->state.values[TIME] = start;
    m->state.up_to_date = 0;
    return fmi2OK;
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) {
    ENTER(INSTANTIATED);
    m->state.phase = INITIALISING;
    return fmi2OK;
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
    ENTER(INITIALISING);
    refresh(m);
    fmi2Status status = check_conditions(m);
    for (int i = 0; i < N_INITIALISED && status != fmi2Error; i++)
        if (!isfinite(m->state.values[i]))
            return report(m, fmi2Error, "%s has no finite initial value at these parameters and inputs",
                          variables[i].name);
    if (status != fmi2Error) m->state.phase = STEPPING;
    return status;
}

fmi2Status fmi2Terminate(fmi2Component c) {
    ENTER(STEPPING);
    m->state.phase = TERMINATED;
    return fmi2OK;
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real length, fmi2Boolean no_rollback) {
    static const char *const CAUSES[] = {
        [NOT_FINITE] = "its rate is not a finite number",
        [CHATTERING] = "a switch is chattering, as each of its branches drives the model back to "
                       "the other. Replace the jump by a ramp, such as min(1, max(0, error/band))",
        [TOO_MANY_STEPS] = "it needs too many steps; a switch may be chattering",
        [STEP_TOO_SMALL] = "it changes too fast; the solution may be unbounded",
        [NO_MEMORY] = "there is no memory for the Jacobian",
    };
    ENTER(STEPPING);
    double *now = &m->state.values[TIME];
    double slack = 1e-9 * fmax(fmax(1, length), fabs(time));
    if (!(fabs(time - *now) <= slack) || !(length > 0) || !isfinite(length))
        return report(m, fmi2Error, "cannot step %g s from %g s: the FMU is at %g s", length, time, *now);
    *now = time;
    m->state.up_to_date = 0;
    Outcome outcome = integrate(&m->workspace, &m->state, length);
    if (outcome != SOLVED)
        return report(m, fmi2Error, "%s cannot be integrated past %.9g s: %s",
                      variables[m->workspace.culprit].name, *now, CAUSES[outcome]);
    return check_conditions(m);
}

static int known(Instance *m, fmi2ValueReference reference, Type type) {
    if (reference < N_VARIABLES && variables[reference].type == type) return 1;
    return report(m, fmi2Error, "no variable of this type has the reference %u", reference), 0;
}

static fmi2Status set_value(Instance *m, fmi2ValueReference reference, Type type, double value) {
    if (!known(m, reference, type)) return fmi2Error;
    Access needed = m->state.phase == STEPPING ? SET_ANY_TIME : SET_BEFORE_START;
    if (variables[reference].access < needed)
        return report(m, fmi2Error, "%s cannot be set now", variables[reference].name);
    m->state.values[reference] = value;
    m->state.up_to_date = 0;
    return fmi2OK;
}

/* The standard has no reading before initialisation, but importers do it, and it changes nothing. */
#define ACCESSORS(getter, setter, CType, type)                                                    \
    fmi2Status getter(fmi2Component c, const fmi2ValueReference vr[], size_t n, CType out[]) {    \
        ENTER(ANY_PHASE);                                                                         \
        refresh(m);                                                                               \
        for (size_t i = 0; i < n; i++) {                                                          \
            if (!known(m, vr[i], type)) return fmi2Error;                                         \
            out[i] = (CType)m->state.values[vr[i]];                                               \
        }                                                                                         \
        return fmi2OK;                                                                            \
    }                                                                                             \
    fmi2Status setter(fmi2Component c, const fmi2ValueReference vr[], size_t n, const CType in[]) { \
        ENTER(INSTANTIATED | INITIALISING | STEPPING);                                            \
        for (size_t i = 0; i < n; i++)                                                            \
            if (set_value(m, vr[i], type, in[i]) != fmi2OK) return fmi2Error;                     \
        return fmi2OK;                                                                            \
    }

ACCESSORS(fmi2GetReal, fmi2SetReal, fmi2Real, TYPE_REAL)
ACCESSORS(fmi2GetInteger, fmi2SetInteger, fmi2Integer, TYPE_INTEGER)
ACCESSORS(fmi2GetBoolean, fmi2SetBoolean, fmi2Boolean, TYPE_BOOLEAN)

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *saved) {
    ENTER(ANY_PHASE);
    if (!*saved && !(*saved = malloc(sizeof(State)))) return report(m, fmi2Error, "out of memory");
    memcpy(*saved, &m->state, sizeof(State));
    return fmi2OK;
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate saved) {
    ENTER(ANY_PHASE);
    if (!saved) return report(m, fmi2Error, "there is no state to restore");
    memcpy(&m->state, saved, sizeof(State));
    return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *saved) {
    if (saved) free(*saved), *saved = NULL;
    return fmi2OK;
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate saved, size_t *size) {
    *size = sizeof(State);
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate saved, fmi2Byte out[], size_t size) {
    ENTER(ANY_PHASE);
    if (!saved || size < sizeof(State)) return report(m, fmi2Error, "the state does not fit");
    memcpy(out, saved, sizeof(State));
    return fmi2OK;
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte in[], size_t size,
                                   fmi2FMUstate *saved) {
    ENTER(ANY_PHASE);
    if (size != sizeof(State) || memcmp(in, MODEL_GUID, sizeof MODEL_GUID) != 0)
        return report(m, fmi2Error, "these bytes are not a state of this FMU");
    if (!(*saved = malloc(size))) return report(m, fmi2Error, "out of memory");
    memcpy(*saved, in, size);
    return fmi2OK;
}

/* The standard wants the rest exported, although the model description does not offer them. */

static fmi2Status unsupported(fmi2Component c, const char *feature, size_t count) {
    if (!c) return fmi2Error;
    return count ? report(c, fmi2Error, "this FMU has no %s", feature) : fmi2OK;
}

fmi2Status fmi2GetString(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2String v[]) {
    return unsupported(c, "strings", n);
}

fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                         const fmi2String v[]) {
    return unsupported(c, "strings", n);
}

fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference unknown[],
                                        size_t n, const fmi2ValueReference given[], size_t k,
                                        const fmi2Real seed[], fmi2Real out[]) {
    return unsupported(c, "directional derivatives", 1);
}

fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                                       const fmi2Integer order[], const fmi2Real in[]) {
    return unsupported(c, "input derivatives", n);
}

fmi2Status fmi2GetRealOutputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                                        const fmi2Integer order[], fmi2Real out[]) {
    return unsupported(c, "output derivatives", n);
}

fmi2Status fmi2CancelStep(fmi2Component c) { return unsupported(c, "asynchronous steps", 1); }

fmi2Status fmi2GetStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Status *out) {
    return fmi2Discard;
}

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *out) {
    if (!c || kind != fmi2LastSuccessfulTime) return fmi2Discard;
    *out = ((Instance *)c)->state.values[TIME];
    return fmi2OK;
}

fmi2Status fmi2GetIntegerStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Integer *out) {
    return fmi2Discard;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *out) {
    *out = fmi2False;
    return kind == fmi2Terminated ? fmi2OK : fmi2Discard;
}

fmi2Status fmi2GetStringStatus(fmi2Component c, const fmi2StatusKind kind, fmi2String *out) {
    return fmi2Discard;
}
