import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from harness import scenario as api
from harness.core.errors import InputError
from harness.readers import ReadOptions, write_plain_csv
from harness.scenario import Scenario, load_scenario

REST = 'motion = [{ kind = "rest", duration = 2 }]\n'
MAGNET = REST + '[[disturbance]]\nkind = "magnet"\n'


@pytest.fixture
def load(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "mine.toml").write_text(text, encoding=encoding)
        return load_scenario(tmp_path / "mine.toml")

    return from_text


@pytest.mark.parametrize(
    ("text", "key", "remedy"),
    [
        ("rte = 100\n" + REST, "rte", "did you mean 'rate'"),
        (MAGNET + "strenght = 4", "disturbance[1].strenght", "did you mean 'strength'"),
        (MAGNET, "disturbance[1].strength", "required"),
        (MAGNET + 'strength = "4 ut"', "disturbance[1].strength", "did you mean 'uT'"),
        (MAGNET + 'strength = "4 deg"', "disturbance[1].strength", "choose from uT"),
        (MAGNET + 'strength = "4,5 uT"', "disturbance[1].strength", '"1.5 uT"'),
        (MAGNET + "strength = -4", "disturbance[1].strength", 'nearest valid value is "0 uT"'),
        (MAGNET + "strength = true", "disturbance[1].strength", "not a quantity"),
        (MAGNET + "strength = nan", "disturbance[1].strength", "not a quantity"),
        (MAGNET + "strength = " + "9" * 90, "disturbance[1].strength", "nearest valid"),
        (MAGNET + 'strength = 4\ndirection = "wets"', "disturbance[1].direction", "'west'"),
        (MAGNET + "strength = 4\ndirection = [0, 0, 0]", "disturbance[1].direction", '"north"'),
        (MAGNET + "strength = 4\nstart = 3", "disturbance[1]", "start earlier"),
        (MAGNET.replace("magnet", "magent"), "disturbance[1]", "did you mean 'magnet'"),
        (REST + '[disturbance]\nkind = "gap"', "disturbance", "double brackets"),
        (
            REST + 'disturbance = [{ kind = "saturation", sensor = "gyro", range = 1 }]',
            "disturbance[1].sensor",
            "did you mean 'gyr'",
        ),
        (
            REST + 'disturbance = [{ kind = "saturation", sensor = "gyr", range = "2 g" }]',
            "disturbance[1].range",
            "deg/s",
        ),
        ('motion = [{ kind = "turn", duration = 1, angle = 90 }]', "motion[1].angle", '"90 deg"'),
        ('motion = [{ kind = "wlak" }]', "motion[1]", "did you mean 'walk'"),
        ('motion = [{ kind = "rest", duration = 0 }]', "motion[1].duration", '"1 us"'),
        ('motion = [{ kind = "rest", duration = "900 h" }]', "motion", "4,000,000"),
        ('motion = [{ kind = "rest", duration = "1 ms" }]', "motion", "change the durations"),
        ("rate = 1e9\n" + REST, "rate", '"32 kHz"'),
        ('sensor = "icm20984"\n' + REST, "sensor", "did you mean 'icm20948'"),
        ("sensor.gyr.bais = 0\n" + REST, "sensor.gyr.bais", "did you mean 'bias'"),
        ("sensor.axes = 7\n" + REST, "sensor.axes", "6 or 9"),
        ('field.dip = "100 deg"\n' + REST, "field.dip", '"90 deg"'),
        ("limits.heading_rmse = 1\n" + REST, "limits.heading_rmse", "'heading_rmse_deg'"),
        ("limits.recovery_s = -1\n" + REST, "limits.recovery_s", "greater than or equal to 0"),
        ("filter.gd.limit = 1\n" + REST, "filter.gd.limit", "did you mean 'limits'"),
        ("score_from = 5\n" + REST, "score_from", "earlier"),
        ("format = 2\nnew_key = 1", "format", "upgrade imu-hil"),
        ("", "motion", "[[motion]] or a [recording]"),
        ('recording.path = "a.csv"\n' + REST, "motion", "remove either"),
        ('recording.path = "a.csv"', "recording", "no such file"),
        ('recording = { path = "a.csv", gyr_units = "x" }', "recording.gyr_units", "'gyr_unit'"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_remedy(load, text, key, remedy):
    with pytest.raises(InputError) as caught:
        load(text).recording()
    assert f"mine.toml: {key}" in str(caught.value)
    assert remedy in str(caught.value)
    assert "\n" not in str(caught.value)


def test_a_mistake_in_python_reads_the_same():
    with pytest.raises(InputError, match=r"Magnet: strenght: .*did you mean 'strength'"):
        api.Magnet(strenght=40)
    with pytest.raises(InputError, match="by name"):
        api.Magnet(5, 10, 40)
    with pytest.raises(InputError, match="did you mean 'walk_straight'"):
        load_scenario("walk_strait")
    with pytest.raises(InputError, match="disturbance"):
        load_scenario("walk_straight").with_disturbance("magnet")


@pytest.mark.parametrize("written", [40, np.float32(40), "40", "40uT", " 40 µT", "0.4 G", "4e4 nT"])
def test_a_quantity_may_be_written_in_any_of_its_units(written):
    assert api.Magnet(strength=written).strength == pytest.approx(40)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_and_python_make_the_same_samples(load, encoding):
    text = """
        sensor = "mti670"
        motion = [{ kind = "turn", duration = "1500 ms", angle = "90°" }]
        disturbance = [{ kind = "acceleration_pulse", start = 1, strength = "2 m/s²" }]
    """
    built = Scenario("built", sensor="mti670", motion=[api.Turn(duration=1.5, angle="90 deg")])
    built = built.with_disturbance(api.AccelerationPulse(start=1, strength=2))
    assert load(text, encoding).recording().digest() == built.recording().digest()


def test_a_filters_own_limits_replace_the_general_ones(load):
    scenario = load(
        REST
        + """
        limits = { total_rmse_deg = 5, recovery_s = 9 }
        [filter.gd]
        limits = { total_rmse_deg = 1 }
        parameters = { beta = 0.2 }
        known_limit = "why"
        """
    )
    assert scenario.limits_for("gd") == {"total_rmse_deg": 1, "recovery_s": 9}
    assert scenario.limits_for("mine") == {"total_rmse_deg": 5, "recovery_s": 9}
    assert (scenario.known_limit("gd"), scenario.known_limit("mine")) == ("why", None)
    disturbed = scenario.with_disturbance(api.Magnet(strength=1))
    assert (disturbed.name, disturbed.recording().name) == ("mine+magnet", "mine+magnet")
    assert (disturbed.limits_for("gd"), disturbed.known_limit("gd")) == ({}, None)
    assert disturbed.parameters_for("gd") == {"beta": 0.2}


def test_a_file_can_inject_into_a_recording_beside_it(load, tmp_path):
    original = replace(load_scenario("two_axis_turns").recording(), truth=None)
    write_plain_csv(original, tmp_path / "log.csv")
    text = """
        recording = { path = "log.csv", axes = "y,-x,z" }
        disturbance = [{ kind = "attached_magnet", strength = 7, direction = "x" }]
    """
    scenario = load(text)
    assert not scenario.synthetic
    assert scenario.recording().mag[:, 0] == pytest.approx(original.mag[:, 1] + 7, abs=1e-4)
    assert load_scenario(
        tmp_path / "mine.toml", ReadOptions(axes="z,x,y")
    ).recording().digest() == (scenario.recording().digest())
    assert load_scenario(tmp_path / "log.csv", ReadOptions(no_mag=True)).recording().mag is None
    with pytest.raises(InputError, match="limits: the recording has no true orientation"):
        load(text + "filter.gd.limits.total_rmse_deg = 1").recording()


def test_the_manuals_examples_load(load, tmp_path):
    write_plain_csv(load_scenario("walk_straight").recording(), tmp_path / "corridor.csv")
    manual = (Path(__file__).parents[2] / "docs/reference/scenarios.md").read_text(encoding="utf-8")
    examples = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    assert [bool(load(text).recording().disturbances) for text in examples] == [True, True]
