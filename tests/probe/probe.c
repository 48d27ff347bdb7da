/* A small FMU for testing importers, of FMI 2 or 3 and of both kinds.
 *
 * x rises at 1 + u and falls back by 1 whenever it reaches 1. `seconds` counts whole seconds.
 * From `fault_time` on, it misbehaves as its parameter `fault` says.
 * A fault named "late ..." waits until the FMU is terminated. */
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { X, RATE, U, ECHO, FAULT_TIME, COUNT, NEXT, WRAPS, SECONDS, LETTERS, FLAG, NEGATED, MODE,
       MODE_OUT, FAULT, KELVIN, BYTE, SIZE, VECTOR, DOUBLED, INDICATOR, REFERENCES };
enum { OK, WARNING, DISCARD, ERROR, FATAL };

typedef void (*Logger2)(void *, const char *, int, const char *, const char *, ...);
typedef void (*Logger3)(void *, int, const char *, const char *);
typedef struct {
    double v[REFERENCES], vector[8], time;
    char fault[64];
    int failed, terminating;
    void *logger, *environment;
} Probe;

static int say(Probe *p, int status, const char *text) {
    if (FMI == 2) ((Logger2)p->logger)(p->environment, "probe", status, "", "%s at %g s", text, p->time);
    else ((Logger3)p->logger)(p->environment, status, "", text);
    p->failed |= status >= ERROR;
    return status;
}

static int due(Probe *p, const char *fault) {
    return p->time >= p->v[FAULT_TIME] && strcmp(p->fault, fault) == 0;
}

static int misbehave(Probe *p) {
    if (due(p, "segfault")) say(p, OK, "last words"), raise(SIGSEGV);
    if (due(p, "exit")) puts("printed words"), exit(3);
    if (due(p, "hang")) for (say(p, OK, "last words");;) {}
    if (due(p, "slow")) usleep(600000);
    if (due(p, "complaint")) say(p, ERROR, "a complaint");
    if (due(p, "warning")) return say(p, WARNING, "just a warning");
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

static Probe *create(void *logger, void *environment, const char *resources) {
    char path[4096];
    snprintf(path, sizeof path, FMI == 2 ? "%s/byte.txt" : "%sbyte.txt", resources + (FMI == 2) * 7);
    FILE *file = fopen(path, "r");
    if (!file) return NULL;
    Probe *p = calloc(1, sizeof *p);
    p->logger = logger, p->environment = environment;
    p->v[BYTE] = fgetc(file), p->v[MODE] = 1, p->v[SIZE] = 2;
    p->vector[0] = 5, p->vector[1] = 6;
    fclose(file);
    return p;
}

static double value(Probe *p, unsigned reference, size_t i) {
    switch (reference) {
    case RATE: return 1 + p->v[U];
    case ECHO: return due(p, "nan") ? NAN : p->v[U];
    case NEXT: return p->v[COUNT] + 1;
    case LETTERS: return strlen(p->fault);
    case NEGATED: return !p->v[FLAG];
    case MODE_OUT: return p->v[MODE];
    case KELVIN: return 294.15;
    case DOUBLED: return 2 * p->vector[i];
    default: return p->v[reference];
    }
}

static size_t width(Probe *p, unsigned reference) {
    return reference == VECTOR || reference == DOUBLED ? (size_t)p->v[SIZE] : 1;
}

static void handle_events(Probe *p) {
    while (p->v[X] >= 1 - 1e-9) p->v[X] -= 1, p->v[WRAPS]++;
    p->v[SECONDS] = floor(p->time + 1e-9);
}

static int step(Probe *p, double time, double length) {
    p->time = time;
    int status = misbehave(p);
    p->time += length, p->v[X] += value(p, RATE, 0) * length;
    handle_events(p);
    return status;
}

#define PASTE(a, b, c) a##b##c
#define NAMED(version, name) PASTE(fmi, version, name)
#define F(name) NAMED(FMI, name)
#if FMI == 2
#define VALUE_COUNT
#else
#define VALUE_COUNT , size_t count
#endif
#define ACCESSORS(name, type)                                                         \
    int F(Get##name)(Probe *p, const unsigned *r, size_t n, type *out VALUE_COUNT) {  \
        for (; n--; r++)                                                              \
            for (size_t i = 0; i < width(p, *r); i++) *out++ = value(p, *r, i);       \
        return OK;                                                                    \
    }                                                                                 \
    int F(Set##name)(Probe *p, const unsigned *r, size_t n, type *in VALUE_COUNT) {   \
        for (; n--; r++)                                                              \
            for (size_t i = 0; i < width(p, *r); i++)                                 \
                *(*r == VECTOR ? &p->vector[i] : &p->v[*r]) = *in++;                  \
        return OK;                                                                    \
    }

int F(SetString)(Probe *p, const unsigned *r, size_t n, const char **in VALUE_COUNT) {
    snprintf(p->fault, sizeof p->fault, "%s", *in);
    return OK;
}
int F(ExitInitializationMode)(Probe *p) { return p->v[FAULT_TIME] < 0 ? misbehave(p) : OK; }
int F(Terminate)(Probe *p) {
    if (p->failed) abort(); /* forbidden after an error */
    if (strncmp(p->fault, "late ", 5) != 0) return OK;
    memmove(p->fault, p->fault + 5, sizeof p->fault - 5);
    return misbehave(p);
}
void F(FreeInstance)(Probe *p) { due(p, "fatal") ? abort() : free(p); }
int F(EnterEventMode)(Probe *p) { return OK; }
int F(EnterContinuousTimeMode)(Probe *p) { return OK; }
int F(SetTime)(Probe *p, double time) { return p->time = time, OK; }
int F(SetContinuousStates)(Probe *p, double *x, size_t n) { return p->v[X] = *x, OK; }
int F(GetContinuousStates)(Probe *p, double *x, size_t n) { return *x = p->v[X], OK; }
int F(GetNominalsOfContinuousStates)(Probe *p, double *x, size_t n) { return *x = 0, OK; } /* as some do */
int F(GetEventIndicators)(Probe *p, double *z, size_t n) { return *z = 1 - p->v[X], n == 1 ? OK : ERROR; }
static int rates(Probe *p, double *dx) { return *dx = value(p, RATE, 0), misbehave(p); }

#if FMI == 2
ACCESSORS(Real, double) ACCESSORS(Integer, int) ACCESSORS(Boolean, int)
typedef struct { int again, terminate, nominals, states, scheduled; double when; } EventInfo;
void *fmi2Instantiate(char *name, int kind, char *guid, char *resources, void **callbacks, int a, int b) {
    return create(callbacks[0], callbacks[4], resources);
}
int fmi2SetupExperiment(Probe *p, int a, double b, double c, int d, double e) { return OK; }
int fmi2EnterInitializationMode(Probe *p) { return OK; }
int fmi2DoStep(Probe *p, double time, double length, int a) {
    int status = step(p, time, length);
    return p->terminating ? DISCARD : status;
}
int fmi2GetBooleanStatus(Probe *p, int kind, int *out) { return *out = p->terminating, OK; }
int fmi2GetDerivatives(Probe *p, double *dx, size_t n) { return rates(p, dx); }
int fmi2CompletedIntegratorStep(Probe *p, int a, int *event, int *end) {
    return *event = 0, *end = p->terminating, OK;
}
int fmi2NewDiscreteStates(Probe *p, EventInfo *info) {
    handle_events(p);
    return *info = (EventInfo){0, 0, 0, 1, 1, p->v[SECONDS] + 1}, OK;
}
#else
ACCESSORS(Float64, double) ACCESSORS(Int32, int) ACCESSORS(Boolean, _Bool)
ACCESSORS(Int64, long long) ACCESSORS(UInt64, unsigned long long)
void *fmi3InstantiateCoSimulation(char *name, char *token, char *resources, _Bool a, _Bool b, _Bool c,
                                  _Bool d, void *e, size_t f, void *environment, void *logger, void *g) {
    return create(logger, environment, resources);
}
void *fmi3InstantiateModelExchange(char *name, char *token, char *resources, _Bool a, _Bool b,
                                   void *environment, void *logger) {
    return create(logger, environment, resources);
}
int fmi3EnterConfigurationMode(Probe *p) { return OK; }
int fmi3ExitConfigurationMode(Probe *p) { return OK; }
int fmi3EnterInitializationMode(Probe *p, _Bool a, double b, double c, _Bool d, double e) { return OK; }
int fmi3DoStep(Probe *p, double time, double length, _Bool a, _Bool *event, _Bool *end, _Bool *early,
               double *reached) {
    int status = step(p, time, length);
    return *event = *early = 0, *end = p->terminating, *reached = p->time, status;
}
int fmi3GetContinuousStateDerivatives(Probe *p, double *dx, size_t n) { return rates(p, dx); }
int fmi3CompletedIntegratorStep(Probe *p, _Bool a, _Bool *event, _Bool *end) {
    return *event = 0, *end = p->terminating, OK;
}
int fmi3UpdateDiscreteStates(Probe *p, _Bool *again, _Bool *end, _Bool *nominals, _Bool *states,
                             _Bool *scheduled, double *when) {
    handle_events(p);
    return *again = *end = *nominals = 0, *states = *scheduled = 1, *when = p->v[SECONDS] + 1, OK;
}
#endif
