"""Which crystal an unknown image expects."""

from typing import NamedTuple

from harness.build import Firmware
from harness.build.image.symbols import Symbols
from harness.chips import Microcontroller
from harness.virtual.circuit import Circuit
from harness.virtual.image.observer import Observer

_CRYSTALS_MHZ = (8, 12, 16, 25, 24, 26, 20, 10, 4)
_RESET_HZ = 16_000_000
_STEP_S, _LONGEST_S = 0.05, 2.0


class Crystal(NamedTuple):
    megahertz: int
    note: str | None
    """Why it is not certain."""


class _Clock(NamedTuple):
    """What one crystal leads to; the greater is the likelier."""

    merit: int
    """The number of the chip's rules that the firmware breaks, negated."""
    is_stated: bool
    is_in_range: bool
    round_hz: int
    hz: int


def find_crystal(firmware: Firmware, chip: Microcontroller, symbols: Symbols) -> Crystal:
    """The one that gives the clock which the firmware states, or else the fastest in its range."""
    stated = symbols.variables_called("SystemCoreClock")

    def clock_with(megahertz: int, longest_s: float) -> tuple[_Clock, float]:
        circuit = Circuit(chip, megahertz)
        circuit.load(firmware.segments)
        observer, set_at = Observer(circuit.machine), _STEP_S
        while circuit.seconds < longest_s:
            circuit.run(_STEP_S)
            if observer.take_totals().clock_hz != _RESET_HZ or _broken_rules(circuit):
                set_at = circuit.seconds
                break
        circuit.run(_STEP_S)
        hertz = observer.take_totals().clock_hz
        claims = [int.from_bytes(circuit.read(each.address, 4), "little") for each in stated]
        round_hz = hertz * (hertz % 1_000_000 == 0)
        is_in_range = all(each.rule != "overclocked" for each in circuit.findings)
        merit = -_broken_rules(circuit)
        return _Clock(merit, hertz in claims, is_in_range, round_hz, hertz), set_at

    # A driver may wait before it sets the clock. One run tells for how long.
    _, set_at = clock_with(_CRYSTALS_MHZ[0], _LONGEST_S)
    clocks = {each: clock_with(each, set_at)[0] for each in _CRYSTALS_MHZ}
    best = max(clocks, key=lambda each: clocks[each][:4])
    if len({each.hz for each in clocks.values()}) == 1:
        return Crystal(best, "A guess: the core's clock does not depend on the crystal.")
    alike = [each for each in clocks if clocks[each][:2] == clocks[best][:2]]
    if clocks[best].is_stated and alike == [best]:
        return Crystal(best, None)
    return Crystal(best, f"A guess: it gives the core {clocks[best].hz / 1e6:.4g} MHz.")


def _broken_rules(circuit: Circuit) -> int:
    return sum(each.fatal for each in circuit.findings)
