"""The filters on the board: right however they are compiled, and as fast as promised."""

import numpy as np
import pytest

from harness.build import BuildSettings, build_firmware
from harness.golden import MODELS
from harness.scenario import load_scenario
from harness.verdict.agreement.references import Reference
from harness.verdict.agreement.windows import compare_windows, cut_windows
from tests.filters.inputs import spoilt, turning

TOOLCHAINS = ["zig", pytest.param("gcc", marks=pytest.mark.needs("arm-none-eabi-gcc"))]
FUSED = "-ffp-contract=fast"
MOST_CYCLES = {"gd": 530, "cgd": 880, "doe": 830, "cdoe": 940, "eskf": 2100, "mkmc": 4700}
"""Modelled means, with a few percent to spare. Each is within a tenth of the paper's time."""


@pytest.mark.parametrize("toolchain", TOOLCHAINS)
@pytest.mark.parametrize("cflags", ["", "-O0", FUSED, f"-Os {FUSED}"])
def test_every_filter_agrees_with_its_golden_model(board, toolchain, cflags):
    board.load(build_firmware(BuildSettings(toolchain=toolchain, cflags=cflags)))
    rows = np.concatenate((turning(120, (20, -25, 30), noise=1)[0], spoilt(0, 200)))
    for name, model in MODELS.items():
        output = board.stream(name, rows, {})
        windows = cut_windows(output.state_index, output.states)
        comparison = compare_windows(Reference(name, model, {}), rows, output.quaternions, windows)
        assert comparison.mismatch is None, name


@pytest.mark.parametrize("toolchain", TOOLCHAINS)
def test_mean_cycles(board, toolchain):
    board.load(build_firmware(BuildSettings(toolchain=toolchain)))
    rows = load_scenario("xsens_5_fast_swing_magnet").recording().samples()[:500]
    for name, most in MOST_CYCLES.items():
        assert board.stream(name, rows, {}).cycles.mean() < most, name


def test_the_firmware_and_the_golden_models_have_the_same_parameters(board):
    board.load(build_firmware())
    assert list(board.info.filters) == list(MODELS)
    for name, model in MODELS.items():
        about = board.info.filters[name]
        assert list(about.parameters) == list(model.resolve())
        assert about.parameters == pytest.approx(model.resolve())
        assert about.state_count == len(model.state_names)
