"""A seeded campaign of injected faults: python -m tests.campaigns.faults [RUNS] [SEED] [swd://].

Every run must end bit-identical to the clean run or as a rig fault.
"""

import faulthandler
import logging
import random
import sys
from collections import Counter
from unittest import mock

from pyocd.core import exceptions

from harness.board import Board
from harness.core.errors import RigError
from harness.virtual import virtual_board
from tests.board import flaky
from tests.board.bench import flaky_rig, is_identical, misbehaving_firmware, samples, steps_of

NAME, NEIGHBOUR = "f405-campaign", "f405-campaign-neighbour"
SAMPLES = samples(480)
BYTES_TO_BOARD, BYTES_TO_HOST = 20_000, 11_000  # a little under what one run carries
HANG_SECONDS = 300


def on_either_wire(make_edit):
    def inject(rig, chance):
        wire, span = chance.choice(
            [(rig.cable.to_board, BYTES_TO_BOARD), (rig.cable.to_host, BYTES_TO_HOST)]
        )
        wire.after(chance.randrange(span), make_edit(chance, int(2 ** chance.uniform(0, 11))))

    return inject


def in_mid_stream(event):
    def inject(rig, chance):
        edit = flaky.happen(lambda: event(rig, chance))
        rig.cable.to_host.after(chance.randrange(BYTES_TO_HOST), edit)

    return inject


def cross_cables(rig, chance):
    rig.cable.leads_to = f"virtual://{NEIGHBOUR}"
    rig.cable.vanish(0)


def cut_a_wire(rig, chance):
    chance.choice([rig.cable.to_board, rig.cable.to_host]).is_cut = True


def write_over_swd(address, value):
    return lambda rig, chance: rig.board._debugger.write_word(address, value)


def glitch(rig, chance):
    count = chance.choice([1, 1, 3, 10**9])
    rig.wires.fail(exceptions.TransferFaultError, after=chance.randrange(20), count=count)


def disturb_flashing(rig, chance):
    rig.board.load(misbehaving_firmware(crystal_mhz=0))
    if chance.random() < 0.2:
        rig.wires.blocks_to_corrupt = chance.choice([1, 2, 99])
    else:
        errors = [exceptions.TransferFaultError, exceptions.TransferTimeoutError, OSError]
        count = chance.choice([1, 1, 1, 3, 10**9])
        rig.wires.fail(chance.choice(errors), after=chance.randrange(500), count=count)
    rig.board.load(misbehaving_firmware())


FAULTS = {
    "bit flip": on_either_wire(lambda chance, size: flaky.flip(chance)),
    "lost bytes": on_either_wire(lambda chance, size: flaky.lose(size)),
    "repeated bytes": on_either_wire(lambda chance, size: flaky.repeat(size)),
    "stray bytes": on_either_wire(flaky.stray),
    "stall": in_mid_stream(lambda rig, chance: rig.cable.stall(int(2 ** chance.uniform(0, 8)))),
    "vanishing port": in_mid_stream(
        lambda rig, chance: rig.cable.vanish(chance.choice([0, 1, 99]))
    ),
    "cut wire": in_mid_stream(cut_a_wire),
    "crossed cables": in_mid_stream(cross_cables),
    "power loss": in_mid_stream(lambda rig, chance: rig.chip.power_cycle()),
    "reset pin": in_mid_stream(lambda rig, chance: flaky.pulse_reset_pin(rig.probe)),
    "reset by a debugger": in_mid_stream(write_over_swd(0xE000ED0C, 0x05FA0004)),
    "stopped counter": in_mid_stream(write_over_swd(0xE000EDFC, 0)),
    "halt by a debugger": in_mid_stream(
        lambda rig, chance: rig.board._debugger.halt_and_read(["pc"])
    ),
    "SWD error in a run": in_mid_stream(glitch),
    "SWD error in flashing": disturb_flashing,
}

ALWAYS_CURED = {
    "bit flip",
    "lost bytes",
    "repeated bytes",
    "stray bytes",
    "power loss",
    "reset pin",
}


def mend(rig):
    rig.cable.to_board, rig.cable.to_host = flaky.Direction(), flaky.Direction()
    rig.cable.stalled_reads = rig.cable.failing_opens = rig.wires.blocks_to_corrupt = 0
    rig.cable.leads_to = None
    rig.wires.failing = range(0)


def run_once(rig, clean, kinds, chance):
    """How a run with these faults ends. Anything but the right result or a rig fault is raised."""
    try:
        for kind in sorted(kinds, key=lambda kind: FAULTS[kind] is not disturb_flashing):
            FAULTS[kind](rig, chance)
        output = rig.board.stream("work", SAMPLES, {"amount": 0})
    except RigError:
        assert not set(kinds) <= ALWAYS_CURED, f"no recovery from {kinds}"
        mend(rig)
        rig.board.load(misbehaving_firmware())
        return "rig fault"
    assert is_identical(output, clean), f"a wrong result after {kinds}"
    assert not rig.cable.to_host.edits, "a fault was never injected"
    mend(rig)
    return f"identical after {steps_of(output)[-1]}" if output.recoveries else "identical"


def run_campaign(runs, seed, port=None):
    """Counts of (first fault, ending). Each kind takes its turn; every third run has a second."""
    endings = Counter()
    with Board(f"virtual:{NEIGHBOUR}", f"virtual://{NEIGHBOUR}") as neighbour:
        neighbour.load(misbehaving_firmware())
    with (
        mock.patch("harness.board.link.APPEAR_SECONDS", 0.15),
        flaky_rig(NAME, port, power_cycle=virtual_board(NAME).power_cycle) as rig,
    ):
        rig.board.load(misbehaving_firmware())
        clean = rig.board.stream("work", SAMPLES, {"amount": 0})
        for run in range(runs):
            chance = random.Random(f"{seed}/{run}")
            kinds = [list(FAULTS)[run % len(FAULTS)]]
            if run % 3 == 2:
                kinds.append(chance.choice(list(FAULTS)[:-1]))
            faulthandler.dump_traceback_later(HANG_SECONDS, exit=True, file=sys.__stderr__)
            try:
                endings[kinds[0], run_once(rig, clean, kinds, chance)] += 1
            except Exception as error:
                error.add_note(f"in run {run} of seed {seed}, with {kinds}")
                raise
            finally:
                faulthandler.cancel_dump_traceback_later()
    return endings


def main(runs=450, seed=1, port=None):
    logging.getLogger("harness.virtual").setLevel(logging.ERROR)  # it notices the faults too
    endings = run_campaign(int(runs), int(seed), port)
    for kind in FAULTS:
        counts = [
            f"{n} {ending}" for (first, ending), n in sorted(endings.items()) if first == kind
        ]
        print(f"{kind:22} {', '.join(counts)}")
    faults = sum(n for (_, ending), n in endings.items() if ending == "rig fault")
    same = int(runs) - faults
    print(f"{runs} runs: {same} bit-identical, {faults} rig faults, none wrong, none hung")


if __name__ == "__main__":
    main(*sys.argv[1:])
