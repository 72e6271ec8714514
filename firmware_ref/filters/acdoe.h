/* ACDOE: a CDOE whose bandwidths adapt, so that it rejects disturbances and never locks out.
 *
 * The orientation is heading * level. `level` turns the sensor's frame into the level frame, which
 * has z up and knows nothing of the magnetometer; `heading` turns that about z to face north.
 * docs/internals/acdoe.md describes it. */
#ifndef FILTERS_ACDOE_H
#define FILTERS_ACDOE_H

#include "attitude.h"

typedef struct {
    float tau_acc;     /* s, from 1: time constant of the inclination */
    float tau_mag;     /* s, from 2: time constant of the heading in slow motion */
    float sigma_acc;   /* rad, from 1e-3: least bandwidth for the inclination error */
    float sigma_mag;   /* rad, from 1e-3: least bandwidth for the heading error */
    float sigma_field; /* from 1e-3: least bandwidth for the field, as a share of its strength */
    float sigma_rest;  /* rad/s, from 1e-6: gyroscope noise that still counts as rest */
    float patience;    /* s, from 3: how long a steady, contradicting field is refused */
} AcdoeParameters;

/* The parameters in the form that an update needs. */
typedef struct {
    float acc_rate;       /* 1 / tau_acc */
    float gain_growth;    /* 1 / tau_mag^2 */
    float acc_variance;   /* sigma_acc^2 */
    float mag_variance;   /* sigma_mag^2 */
    float field_variance; /* sigma_field^2 */
    float rest_sharpness; /* 1 / sigma_rest^2 */
    float patience;
    float impatience; /* 1 / patience */
} AcdoeCoefficients;

typedef struct {
    Attitude level;
    float maturity;    /* rises from 0 to 1 while the inclination settles */
    Vector bias;       /* rad/s */
    float bias_doubt;  /* the bias's variance, as a share of that at the start */
    Vector gyr_mean;   /* rad/s */
    float gyr_scatter; /* mean square about that mean, in units of sigma_rest^2 */
    float lean_x;      /* low-passed specific force in the level frame, in g */
    float lean_y;
    float lift;
    float lean_power;   /* the lean's mean square */
    Vector slow_x_axis; /* the level frame's axes as the sensor sees them, low-passed */
    Vector slow_y_axis;
} AcdoeInclination;

typedef struct {
    float w, z;        /* the quaternion (w, 0, 0, z) */
    float gain;        /* 1/s */
    float drift;       /* rad/s about the vertical */
    Vector field;      /* microtesla in the level frame, lightly smoothed */
    Vector field_mean; /* the same over seconds */
    float horizontal;  /* the reference field; zero until the heading has started */
    float vertical;
    float unrest;       /* mean square distance from the mean, in bandwidths */
    float trust;        /* seconds of contradiction that heading and reference still withstand */
    float reading_wait; /* seconds since the magnetometer was last read */
    float verdict_wait; /* seconds since the field was last judged */
} AcdoeHeading;

typedef struct {
    AcdoeCoefficients coefficients;
    AcdoeInclination inclination;
    AcdoeHeading heading;
    Quaternion quaternion;
} Acdoe;

void acdoe_reset(Acdoe *filter, const AcdoeParameters *parameters);

/* See sample.h for the units. The result is filter->quaternion. */
void acdoe_update(Acdoe *filter, float dt, const float gyr[3], const float acc[3],
                  const float mag[3]);

#endif
