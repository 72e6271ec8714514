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

typedef struct {
    const char *name;

    /* Forgets everything. `parameters` holds a value for each entry of the table below. */
    void (*reset)(const float *parameters);
    /* The call that is timed, with interrupts masked. */
    void (*update)(const HilSample *sample);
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
} HilFilter;

/* The filters of this firmware, ending in a null pointer. The application defines it. */
extern const HilFilter *const hil_filters[];

#ifdef __cplusplus
}
#endif

#endif
