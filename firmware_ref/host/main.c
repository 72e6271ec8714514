/* Runs a filter on this computer, as its own golden model.
 *
 * usage: program FILTER SAMPLES QUATERNIONS PARAMETER_COUNT
 * SAMPLES holds floats: the sample period, the parameters, then a HilSample after another. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "hil_convert.h"

enum {
    NO_SUCH_FILTER = 90,
    BAD_FILES
};

static float period;

float hil_sample_period(void) {
    return period;
}

int main(int count, char **words) {
    static float parameters[HIL_MAX_PARAMETERS], output[HIL_OUTPUT_FLOATS];
    if (count != 5) {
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
    FILE *const in = fopen(words[2], "rb"), *const out = fopen(words[3], "wb");
    if (!in || !out || fread(&period, sizeof period, 1, in) != 1 ||
        fread(parameters, sizeof(float), filter->parameter_count, in) != filter->parameter_count) {
        return BAD_FILES;
    }
    filter->reset(parameters);
    for (HilSample sample; fread(&sample, sizeof sample, 1, in) == 1;) {
        float quaternion[4];
        hil_convert_sample(filter, &sample);
        filter->update(&sample);
        hil_getter(filter)(output);
        hil_convert_output(filter, output, quaternion);
        fwrite(quaternion, sizeof quaternion, 1, out);
        fflush(out); /* so that the file's length tells where a crash was */
    }
    return fclose(out) == 0 ? 0 : BAD_FILES;
}
