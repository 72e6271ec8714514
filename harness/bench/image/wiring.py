"""Putting a project's sensors on the board, and saying what the firmware looked for instead."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from harness.bench.image.settings import AUXILIARY, SensorSettings
from harness.core.errors import InputError
from harness.sensors import Sensor, make_sensor
from harness.virtual.circuit import Circuit, Traffic

_MOST_TOLD = 6


def wire(circuit: Circuit, tables: Sequence[SensorSettings], project: Path) -> None:
    """Solder each sensor on. One on the auxiliary bus belongs to the sensor before it."""
    hosts: list[tuple[int, SensorSettings, Sensor, dict[str, str]]] = []
    for number, table in enumerate(tables, start=1):
        with _placed(project, number):
            sensor = make_sensor(table.chip, table.axes, table.address, project.parent)
            pins = _interrupts(table, sensor)
            if table.bus != AUXILIARY:
                hosts.append((number, table, sensor, dict(pins)))
            elif hosts:
                *_, host, host_pins = hosts[-1]
                host.attach(sensor)
                host_pins |= {f"{AUXILIARY} {name}": pin for name, pin in pins.items()}
            else:
                raise InputError("bus: list the sensor whose auxiliary bus it is on before it")
    for number, table, sensor, pins in hosts:
        with _placed(project, number):
            circuit.wire(sensor, table.pins or str(table.bus), _selects(table, sensor), pins)


@contextmanager
def _placed(project: Path, number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{project}: image.sensor[{number}]: {error}") from None


def _selects(table: SensorSettings, sensor: Sensor) -> dict[str, str]:
    if isinstance(table.select, dict):
        return table.select
    dies = [name for name, die in sensor.dies.items() if die.has_spi and not die.host]
    if len(dies) > 1:
        example = ", ".join(f'{name} = "{table.select}"' for name in dies)
        raise InputError(f"select: the {sensor.chip} has {len(dies)}; write {{ {example} }}")
    return {next(iter(dies or sensor.dies)): table.select}


def _interrupts(table: SensorSettings, sensor: Sensor) -> dict[str, str]:
    if isinstance(table.interrupt, dict):
        return table.interrupt
    if not sensor.pins:
        raise InputError(f"interrupt: the {sensor.chip} has no such pin; remove the key")
    return {next(iter(sensor.pins)): table.interrupt}


def miswired(circuit: Circuit, tables: Sequence[SensorSettings], is_read: bool) -> str | None:
    """Which key does not fit what the firmware does. `is_read` if it does read a gyroscope."""
    traffic, armed = circuit.traffic, circuit.interrupt_pins
    answered = [each for each in traffic if each.answered]
    wired = [(n, table) for n, table in enumerate(tables, start=1) if table.bus != AUXILIARY]
    if len(answered) < len(traffic):
        for (number, table), sensor in zip(wired, circuit.sensors, strict=True):
            if absent := _unaddressed(table, sensor, answered):
                return (
                    f"image.sensor[{number}]: the firmware never addresses the {sensor.chip} "
                    f"{absent}; {describe_traffic(traffic)}"
                )
    given = [
        (n, pin.upper())
        for (n, t), s in zip(wired, circuit.sensors, strict=True)
        for pin in _interrupts(t, s).values()
    ]
    if answered and not is_read and (unwired := sorted(armed.keys() - {pin for _, pin in given})):
        number = next((number for number, pin in given if pin not in armed), 1)
        return (
            f"image.sensor[{number}].interrupt: the firmware reads no samples, and waits for an "
            f"edge on {' and '.join(unwired)}, where no sensor is wired; name the pin here"
        )
    return None


def _unaddressed(table: SensorSettings, sensor: Sensor, answered: list[Traffic]) -> str | None:
    bus = table.bus or " and ".join(table.pins.values())
    if selects := _selects(table, sensor):
        unused = {pin.upper() for pin in selects.values()} - {each.select for each in answered}
        return f"on {bus} with select {' and '.join(sorted(unused))}" if unused else None
    addresses = [die.address for die in sensor.dies.values()]
    is_used = any(each.address in addresses for each in answered)
    return None if is_used else f"on {bus} at address 0x{addresses[0]:02X}"


def place_of(transfer: Traffic) -> str:
    """Whom a transfer was for."""
    pins = ", ".join(f"{signal} {pin}" for signal, pin in transfer.pins.items())
    bus = f"the pins {pins}" if transfer.bus == "gpio" else transfer.bus
    if transfer.address is not None:
        return f"address 0x{transfer.address:02X} on {bus}"
    return f"{transfer.select or 'no pin'} on {bus}"


def describe_traffic(traffic: Sequence[Traffic]) -> str:
    """What the firmware has selected, those that did not answer first."""
    places = defaultdict(list)
    for each in sorted(traffic, key=lambda each: each.answered):
        places[place_of(each), each.answered].append(each)
    told = []
    for (place, answered), rows in list(places.items())[:_MOST_TOLD]:
        first = " ".join(dict.fromkeys(f"0x{row.sent[0]:02X}" for row in rows[:4] if row.sent))
        details = ("answered" if answered else "no answer", first and f"commands {first}")
        told.append(f"{place} ({'; '.join(filter(None, details))})")
    return f"it selects {', '.join(told)}" if told else "it has used no SPI or I2C bus"
