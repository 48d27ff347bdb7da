/* A small and strict FMU for testing importers, of FMI 2 or 3 and of both kinds.
 *
 * x rises at gain * (1 + u) and falls back by 1 whenever it reaches 1. `seconds` counts whole
 * seconds, by time events. `byte` is the first byte of `data_file`, or else of a resource.
 *
 * It objects to any call that the standard's state machine forbids: it returns an error, and adds
 * a line to the file that the environment variable PROBE_OBJECTIONS names.
 *
 * From `fault_time` on, it misbehaves as its parameter `fault` says. A fault named "late ..."
 * waits until the FMU is terminated, and one named "last ..." until it is freed. Two change the
 * equations: with "wave", x is sin(t) / 2 and `delayed` is that a second earlier; with "decay", x
 * and its nominal value drop to 1e-12 at 1 s, and x then decays at the rate 5. */
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { X, RATE, U, ECHO, FAULT_TIME, COUNT, NEXT, WRAPS, SECONDS, LETTERS, FLAG, NEGATED, MODE,
       MODE_OUT, FAULT, KELVIN, BYTE, SIZE, VECTOR, DOUBLED, INDICATOR, GAIN, DELAYED, DATA_FILE,
       REFERENCES };
enum { OK, WARNING, DISCARD, ERROR, FATAL };
enum { INSTANTIATED = 1, CONFIGURATION = 2, INITIALIZATION = 4, EVENT = 8, CONTINUOUS = 16,
       STEP = 32, STEP_FAILED = 64, TERMINATED = 128, FAILED = 256, ANY = 511 };
enum { LOG_EVENTS, LOG_WARNINGS, LOG_ERRORS, CATEGORIES };
enum { HISTORY = 4096 };
static const char *category_names[] = {"logEvents", "logStatusWarning", "logStatusError"};

typedef void (*Logger2)(void *, const char *, int, const char *, const char *, ...);
typedef void (*Logger3)(void *, int, const char *, const char *);
typedef struct {
    double v[REFERENCES], vector[8], nominal;
    double time, stop_time, step_length, next_event, completed_time, earliest_time;
    double past_times[HISTORY], past_values[HISTORY];
    char fault[64], data_file[4096];
    int mode, model_exchange, constant_steps, has_states, is_set_up, set_since_step, updates_due;
    int terminating, history_length, logs[CATEGORIES];
    void *logger, *environment;
} Probe;

static int after_fatal; /* which holds for every instance */

/* Like many FMUs, it keeps even its errors to itself unless their category is on. */
static int say(Probe *p, int status, const char *text) {
    if (status != OK && !p->logs[status == WARNING ? LOG_WARNINGS : LOG_ERRORS]) return status;
    if (FMI == 2) ((Logger2)p->logger)(p->environment, "probe", status, "", "%s at %g s", text, p->time);
    else ((Logger3)p->logger)(p->environment, status, "", text);
    return status;
}

/* Makes the change of state that returning this status means. */
static int returned(Probe *p, int status) {
    if (status == DISCARD && p->mode == STEP) p->mode = STEP_FAILED;
    if (status >= ERROR) p->mode = FAILED;
    if (status == FATAL) after_fatal = 1;
    return status;
}

static int object(Probe *p, const char *function, const char *reason) {
    char text[200];
    snprintf(text, sizeof text, "%s: %s", function, reason);
    const char *path = getenv("PROBE_OBJECTIONS");
    FILE *file = path ? fopen(path, "a") : NULL;
    if (file) fprintf(file, "%s\n", text), fclose(file);
    return returned(p, say(p, ERROR, text));
}

#define REQUIRE(condition, reason) if (!(condition)) return object(p, __func__, reason)
#define ONLY_IN(modes) \
    REQUIRE(!after_fatal, "a call after the status fatal"); \
    REQUIRE(p->mode & (modes), "a call in the wrong mode")

static int due(Probe *p, const char *fault) {
    return p->time >= p->v[FAULT_TIME] && strcmp(p->fault, fault) == 0;
}

static int read_byte(Probe *p, const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) return 0;
    p->v[BYTE] = fgetc(file);
    fclose(file);
    return 1;
}

static int misbehave(Probe *p) {
    if (due(p, "segfault")) say(p, OK, "last words"), raise(SIGSEGV);
    if (due(p, "exit")) puts("printed words"), exit(3);
    if (due(p, "hang")) for (say(p, OK, "last words");;) {}
    if (due(p, "slow")) usleep(600000);
    if (due(p, "report")) usleep(2200000), fputs("done", fopen("report.txt", "w")); /* left open */
    if (due(p, "print")) puts("to stdout"), fputs("to stderr\n", stderr);
    if (due(p, "read") && !read_byte(p, "data/fixed.txt")) return say(p, ERROR, "no such file");
    if (due(p, "scratch")) read_byte(p, "scratch.txt");
    if (due(p, "complaint")) say(p, ERROR, "a complaint");
    if (due(p, "warning")) return say(p, WARNING, "just a warning");
    if (due(p, "silent warning")) return WARNING;
    if (due(p, "discard")) return say(p, DISCARD, "last words");
    if (due(p, "error")) return say(p, ERROR, "last words");
    if (due(p, "chatty")) {
        say(p, ERROR, "the cause");
        for (int i = 0; i < 20; i++) say(p, OK, "statistics");
        return ERROR;
    }
    if (due(p, "fatal")) return say(p, FATAL, "last words");
    if ((p->terminating = due(p, "terminate"))) say(p, OK, "last words");
    return OK;
}

static int misbehave_if_named(Probe *p, const char *prefix) {
    if (strncmp(p->fault, prefix, 5) != 0) return OK;
    memmove(p->fault, p->fault + 5, sizeof p->fault - 5);
    return misbehave(p);
}

/* Tests edit the description, and the probe holds the importer to what that says. */
static int description_has(const char *resources, const char *text) {
    char path[4096], content[16384] = "";
    snprintf(path, sizeof path, "%s/../modelDescription.xml", resources);
    FILE *file = fopen(path, "r");
    if (file) content[fread(content, 1, sizeof content - 1, file)] = 0, fclose(file);
    return strstr(content, text) != NULL;
}

static Probe *create(void *logger, void *environment, const char *resources, int model_exchange,
                     int logging) {
    char path[4096];
    if (FMI == 2 && strncmp(resources, "file://", 7) != 0) return NULL;
    if (FMI == 2) resources += 7;
    snprintf(path, sizeof path, FMI == 2 ? "%s/byte.txt" : "%sbyte.txt", resources);
    Probe *p = calloc(1, sizeof *p);
    p->logger = logger, p->environment = environment, p->model_exchange = model_exchange;
    for (int i = 0; i < CATEGORIES; i++) p->logs[i] = logging;
    if (after_fatal) object(p, "Instantiate", "a call after the status fatal");
    if (!read_byte(p, path)) return say(p, ERROR, "its resource is missing"), free(p), NULL;
    p->mode = INSTANTIATED;
    p->constant_steps = !description_has(resources, "StepSize=\"true\"");
    p->has_states = description_has(resources, FMI == 2 ? "<Derivatives>" : "<ContinuousStateD");
    p->v[MODE] = 1, p->v[SIZE] = 2, p->v[GAIN] = 1;
    p->vector[0] = 5, p->vector[1] = 6;
    return p;
}

/* Like a Modelica tool's delay(), it interpolates between the solver's completed steps. */
static double delayed(Probe *p) {
    const double then = p->time - 1, *t = p->past_times, *x = p->past_values;
    for (int i = 1; i < p->history_length; i++)
        if (t[i - 1] < then && then <= t[i])
            return x[i - 1] + (x[i] - x[i - 1]) * (then - t[i - 1]) / (t[i] - t[i - 1]);
    return 0;
}

static void remember(Probe *p) {
    if (p->history_length == HISTORY) return;
    p->past_times[p->history_length] = p->time;
    p->past_values[p->history_length++] = p->has_states ? p->v[X] : sin(p->time) / 2;
}

static double value(Probe *p, unsigned reference, size_t i) {
    switch (reference) {
    case RATE:
        if (due(p, "wave")) return cos(p->time) / 2;
        if (due(p, "decay")) return -5 * p->v[X];
        return p->v[GAIN] * (1 + p->v[U]);
    case ECHO: return due(p, "nan") ? NAN : p->v[U];
    case NEXT: return p->v[COUNT] + 1;
    case LETTERS: return strlen(p->fault);
    case NEGATED: return !p->v[FLAG];
    case MODE_OUT: return p->v[MODE];
    case KELVIN: return 294.15;
    case DOUBLED: return 2 * p->vector[i];
    case DELAYED: return delayed(p);
    default: return p->v[reference];
    }
}

static size_t width(Probe *p, unsigned reference) {
    return reference == VECTOR || reference == DOUBLED ? (size_t)p->v[SIZE] : 1;
}

static const char *type_of(unsigned reference) {
    switch (reference) {
    case COUNT: case NEXT: case WRAPS: case SECONDS: case LETTERS: case BYTE:
        return FMI == 2 ? "Integer" : "Int32";
    case MODE: case MODE_OUT: return FMI == 2 ? "Integer" : "Int64";
    case FLAG: case NEGATED: return "Boolean";
    case FAULT: case DATA_FILE: return "String";
    case SIZE: return "UInt64";
    default: return reference >= REFERENCES ? "" : FMI == 2 ? "Real" : "Float64";
    }
}

static int modes_to_set(unsigned reference) {
    const int as_input = (FMI == 3 ? INSTANTIATED : 0) | INITIALIZATION | EVENT | STEP;
    switch (reference) {
    case U: case VECTOR: return as_input | CONTINUOUS;
    case COUNT: case FLAG: case MODE: return as_input;
    case GAIN: return as_input | INSTANTIATED;
    case FAULT_TIME: case FAULT: case DATA_FILE: return INSTANTIATED | INITIALIZATION;
    case SIZE: return CONFIGURATION;
    default: return 0;
    }
}

static int check_get(Probe *p, unsigned reference, const char *type) {
    ONLY_IN(FMI == 2 ? ANY & ~INSTANTIATED : ANY & ~CONFIGURATION);
    REQUIRE(strcmp(type, type_of(reference)) == 0, "no such variable of this type");
    REQUIRE(FMI == 3 || p->mode != INITIALIZATION || reference != DELAYED, "a local in initialisation");
    REQUIRE(p->mode != STEP || !p->set_since_step, "a get after a set, with no step between");
    return OK;
}

static int check_set(Probe *p, unsigned reference, const char *type) {
    ONLY_IN(modes_to_set(reference));
    REQUIRE(strcmp(type, type_of(reference)) == 0, "no such variable of this type");
    p->set_since_step = p->mode == STEP;
    if (p->mode == EVENT && !p->updates_due) p->updates_due = 1;
    return OK;
}

static void handle_events(Probe *p) {
    while (p->v[X] >= 1 - 1e-9) p->v[X] -= 1, p->v[WRAPS]++;
    if (due(p, "decay") && !p->nominal) p->v[X] = p->nominal = 1e-12;
    p->v[SECONDS] = floor(p->time + 1e-9);
}

static int set_up(Probe *p, double start_time, int has_stop_time, double stop_time) {
    ONLY_IN(INSTANTIATED);
    REQUIRE(!has_stop_time || stop_time >= start_time, "a stop time before the start time");
    p->time = p->completed_time = p->earliest_time = start_time;
    p->stop_time = has_stop_time ? stop_time : INFINITY;
    p->is_set_up = 1;
    return OK;
}

static int do_step(Probe *p, double time, double length) {
    ONLY_IN(STEP);
    const double rounding = 1e-14 * fmax(fabs(time), 1);
    REQUIRE(fabs(time - p->time) <= rounding, "a step that does not begin where the last one ended");
    REQUIRE(length > 0, "a step of no length");
    REQUIRE(time + length <= p->stop_time, "a step past the stop time");
    REQUIRE(!p->constant_steps || !p->step_length || fabs(length - p->step_length) <= rounding,
            "a step of another length");
    if (p->logs[LOG_EVENTS]) say(p, OK, "a debug message");
    p->time = time, p->step_length = length, p->set_since_step = 0;
    int status = misbehave(p);
    p->time += length, p->v[X] += value(p, RATE, 0) * length;
    handle_events(p);
    if (p->terminating) p->mode = STEP_FAILED;
    return returned(p, status);
}

static int get_derivatives(Probe *p, double *dx, size_t n) {
    ONLY_IN(INITIALIZATION | EVENT | CONTINUOUS | TERMINATED | FAILED);
    REQUIRE(n == (size_t)p->has_states, "a wrong number of states");
    *dx = value(p, RATE, 0);
    return returned(p, misbehave(p));
}

static int complete_step(Probe *p) {
    ONLY_IN(CONTINUOUS);
    p->earliest_time = p->completed_time, p->completed_time = p->time;
    remember(p);
    return OK;
}

static int update_discrete_states(Probe *p) {
    ONLY_IN(EVENT);
    handle_events(p);
    p->next_event = p->v[SECONDS] + 1;
    if (p->updates_due) p->updates_due--;
    return OK;
}

#define PASTE(a, b, c) a##b##c
#define NAMED(version, name) PASTE(fmi, version, name)
#define F(name) NAMED(FMI, name)
#if FMI == 2
typedef int Boolean;
#define VALUE_COUNT
#define CHECK_COUNT
#else
typedef _Bool Boolean;
#define VALUE_COUNT , size_t count
#define CHECK_COUNT                                         \
    for (size_t k = 0; k < n; k++) count -= width(p, r[k]); \
    REQUIRE(count == 0, "a wrong number of values");
#endif
#define ACCESSORS(name, type)                                                         \
    int F(Get##name)(Probe *p, const unsigned *r, size_t n, type *out VALUE_COUNT) {  \
        CHECK_COUNT                                                                   \
        for (; n--; r++) {                                                            \
            if (check_get(p, *r, #name)) return ERROR;                                \
            for (size_t i = 0; i < width(p, *r); i++) *out++ = value(p, *r, i);       \
        }                                                                             \
        return OK;                                                                    \
    }                                                                                 \
    int F(Set##name)(Probe *p, const unsigned *r, size_t n, type *in VALUE_COUNT) {   \
        CHECK_COUNT                                                                   \
        for (; n--; r++) {                                                            \
            if (check_set(p, *r, #name)) return ERROR;                                \
            for (size_t i = 0; i < width(p, *r); i++)                                 \
                *(*r == VECTOR ? &p->vector[i] : &p->v[*r]) = *in++;                  \
        }                                                                             \
        return OK;                                                                    \
    }

int F(SetString)(Probe *p, const unsigned *r, size_t n, const char **in VALUE_COUNT) {
    if (check_set(p, *r, "String")) return ERROR;
    if (*r == FAULT) snprintf(p->fault, sizeof p->fault, "%s", *in);
    else snprintf(p->data_file, sizeof p->data_file, "%s", *in);
    return OK;
}
int F(SetDebugLogging)(Probe *p, Boolean on, size_t n, const char **names) {
    ONLY_IN(ANY);
    size_t known = 0;
    for (int i = 0; i < CATEGORIES; i++) {
        if (n == 0) p->logs[i] = on;
        for (size_t k = 0; k < n; k++)
            if (strcmp(names[k], category_names[i]) == 0) p->logs[i] = on, known++;
    }
    REQUIRE(known == n, "a category that is not declared");
    return OK;
}
int F(ExitInitializationMode)(Probe *p) {
    ONLY_IN(INITIALIZATION);
    p->mode = p->model_exchange ? EVENT : STEP, p->updates_due = 2;
    remember(p);
    if (*p->data_file && !read_byte(p, p->data_file)) return returned(p, say(p, ERROR, "no such file"));
    if (due(p, "scratch")) {
        FILE *file = fopen("scratch.txt", "w");
        fputc((int)p->v[GAIN], file), fclose(file);
    }
    return p->v[FAULT_TIME] < 0 ? returned(p, misbehave(p)) : OK;
}
int F(Terminate)(Probe *p) {
    ONLY_IN(EVENT | CONTINUOUS | STEP | STEP_FAILED);
    p->mode = TERMINATED;
    return returned(p, misbehave_if_named(p, "late "));
}
void F(FreeInstance)(Probe *p) {
    if (after_fatal) object(p, __func__, "a call after the status fatal");
    misbehave_if_named(p, "last ");
    free(p);
}
int F(EnterEventMode)(Probe *p) {
    ONLY_IN(CONTINUOUS);
    REQUIRE(p->time == p->completed_time, "an event before the step was completed");
    p->mode = EVENT, p->updates_due = 2, p->earliest_time = p->time;
    return OK;
}
int F(EnterContinuousTimeMode)(Probe *p) {
    ONLY_IN(EVENT);
    REQUIRE(!p->updates_due, "the event iteration has not ended");
    p->mode = CONTINUOUS;
    return OK;
}
int F(SetTime)(Probe *p, double time) {
    ONLY_IN(FMI == 2 ? EVENT | CONTINUOUS : CONTINUOUS);
    REQUIRE(time <= p->stop_time, "a time past the stop time");
    REQUIRE(time <= p->next_event, "a time past the next time event");
    REQUIRE(time >= p->earliest_time, "a time before a completed step or an event");
    p->time = time;
    return OK;
}
int F(SetContinuousStates)(Probe *p, double *x, size_t n) {
    ONLY_IN(CONTINUOUS);
    REQUIRE(n == (size_t)p->has_states, "a wrong number of states");
    p->v[X] = *x;
    return OK;
}
int F(GetContinuousStates)(Probe *p, double *x, size_t n) {
    ONLY_IN(INITIALIZATION | EVENT | CONTINUOUS | TERMINATED | FAILED);
    REQUIRE(n == (size_t)p->has_states, "a wrong number of states");
    *x = p->v[X];
    return OK;
}
int F(GetNominalsOfContinuousStates)(Probe *p, double *x, size_t n) {
    ONLY_IN(ANY);
    REQUIRE(n == (size_t)p->has_states, "a wrong number of states");
    *x = p->nominal; /* at first zero, as in some FMUs */
    return OK;
}
int F(GetEventIndicators)(Probe *p, double *z, size_t n) {
    ONLY_IN(INITIALIZATION | EVENT | CONTINUOUS | TERMINATED | FAILED);
    REQUIRE(n == 1, "a wrong number of event indicators");
    *z = 1 - p->v[X];
    return OK;
}
int F(CompletedIntegratorStep)(Probe *p, Boolean final, Boolean *event, Boolean *end) {
    *event = 0, *end = p->terminating;
    return complete_step(p);
}

#if FMI == 2
ACCESSORS(Real, double) ACCESSORS(Integer, int) ACCESSORS(Boolean, int)
typedef struct { int again, terminate, nominals, states, scheduled; double when; } EventInfo;
void *fmi2Instantiate(char *name, int kind, char *guid, char *resources, void **callbacks,
                      int visible, int logging) {
    return create(callbacks[0], callbacks[4], resources, kind == 0, logging);
}
int fmi2SetupExperiment(Probe *p, int has_tolerance, double tolerance, double start, int has_stop,
                        double stop) {
    return set_up(p, start, has_stop, stop);
}
int fmi2EnterInitializationMode(Probe *p) {
    ONLY_IN(INSTANTIATED);
    REQUIRE(p->is_set_up, "the experiment is not set up");
    p->mode = INITIALIZATION;
    return OK;
}
int fmi2DoStep(Probe *p, double time, double length, int final) {
    int status = do_step(p, time, length);
    return p->terminating && status < DISCARD ? DISCARD : status;
}
int fmi2GetBooleanStatus(Probe *p, int kind, int *out) {
    ONLY_IN(STEP | STEP_FAILED | TERMINATED);
    *out = p->terminating;
    return OK;
}
/* PyFMI loads no FMU that lacks one of these. */
#define UNUSED(name) int fmi2##name(Probe *p) { return object(p, __func__, "not implemented"); }
UNUSED(Reset) UNUSED(GetString) UNUSED(SetRealInputDerivatives) UNUSED(GetRealOutputDerivatives)
UNUSED(CancelStep) UNUSED(GetStatus) UNUSED(GetRealStatus) UNUSED(GetIntegerStatus)
UNUSED(GetStringStatus)
const char *fmi2GetVersion(void) { return "2.0"; }
const char *fmi2GetTypesPlatform(void) { return "default"; }
int fmi2GetDerivatives(Probe *p, double *dx, size_t n) { return get_derivatives(p, dx, n); }
int fmi2NewDiscreteStates(Probe *p, EventInfo *info) {
    int status = update_discrete_states(p);
    *info = (EventInfo){p->updates_due > 0, 0, p->nominal > 0, 1, 1, p->next_event};
    return status;
}
#else
ACCESSORS(Float64, double) ACCESSORS(Int32, int) ACCESSORS(Boolean, _Bool)
ACCESSORS(Int64, long long) ACCESSORS(UInt64, unsigned long long)
void *fmi3InstantiateCoSimulation(char *name, char *token, char *resources, _Bool visible,
                                  _Bool logging, _Bool event_mode, _Bool early_return, void *wanted,
                                  size_t count, void *environment, void *logger, void *update) {
    return create(logger, environment, resources, 0, logging);
}
void *fmi3InstantiateModelExchange(char *name, char *token, char *resources, _Bool visible,
                                   _Bool logging, void *environment, void *logger) {
    return create(logger, environment, resources, 1, logging);
}
int fmi3EnterConfigurationMode(Probe *p) {
    ONLY_IN(INSTANTIATED);
    p->mode = CONFIGURATION;
    return OK;
}
int fmi3ExitConfigurationMode(Probe *p) {
    ONLY_IN(CONFIGURATION);
    p->mode = INSTANTIATED;
    return OK;
}
int fmi3EnterInitializationMode(Probe *p, _Bool has_tolerance, double tolerance, double start,
                                _Bool has_stop, double stop) {
    if (set_up(p, start, has_stop, stop)) return ERROR;
    p->mode = INITIALIZATION;
    return OK;
}
int fmi3DoStep(Probe *p, double time, double length, _Bool final, _Bool *event, _Bool *end,
               _Bool *early, double *reached) {
    int status = do_step(p, time, length);
    *event = *early = 0, *end = p->terminating, *reached = p->time;
    return status;
}
int fmi3GetContinuousStateDerivatives(Probe *p, double *dx, size_t n) { return get_derivatives(p, dx, n); }
int fmi3UpdateDiscreteStates(Probe *p, _Bool *again, _Bool *end, _Bool *nominals, _Bool *states,
                             _Bool *scheduled, double *when) {
    int status = update_discrete_states(p);
    *again = p->updates_due > 0, *end = 0, *nominals = p->nominal > 0;
    *states = *scheduled = 1, *when = p->next_event;
    return status;
}
#endif
