"""The sensors that could be where a firmware got no answer."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from harness.bench.image.draft.attempt import Attempt, Tables
from harness.bench.image.settings import SensorSettings
from harness.build import Firmware
from harness.build.image.symbols import Symbols
from harness.sensors import SENSORS, Die, make_sensor


def sensors_at(before: Attempt, place: str) -> Iterator[Tables]:
    """Each chip that has this address, or whose identity or samples were asked for."""
    transfer, commands = before.unanswered[place], before.commands(place)
    bus: dict[str, Any] = dict(transfer.pins) if transfer.bus == "gpio" else {"bus": transfer.bus}
    tables = before.tables
    # Of chips that a driver cannot tell apart, one without SPI is the likelier on I2C.
    for chip in sorted(SENSORS, key=lambda each: next(iter(SENSORS[each].values()))().has_spi):
        alike = [number for number, table in enumerate(tables) if table.chip == chip]
        for order, (name, die) in enumerate(make_sensor(chip).dies.items()):
            if transfer.address in die.addresses and not die.host:
                address = {name: transfer.address} if order else transfer.address
                yield from (extended(tables, n, "address", name, transfer.address) for n in alike)
                yield *tables, SensorSettings(chip=chip, address=address, **bus)
            elif transfer.select and die.has_spi and _telling_reads(die) & commands:
                vacant = (number for number in alike if name not in tables[number].select)
                yield from (extended(tables, n, "select", name, transfer.select) for n in vacant)
                yield *tables, SensorSettings(chip=chip, select={name: transfer.select}, **bus)


def extended(tables: Tables, number: int, key: str, name: str, value: object) -> Tables:
    """With one more pin or address for a sensor that is there already."""
    table = tables[number]
    if not isinstance(given := getattr(table, key), dict):
        given = {next(iter(SENSORS[table.chip])): given} if given else {}
    changed = table.model_copy(update={key: given | {name: value}})
    return *tables[:number], changed, *tables[number + 1 :]


def mentions(firmware: Firmware, symbols: Symbols) -> Counter[str]:
    """How often each chip's name is in the names of the source, or in the image's own text."""
    names = ("".join(each.path) for each in (*symbols.functions, *symbols.variables))
    content = (data.decode("latin-1") for _, data in firmware.segments)
    text = re.sub("[-_]", "", " ".join((*names, *content)).lower())
    return Counter({chip: text.count(chip.removesuffix("p")) for chip in SENSORS})


def _telling_reads(die: Die) -> set[int]:
    """As SPI commands. Not every driver checks the identity."""
    return {0x80 | each & 0x7F for each in (die.identity[0], *(e.address for e in die.outputs))}
