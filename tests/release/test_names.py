"""Every import, command and option that the manual of 0.1.0 names."""

import importlib

import pytest

NAMES = {
    "harness": "CheckFailedError FirmwareError GoldenModel HilError InputError Magnet Parameter "
    "Recording RigError Run Scenario load_scenario register_golden",
    "harness.acceptance": "__path__",
    "harness.build": "BuildSettings build_firmware build_host_library build_program load_firmware "
    "save_firmware",
    "harness.core.paths": "firmware_dir",
    "harness.golden": "MODELS",
    "harness.golden.correntropy": "density influence kernel least_squares_log_likelihood "
    "least_squares_loss log_likelihood loss",
    "harness.readers": "ReadOptions read_recording",
    "harness.scenario": "AccelerationPulse AttachedMagnet Disturbance Dropout FieldChange "
    "FieldRamp FreeFall Gap GyroBias Impact IronPlate Magnet Mixture PassingMagnet Rest "
    "Saturation Scenario Slide Swing Tumble Turn Vibration Walk WrongStart load_scenario "
    "scenario_names",
    "harness.scenario.icm20948": "encode",
    "harness.virtual": "virtual_board",
}
COMMANDS = (
    "check estimate build convert inspect new compare profile tune report replay history doctor "
    "serve paper data"
)
OPTIONS = (
    "json results baseline save-baseline repeat history filter param config firmware realtime "
    "probe port board-profile rig board labgrid wait allow-erase toolchain cflags crystal uart "
    "baud source include define columns rate time-unit gyr-unit acc-unit mag-unit gyr-scale "
    "acc-scale mag-scale axes gyr-axes acc-axes mag-axes decimal topic no-mag"
)


@pytest.mark.parametrize("module", NAMES)
def test_a_module_has_its_names(module):
    found = importlib.import_module(module)
    assert [name for name in NAMES[module].split() if not hasattr(found, name)] == []


def help_words(imu_hil, capfd, *command):
    with pytest.raises(SystemExit):
        imu_hil(*command, "--help")
    return set(capfd.readouterr().out.split())


def test_the_commands_and_their_options_are_there(imu_hil, capfd):
    assert set(COMMANDS.split()) <= help_words(imu_hil, capfd)
    options = {f"--{name}" for name in (*OPTIONS.split(), "junit", "jobs")}
    assert options <= help_words(imu_hil, capfd, "check")


def test_pytest_has_the_options(pytestconfig):
    keys = {f"hil_{name.replace('-', '_')}" for name in (*OPTIONS.split(), "input")}
    assert keys <= set(vars(pytestconfig.option))
