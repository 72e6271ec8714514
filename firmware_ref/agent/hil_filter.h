/* How a filter introduces itself to the agent. An adapter fills in one HilFilter. */
#ifndef HIL_FILTER_H
#define HIL_FILTER_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HIL_MAX_PARAMETERS 16
#define HIL_MAX_STATE 40

/* One reading of each sensor, in the sensor's axes and in the units that the filter declares. */
typedef struct {
    float dt; /* seconds since the sample before */
    float gyr[3];
    float acc[3];
    float mag[3]; /* all zero when there is no reading */
} HilSample;

typedef struct {
    const char *name;
    float default_value;
} HilParameter;

/* The first choice of each enumeration is the harness's own, so an adapter names only what differs.
 * The agent converts on the way in and out, outside the timed call. */
typedef enum {
    HIL_GYR_RAD_PER_S,
    HIL_GYR_DEG_PER_S,
} HilGyrUnit;

typedef enum {
    HIL_ACC_M_PER_S2, /* specific force: positive on the up axis at rest */
    HIL_ACC_G,
    HIL_ACC_M_PER_S2_NEGATED, /* negative on the up axis at rest */
    HIL_ACC_G_NEGATED,
} HilAccUnit;

typedef enum {
    HIL_MAG_MICROTESLA,
    HIL_MAG_GAUSS,
    HIL_MAG_MILLIGAUSS,
    HIL_MAG_TESLA,
    HIL_MAG_UNUSED, /* a six-axis filter: its heading is not judged against north */
} HilMagUnit;

typedef enum {
    HIL_FRAME_NWU,
    HIL_FRAME_ENU,
    HIL_FRAME_NED,
} HilEarthFrame;

typedef enum {
    HIL_ORDER_WXYZ,
    HIL_ORDER_XYZW,
} HilQuaternionOrder;

typedef enum {
    HIL_SENSOR_TO_EARTH,
    HIL_EARTH_TO_SENSOR,
} HilRotation;

typedef enum {
    HIL_ANGLES_RAD,
    HIL_ANGLES_DEG,
} HilAngleUnit;

/* The order of the turns, each about an axis that those before it have moved. */
typedef enum {
    HIL_EULER_ZYX, /* yaw, pitch, roll */
    HIL_EULER_ZXY,
    HIL_EULER_YXZ,
    HIL_EULER_YZX,
    HIL_EULER_XYZ,
    HIL_EULER_XZY,
} HilEulerOrder;

typedef struct {
    const char *name;

    /* Forgets everything. `parameters` holds a value for each entry of the table below. */
    void (*reset)(const float *parameters);
    /* The call that is timed, with interrupts masked. */
    void (*update)(const HilSample *sample);
    /* Timed apart from it. If it does more than copy, its cycles count against the budget too. */
    void (*get_quaternion)(float quaternion[4]);

    const HilParameter *parameters;
    uint8_t parameter_count;

    /* Optional: everything the filter remembers, in its golden model's order. With it, agreement is
     * judged in short windows restarted from this state, which is far stricter than a free run. */
    void (*get_state)(float *state);
    uint8_t state_count;

    HilGyrUnit gyr_unit;
    HilAccUnit acc_unit;
    HilMagUnit mag_unit;
    HilEarthFrame earth_frame;
    HilQuaternionOrder quaternion_order;
    HilRotation rotation;

    /* Either of these may stand in for get_quaternion. */
    void (*get_matrix)(float matrix[9]); /* row by row */
    void (*get_euler)(float angles[3]);  /* about x, y and z, whatever their order */
    HilAngleUnit angle_unit;
    HilEulerOrder euler_order;

    /* Optional: what the filter takes the gyroscope to read at rest, in gyr_unit. */
    void (*get_gyr_bias)(float bias[3]);
} HilFilter;

/* The usual seconds between the samples of this run, for a filter that must know them in reset. */
float hil_sample_period(void);

/* The filters of this firmware, ending in a null pointer. The application defines it. */
extern const HilFilter *const hil_filters[];

#ifdef __cplusplus
}
#endif

#endif
