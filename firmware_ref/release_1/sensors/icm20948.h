/* The ICM-20948 and its AK09916 magnetometer, from register bytes to a sample.
 *
 * It expects one burst read from ACCEL_XOUT_H (bank 0, 0x2D), with the full scales at 16 g and
 * 2000 deg/s, and the auxiliary I2C master copying the AK09916's ST1 to ST2 (0x10 to 0x18) into
 * EXT_SLV_SENS_DATA. */
#ifndef ICM20948_H
#define ICM20948_H

#include "hil_decoder.h"

#ifdef __cplusplus
extern "C" {
#endif

extern const HilDecoder hil_decoder_icm20948;

#ifdef __cplusplus
}
#endif

#endif
