"""The sensors by name, and those that a project brings."""

import importlib.util
import sys
import traceback
from collections.abc import Mapping
from pathlib import Path

from harness.core.errors import InputError, suggest
from harness.sensors.die import Die
from harness.sensors.parts import (
    akm,
    bmi088_accelerometer,
    bmi088_gyroscope,
    hmc5883l,
    icm20948,
    icm42688,
    ist8310,
    lis3mdl,
    lsm6,
    lsm6dso,
    mpu,
    mpu6500,
)
from harness.sensors.sensor import Sensor

SENSORS: Mapping[str, Mapping[str, type[Die]]] = {
    "bmi088": {"acc": bmi088_accelerometer.Accelerometer, "gyr": bmi088_gyroscope.Gyroscope},
    "icm20602": {"imu": mpu6500.Icm20602},
    "icm20608": {"imu": mpu6500.Icm20608},
    "icm20689": {"imu": mpu6500.Icm20689},
    "icm20948": {"imu": icm20948.Icm20948, "mag": akm.Ak09916InIcm20948},
    "icm42605": {"imu": icm42688.Icm42605},
    "icm42688p": {"imu": icm42688.Icm42688},
    "lsm6ds3": {"imu": lsm6.Lsm6ds3},
    "lsm6dsl": {"imu": lsm6.Lsm6dsl},
    "lsm6dso": {"imu": lsm6dso.Lsm6dso},
    "mpu6000": {"imu": mpu.Mpu6000},
    "mpu6050": {"imu": mpu.Mpu6050},
    "mpu6500": {"imu": mpu6500.Mpu6500},
    "mpu9250": {"imu": mpu6500.Mpu9250, "mag": akm.Ak8963InMpu9250},
    "mpu9255": {"imu": mpu6500.Mpu9255, "mag": akm.Ak8963InMpu9250},
    "ak09916": {"mag": akm.Ak09916},
    "ak8963": {"mag": akm.Ak8963},
    "hmc5883l": {"mag": hmc5883l.Hmc5883l},
    "ist8310": {"mag": ist8310.Ist8310},
    "lis3mdl": {"mag": lis3mdl.Lis3mdl},
}
"""The dies of each chip."""

_OWN_MODULE = "_imu_hil_sensor_"
_ALIASES = {
    "hmc5883": "hmc5883l",
    "icm20608g": "icm20608",
    "icm42688": "icm42688p",
    "lsm6ds3trc": "lsm6dsl",
    "lsm6dsm": "lsm6dsl",
    "lsm6dsox": "lsm6dso",
}


def make_sensor(
    chip: str,
    axes: str = "x,y,z",
    address: int | Mapping[str, int] | None = None,
    folder: Path = Path(),
) -> Sensor:
    """A sensor after power-on. `chip` is a name, or "file.py:Class" for a `Die` in `folder`."""
    if ":" in chip:
        return Sensor(chip, {"chip": _load(chip, folder)}, axes, address)
    name = chip.lower().replace("-", "")
    name = _ALIASES.get(name, name)
    if name not in SENSORS:
        raise InputError(
            f"chip: there is no model of {chip!r:.40}; {suggest(name, SENSORS)}, or give your own "
            "as 'file.py:Class'"
        )
    return Sensor(name, {part: kind() for part, kind in SENSORS[name].items()}, axes, address)


def own_fault(error: BaseException) -> InputError | None:
    """An exception as a mistake in a project's own sensor, if it came through that one's code."""
    places = [
        f"{frame.f_code.co_filename}:{line}"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").startswith(_OWN_MODULE)
    ]
    is_own = places and isinstance(error, Exception)
    return InputError(f"chip: {places[-1]}: {_tell(error)}") if is_own else None


def _tell(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def _load(chip: str, folder: Path) -> Die:
    file, _, name = chip.rpartition(":")
    path = folder / file
    spec = importlib.util.spec_from_file_location(_OWN_MODULE + path.stem, path)
    if not path.is_file() or spec is None or spec.loader is None:
        raise InputError(f"chip: {path} is no Python file; give 'file.py:Class'")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
        kinds = {
            key: each
            for key, each in vars(module).items()
            if isinstance(each, type) and issubclass(each, Die) and each.__module__ == spec.name
        }
        die = kinds[name]() if name in kinds else None
    except Exception as error:
        raise own_fault(error) or InputError(f"chip: {path}: {_tell(error)}") from None
    if die is None:
        raise InputError(
            f"chip: {path} has no subclass of Die named '{name}'; {suggest(name, kinds)}"
        )
    if not die.channels:
        raise InputError(f"chip: {path}: {name} measures nothing; add a Channel in its build()")
    if die.identity_register not in die.registers:
        raise InputError(
            f"chip: {path}: {name} has no register {die.identity_register}; add it, or name "
            "another as identity_register"
        )
    return die
