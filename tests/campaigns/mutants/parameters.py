"""Each gain and bandwidth 5% off, in the code that uses it and in its default."""

import re

from harness.core.paths import firmware_dir
from harness.golden import MODELS
from tests.campaigns.mutants.mutant import Change, Mutant

# Filter, parameter, file, and the text around the parameter, with {} for the factor.
USES = [
    ("gd", "beta", "descent.h", "length = {}beta"),
    ("cgd", "beta", "cgd.c", "{}filter->beta"),
    *(
        (name, sigma, f"{name}.c", f"kernel_with_bandwidth({{}}{sigma})")
        for name in ("cgd", "cdoe", "mkmc")
        for sigma in ("sigma_acc", "sigma_mag")
    ),
    *(
        (name, parameter, "doe.c", text)
        for name in ("doe", "cdoe")
        for parameter, text in (
            ("tau_acc", "gain_for({}tau_acc"),
            ("tau_mag", "gain_for({}tau_mag"),
            ("zeta", "{0}zeta * {0}zeta"),
        )
    ),
    *((name, "field_strength", "kalman.c", "? {}given :") for name in ("eskf", "mkmc")),
    ("eskf", "the measured field strength", "kalman.c", "{}vector_norm(vector_load(mag))"),
    *(
        ("acdoe", parameter, "acdoe.c", f"({{}}parameters->{parameter})")
        for parameter in ("tau_mag", "sigma_acc", "sigma_mag", "sigma_field", "sigma_rest")
    ),
    ("acdoe", "tau_acc", "acdoe.c", ".acc_rate = 1.0f / {}parameters->tau_acc"),
    ("acdoe", "patience", "acdoe.c", ".patience = {}parameters->patience"),
]


def _in_use(name, parameter, file, text):
    factor = "1.05f / " if "/ {}" in text else "1.05f * "
    change = Change(f"filters/{file}", text.format(""), text.format(factor))
    return Mutant(f"{name}: {parameter} is 5% off in use", (change,), only=name)


def _in_defaults(name):
    file = f"adapters/{name}_adapter.c"
    for found in re.finditer(r'\{"(\w+)", ([\d.]+)f\}', (firmware_dir() / file).read_text()):
        parameter, value = found[1], float(found[2])
        if value:
            change = Change(file, found[0], f'{{"{parameter}", {1.05 * value!r}f}}')
            yield Mutant(f"{name}: {parameter} is 5% off by default", (change,))


_IGNORED = Change("adapters/gd_adapter.c", "values[0]", "0.1f")

PARAMETERS = [
    Mutant("gd: beta is ignored", (_IGNORED,)),
    *(_in_use(*use) for use in USES),
    *(mutant for name in MODELS for mutant in _in_defaults(name)),
]
