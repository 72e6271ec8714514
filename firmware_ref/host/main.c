/* Runs a filter on this computer, as its own golden model.
 *
 * usage: program FILTER SAMPLES QUATERNIONS PARAMETER_COUNT [LAPS HEAD]
 * SAMPLES holds floats: the sample period, the parameters, then a HilSample after another. With
 * LAPS, those after the first HEAD are fed that often, and quaternions go to standard output. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifdef _WIN32
#include <fcntl.h>
#endif

#include "hil_convert.h"

enum {
    NO_SUCH_FILTER = 90,
    BAD_FILES
};

static float period;

float hil_sample_period(void) {
    return period;
}

/* Standard output for the quaternions alone. What the filter prints goes to standard error. */
static FILE *take_standard_output(void) {
    const int taken = dup(STDOUT_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
#ifdef _WIN32
    _setmode(taken, _O_BINARY);
#endif
    return fdopen(taken, "wb");
}

static void feed(const HilFilter *const filter, FILE *const in, FILE *const out, const bool flush) {
    static float output[HIL_OUTPUT_FLOATS];
    for (HilSample sample; fread(&sample, sizeof sample, 1, in) == 1;) {
        float quaternion[4];
        hil_convert_sample(filter, &sample);
        filter->update(&sample);
        hil_getter(filter)(output);
        hil_convert_output(filter, output, quaternion);
        fwrite(quaternion, sizeof quaternion, 1, out);
        if (flush) { /* so that the file's length tells where a crash was */
            fflush(out);
        }
    }
}

int main(int count, char **words) {
    static float parameters[HIL_MAX_PARAMETERS];
    const bool in_laps = count == 7;
    if (count != 5 && !in_laps) {
        return BAD_FILES;
    }
    const HilFilter *const *listed = hil_filters;
    while (*listed && strcmp((*listed)->name, words[1]) != 0) {
        listed++;
    }
    const HilFilter *const filter = *listed;
    if (!filter || filter->parameter_count != atoi(words[4])) {
        return NO_SUCH_FILTER;
    }
    FILE *const in = fopen(words[2], "rb");
    FILE *const out = in_laps ? take_standard_output() : fopen(words[3], "wb");
    if (!in || !out || fread(&period, sizeof period, 1, in) != 1 ||
        fread(parameters, sizeof(float), filter->parameter_count, in) != filter->parameter_count) {
        return BAD_FILES;
    }
    const long lap_start = ftell(in) + (in_laps ? atol(words[6]) * (long)sizeof(HilSample) : 0);
    filter->reset(parameters);
    for (long laps = in_laps ? atol(words[5]) : 1; laps > 0; laps--) {
        feed(filter, in, out, !in_laps);
        if (fflush(out) != 0 || fseek(in, lap_start, SEEK_SET) != 0) {
            return BAD_FILES;
        }
    }
    return fclose(out) == 0 ? 0 : BAD_FILES;
}
