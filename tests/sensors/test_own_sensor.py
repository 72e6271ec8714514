"""A sensor that a project brings: the one in the manual."""

import copy
import re
from pathlib import Path

import pytest

from harness.core.errors import InputError
from harness.sensors import SENSORS, make_sensor
from harness.sensors.catalogue import own_fault
from harness.sensors.record import RULES
from tests.sensors.wires import MAG, Wires

PAGE = (Path(__file__).parents[2] / "docs/reference/sensors.md").read_text(encoding="utf-8")
EXAMPLE = re.search("```python\n(.*?)```", PAGE, re.DOTALL)[1]


def test_the_manuals_sensor_works(tmp_path):
    (tmp_path / "compass.py").write_text(EXAMPLE, encoding="utf-8")
    wires = copy.deepcopy(Wires("compass.py:Compass", folder=tmp_path).set_up([(0x09, 0x1D)]))
    pin = wires.sensor.pins["drdy"]
    assert pin.wave(wires.now).level(wires.now)
    assert wires.words(0x00, "<") / 30 == pytest.approx(MAG)
    assert not pin.wave(wires.now).level(wires.now)
    assert wires.delivery("mag").rate == 200


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("class Compass", "class Compas", "no subclass of Die named 'Compass'; did you mean"),
        ("def build(self):", "def build(self)", r"compass.py.*SyntaxError"),
        ('self["RNG"]', 'self["RANGE"]', r"compass.py:\d+: .*'RANGE'.*did you mean 'RNG'"),
        ("    addresses = (0x0D,)\n", "", "addresses"),
        ('Channel("mag"', 'Channel("field"', "'field'.*gyr, acc, mag"),
        ("RNG=4", "RNG=8", "RNG"),
        ("ODR=(3, 2)", "ODR=(2, 3)", "ODR"),
        ('"WHO_AM_I"', '"CHIP_ID"', "identity_register"),
    ],
)
def test_a_mistake_in_it_is_placed(tmp_path, old, new, message):
    assert old in EXAMPLE
    (tmp_path / "compass.py").write_text(EXAMPLE.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        make_sensor("compass.py:Compass", folder=tmp_path)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="is no Python file"):
        make_sensor("compass.py:Compass", folder=tmp_path)


def test_the_manual_lists_every_chip_and_rule():
    assert [name for name in (*SENSORS, *RULES) if f"`{name}`" not in PAGE] == []
    for rule, (fatal, _) in RULES.items():
        assert re.search(f"`{rule}`[^|]*\\| {'yes' if fatal else 'no'} ", PAGE)


def test_a_mistake_that_shows_only_in_use_is_placed_too(tmp_path):
    (tmp_path / "compass.py").write_text(EXAMPLE.replace(", 200)", ")"), encoding="utf-8")
    wires = Wires("compass.py:Compass", folder=tmp_path)
    with pytest.raises(IndexError) as raised:
        wires.write(0x09, 0x1D)
    assert re.search(r"compass.py:\d+: IndexError", str(own_fault(raised.value)))
    assert own_fault(IndexError()) is None
