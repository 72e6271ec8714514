"""Taking the board that the options ask for."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from harness.bench.handover import HANDED, receive
from harness.bench.options.rig import BOOT_LOADER, chosen_rig, given_wiring
from harness.bench.options.table import Values
from harness.board import Board
from harness.build import BuildSettings, Firmware, load_firmware
from harness.chips import chip_named
from harness.core.errors import InputError
from harness.rig import Lease, lease_boards
from harness.rig.addresses import VIRTUAL

__all__ = ["VIRTUAL", "HeldBoard", "given_firmware", "hold", "take_board", "take_model"]


@dataclass(frozen=True)
class HeldBoard:
    """A board that is ours for now, and the settings that firmware for it is built with."""

    probe: str
    port: str
    settings: BuildSettings
    board: Board


def given_firmware(values: Values, settings: BuildSettings) -> Firmware | None:
    """The image of `--firmware`, behind that of `--boot-loader`."""
    path, boot_loader = values.get("firmware"), values.get(BOOT_LOADER.key)
    if boot_loader is not None and not path:
        raise InputError(f"--{BOOT_LOADER.name} needs the application too; give --firmware")
    if not path:
        return None
    return load_firmware(Path(path), boot_loader=boot_loader, target=_target(values, settings))


def _target(values: Values, settings: BuildSettings) -> str | None:
    """An image is read before a board is taken, so the boards of a rig file must agree on it."""
    targets = {given_wiring(values).applied_to(settings).target}
    if values.get("rig") and not values.get("target"):
        rig = chosen_rig(values)
        entries = [rig.labgrid] if rig.labgrid else list(rig.board.values())
        targets = {entry.applied_to(settings).target for entry in entries}
    if len(targets) > 1:
        raise InputError(f"{values['rig']}: its boards have different targets; choose with --board")
    return targets.pop()


@contextmanager
def take_board(
    values: Values, settings: BuildSettings, firmware: Firmware | None = None
) -> Iterator[HeldBoard]:
    """A board that is there and that nobody else has; the virtual one only if none is named.

    That one has the chip that the settings name, or else the one that `firmware` is for.
    """
    given = given_wiring(values)
    with ExitStack() as resources:
        if handed := values.get(HANDED):
            lease = receive(handed)
        else:
            rig = chosen_rig(values, given.applied_to(settings), firmware)
            (lease,) = resources.enter_context(lease_boards(rig))
        settings = lease.wiring.overridden_by(given).applied_to(settings)
        with hold(lease, settings, allow_erase=bool(values.get("allow_erase"))) as held:
            if held.settings.chip is None and not settings.target:
                detected = held.settings.model_copy(update={"chip": held.board.identify().name})
                held = HeldBoard(held.probe, held.port, detected, held.board)
            yield held


def take_model(
    name: str, settings: BuildSettings, firmware: Firmware
) -> AbstractContextManager[HeldBoard]:
    """A further virtual board, for this image."""
    if settings.target:
        raise InputError(f"there is no virtual board for the target {settings.target}")
    chip = chip_named(firmware.chip or settings.chip)
    settings = settings.model_copy(update={"chip": chip.name})
    return take_board({"probe": f"{VIRTUAL}{chip.short_name}-{name}"}, settings)


@contextmanager
def hold(lease: Lease, settings: BuildSettings, *, allow_erase: bool) -> Iterator[HeldBoard]:
    """The board of a lease. A virtual one gets its crystal, and its name tells its chip."""
    if lease.probe.startswith(VIRTUAL):
        from harness.virtual import virtual_board

        board = virtual_board(lease.probe.removeprefix(VIRTUAL), settings.crystal_mhz or None)
        if settings.chip is None and not settings.target:
            settings = settings.model_copy(update={"chip": board.chip})
    with lease.board(
        settings.baud,
        allow_erase=allow_erase,
        chip=settings.chip,
        target=settings.target,
        start_up_s=settings.start_up_s,
    ) as leased:
        yield HeldBoard(lease.probe, lease.port, settings, leased)
