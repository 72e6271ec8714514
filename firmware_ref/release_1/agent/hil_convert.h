/* Between the harness's conventions and those that a filter declares. */
#ifndef HIL_CONVERT_H
#define HIL_CONVERT_H

#include "hil_filter.h"

/* From rad/s, m/s^2 and uT to the filter's units. */
void hil_convert_sample(const HilFilter *filter, HilSample *sample);

/* From the filter's quaternion to w, x, y, z, rotating sensor vectors into north, west, up. */
void hil_convert_quaternion(const HilFilter *filter, float quaternion[4]);

#endif
