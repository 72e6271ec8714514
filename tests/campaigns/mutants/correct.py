"""The other side of the measurement: correct firmware must pass, however it is compiled."""

from functools import partial
from itertools import product

from harness.build import BuildSettings, build_firmware
from harness.golden import MODELS
from tests.campaigns.mutants.suite import failures, scenario, scenario_order

TOOLCHAINS = ("zig", "gcc")
LEVELS = ("-O2", "-Os", "-O3", "-O0")
FUSING = ("-ffp-contract=off", "-ffp-contract=fast")


def run_correct(toolchains, sources, each=map):
    """True if no build fails a verdict other than timing."""
    sources = sources or scenario_order()
    builds = [
        BuildSettings(toolchain=toolchain, cflags=(level, fusing))
        for level, toolchain, fusing in product(LEVELS, toolchains, FUSING)
    ]
    samples = sum(len(scenario(source).recording()) for source in sources)
    print(f"{len(MODELS)} filters on {len(sources)} scenarios of {samples:,} samples in all")
    passed = 0
    for settings, found in zip(builds, each(partial(_try_build, sources), builds), strict=True):
        alarms = [failure for failure in found if failure.check != "timing"]
        passed += not alarms
        print(
            f"{'FAILED' if alarms else 'passed'}  {settings.toolchain} {' '.join(settings.cflags)}"
            f" ({len(found) - len(alarms)} timing verdicts set aside)",
            *(f"  {failure}: {failure.message}" for failure in alarms),
            sep="\n",
            flush=True,
        )
    print(f"\ncorrect: {passed} of {len(builds)} builds pass")
    return passed == len(builds)


def _try_build(sources, settings):
    return list(failures(build_firmware(settings), MODELS, sources))
