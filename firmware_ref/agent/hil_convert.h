/* Between the conventions that a filter declares and those of the harness. */
#ifndef HIL_CONVERT_H
#define HIL_CONVERT_H

#include "hil_filter.h"

#define HIL_OUTPUT_FLOATS 9

typedef void HilGetter(float *output);

/* From rad/s, m/s^2 and uT to the filter's units. */
void hil_convert_sample(const HilFilter *filter, HilSample *sample);

/* The function that gives the filter's orientation, in whichever form; null if it has none. */
HilGetter *hil_getter(const HilFilter *filter);

/* From what that function gave to w, x, y, z, turning sensor vectors into north, west, up. */
void hil_convert_output(const HilFilter *filter, const float *output, float quaternion[4]);

/* From the filter's unit to rad/s. */
void hil_convert_bias(const HilFilter *filter, float bias[3]);

#endif
