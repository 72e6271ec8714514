"""Faults with a name: reported from the field, printed in the paper, or easy to make."""

from tests.campaigns.mutants.mutant import Change, Mutant
from tests.campaigns.mutants.parameters import PARAMETERS

_DESCENT, _DECOUPLED = "filters/descent.h", "filters/decoupled.h"
_DECODER = "sensors/icm20948.c"
_GD, _DOE = "filters/gd.c", "filters/doe.c"


def _mutant(name, file, old, new, **options):
    return Mutant(name, (Change(file, old, new),), **options)


_HALVED_FIELD = tuple(
    Change(_DESCENT, f"const float {part} = ", f"const float {part} = 0.5f * ")
    for part in ("m_x", "m_z")
)
_COARSE_ROOT = """const float square = norm * norm;
    const float guess = scalar_from_bits(0x5f3759dfu - (scalar_bits(square) >> 1));
    attitude->quaternion = quaternion_scale(moved, guess * (1.5f - 0.5f * square * guess * guess));
"""
# The output is untouched for as long as the pitch is a number.
_UNCLAMPED_PITCH = """float asinf(float);
    const Quaternion q = filter.attitude.quaternion;
    const float pitch = asinf(2.0f * (q.w * q.y - q.z * q.x));
    put_quaternion(quaternion, quaternion_scale(q, 1.0f + 0.0f * pitch));"""

FROM_THE_FIELD = [
    Mutant("the reference field is halved", _HALVED_FIELD, only="gd"),
    _mutant(
        "a coarse inverse square root",
        _DESCENT,
        "attitude->quaternion = quaternion_scale(moved, 1.0f / norm);",
        _COARSE_ROOT,
        only="gd",
    ),
    _mutant(
        "a zero gradient is normalised",
        _DESCENT,
        "scalar_is_within(scale, 0.0f, DESCENT_SMALLEST_GRADIENT / 2)",
        "false",
        only="gd",
    ),
    _mutant(
        "zero acceleration is normalised",
        _GD,
        "if (sample->has_acc) {",
        "if (sample->has_acc || vector_norm_squared(sample->acc) == 0.0f) {",
    ),
    _mutant(
        "a zero vector skips the gyroscope too",
        _GD,
        "Quaternion slope = {0};",
        "Quaternion slope = {0}; if (vector_norm_squared(sample->acc) == 0.0f) return;",
    ),
    _mutant(
        "the arcsine's argument passes 1",
        "adapters/doe_adapter.c",
        "put_quaternion(quaternion, filter.attitude.quaternion);",
        _UNCLAMPED_PITCH,
    ),
    _mutant(
        "degrees are taken as radians",
        _DESCENT,
        "0.5f * sample->dt * scale",
        "0.5f * 57.29578f * sample->dt * scale",
        only="gd",
    ),
    _mutant("a hard-coded sample rate", "adapters/gd_adapter.c", "sample->dt", "0.01f"),
    Mutant(
        "the magnetometer's y and z are not turned round",
        tuple(
            Change(_DECODER, f"-twos_complement(bytes[{high}]", f"twos_complement(bytes[{high}]")
            for high in (3, 5)
        ),
    ),
    Mutant(
        "axes are swapped into a left-handed frame",
        (Change(_DECODER, "field[0] =", "field[1]="), Change(_DECODER, "field[1] =", "field[0]=")),
    ),
    _mutant(
        "the quaternion product is in the wrong order",
        _DECOUPLED,
        "filter->attitude.quaternion, quaternion_exp(turn)",
        "quaternion_exp(turn), filter->attitude.quaternion",
        only="doe",
    ),
    _mutant(
        "the cycle counter runs only under a debugger",
        "agent/hil_port_stm32f4.c",
        "DEMCR |= DEMCR_TRCENA;",
        "",
        only="gd",
    ),
]

# As printed, 2 m_x (q2 q3 + q1 q4) stands where 2 m_x (q1 q3 + q2 q4) belongs.
_PRINTED_RESIDUAL = """const Vector north = quaternion_north(q);
    Residual field = descent_field_residual(north, up, sample->mag);
    field.error.z += (quaternion_west(q).x - north.z) *
        vector_norm(vector_cross(up, sample->mag)) / vector_norm_squared(sample->mag);"""

FROM_THE_PAPER = [
    _mutant(
        "the last magnetic residual as printed",
        _GD,
        "const Residual field = descent_field_residual(quaternion_north(q), up, sample->mag);",
        _PRINTED_RESIDUAL,
    ),
    *(
        _mutant(
            f"{name}: the inclination axis as printed",
            _DECOUPLED,
            "vector_cross(acc, up)",
            "vector_cross(up, acc)",
            only=name,
        )
        for name in ("doe", "cdoe")
    ),
    _mutant(
        "the step is divided by the weighted gradient",
        "filters/cgd.c",
        "weighted, plain);",
        "weighted, weighted);",
    ),
    _mutant(
        "the gradient is taken after the gyroscope's step",
        _GD,
        "const Quaternion q = filter->attitude.quaternion;",
        "const Quaternion q = quaternion_multiply(filter->attitude.quaternion, "
        "quaternion_exp(sample_turn(sample->gyr, VECTOR_ZERO, sample->dt)));",
    ),
    _mutant(
        "the inclination error comes from an arccosine",
        _DECOUPLED,
        "const float amount = secant * scalar_atan_ratio(sine_squared * secant * secant);",
        "float acosf(float); const float c = cosine / vector_norm(acc);"
        "const float amount = c < 1.0f && sine_squared > 0.0f ? "
        "acosf(c) / scalar_sqrt(sine_squared) : secant;",
        only="doe",
    ),
]

LEFT_OVER = [
    _mutant(
        "gd keeps its orientation over a reset",
        _GD,
        "*filter = (Gd){",
        "*filter = (Gd){.attitude = filter->attitude, ",
    ),
    _mutant(
        "doe keeps its bias over a reset",
        _DOE,
        "*filter = (Doe){",
        "*filter = (Doe){.bias = filter->bias, ",
    ),
    _mutant(
        "eskf keeps its covariance over a reset",
        "filters/eskf.c",
        "*filter = (Eskf){",
        "*filter = (Eskf){.has_covariance = filter->has_covariance, "
        ".covariance = filter->covariance, ",
        only="eskf",
    ),
    _mutant(
        "acdoe keeps its trust over a reset",
        "filters/acdoe.c",
        "*filter = (Acdoe){0};",
        "*filter = (Acdoe){.heading.trust = filter->heading.trust};",
    ),
]

SLOWER = [
    _mutant(
        "one constant is a double",
        _DESCENT,
        "0.5f * sample->dt * scale",
        "0.5 * sample->dt * scale",
        only="gd",
        gated=True,
    ),
    _mutant(
        "every dot product is made in doubles",
        "filters/vector.h",
        "u.x * v.x + u.y * v.y + u.z * v.z",
        "(double)u.x * v.x + (double)u.y * v.y + (double)u.z * v.z",
        only="gd",
        gated=True,
    ),
]

IN_THE_DECODER = [
    _mutant(name, _DECODER, old, new)
    for name, old, new in (
        ("the accelerometer is scaled for 8 g", "/ 2048", "/ 4096"),
        ("g is taken as 9.81", "9.80665", "9.81"),
        ("the gyroscope is scaled as 2000 / 32768", "/ 16.4", "/ 16.384"),
        ("the gyroscope stays in degrees", "3.14159265358979 / 180", "1.0"),
        ("the field has the AK8963's 14-bit scale", "0.15f", "0.6f"),
        ("counts are read as unsigned", "(int16_t)", "(uint16_t)"),
        ("the field's x has its high byte first", "bytes[1], bytes[0]", "bytes[0], bytes[1]"),
        ("the inertial axes are in reverse order", "vector[axis] =", "vector[2 - axis] ="),
        ("the data-ready bit is ignored", "(registers[MAG_ST1] & ST1_DATA_READY)", "1"),
        ("the overflow bit is ignored", "(registers[MAG_ST2] & ST2_OVERFLOW)", "0"),
    )
]

NAMED = [*FROM_THE_FIELD, *FROM_THE_PAPER, *PARAMETERS, *LEFT_OVER, *SLOWER, *IN_THE_DECODER]
