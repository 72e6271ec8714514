"""Options that say which board to use."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harness.bench.options.table import Option, Values
from harness.chips import chip_named
from harness.core.errors import InputError, suggest

if TYPE_CHECKING:
    from harness.build import BuildSettings, Firmware
    from harness.rig import Rig, Wiring

PROFILE = Option(
    "board-profile",
    "the chip, crystal, UART and baud of a nucleo-f401re, nucleo-f411re, nucleo-f446re,"
    " blackpill-f401, blackpill-f411, discovery, feather, pyboard, olimex-h405 or weact",
    "NAME",
)
BOOT_LOADER = Option("boot-loader", "an image that starts the one of --firmware", "FILE")
OPTIONS = (
    Option("probe", "the pyOCD probe's ID (default: the virtual board)", "ID"),
    Option(
        "port",
        "the board's serial port, usb://SERIAL, a pyserial URL, or swd:// for the probe",
        "URL",
    ),
    PROFILE,
    Option("rig", "a rig file, from which a free board is taken", "FILE"),
    Option("board", "a board of the rig file to choose from (default: all)", "NAME", True),
    Option("labgrid", "take a labgrid place with these tags", "KEY=VALUE[,...]"),
    Option("wait", "how long to wait while every board is in use (default: 300)", "SECONDS"),
    Option("allow-erase", "mass-erase a read-protected chip instead of stopping"),
    BOOT_LOADER,
)

_SOURCES = ("rig", "labgrid", "probe", "port")
_WIRING = {
    "chip": "chip",
    "target": "target",
    "crystal": "crystal_mhz",
    "uart": "uart",
    "baud": "baud",
}
_SWD = "swd://"


def named_sources(values: Values) -> list[str]:
    """Those of the options that were given which say where the board is."""
    return [key for key in _SOURCES if values.get(key) is not None]


def is_only_virtual(values: Values) -> bool:
    """Whether the options ask for nothing but a virtual board, which each process has to itself."""
    return all(
        key in ("probe", "port") and values[key].startswith(("virtual:", _SWD))
        for key in named_sources(values)
    )


def chosen_rig(
    values: Values, settings: "BuildSettings | None" = None, firmware: "Firmware | None" = None
) -> "Rig":
    """The boards that the options allow: a virtual one only if they name none."""
    from harness.rig import BoardEntry, LabgridEntry, Rig
    from harness.rig.addresses import is_swd
    from harness.rig.presence import own_probe

    _check_sources(values)
    changes = _wait(values)
    if values.get("rig"):
        rig = _from_file(Path(values["rig"]), values.get("board") or [])
    elif values.get("labgrid"):
        rig = Rig(labgrid=LabgridEntry(tags=_tags(values["labgrid"])))
    else:
        probe, port = values.get("probe"), values.get("port")
        if not probe and port and not is_swd(port):
            probe = own_probe(port.strip())
        probe = (probe or _virtual_probe(settings, firmware)).strip()
        rig = Rig(board={probe: BoardEntry(probe=probe, port=port)})
    return rig.model_copy(update=changes)


def _virtual_probe(settings: "BuildSettings | None", firmware: "Firmware | None") -> str:
    if settings and settings.target:
        raise InputError(
            f"there is no virtual board for the target {settings.target}; name a real one with"
            " --probe or --rig"
        )
    told = chip_named(firmware.chip).die if firmware else None
    return f"virtual:{chip_named(settings.chip if settings and settings.chip else told).short_name}"


def given_wiring(values: Values) -> "Wiring":
    """What `--board-profile` and the options for chip, crystal, UART and baud say of the board."""
    from harness.bench.options.firmware import build_settings
    from harness.rig import PROFILES, Wiring

    profile = values.get(PROFILE.key)
    if profile is not None and profile not in PROFILES:
        raise InputError(
            f"--{PROFILE.name}: unknown profile '{profile}'; {suggest(profile, PROFILES)}"
        )
    given = {key: values[key] for key in _WIRING if values.get(key) is not None}
    parsed = build_settings(given)
    return Wiring(profile=profile, **parsed.model_dump(include={_WIRING[key] for key in given}))


def _check_sources(values: Values) -> None:
    named = named_sources(values)
    for key in named:
        if not values[key].strip():
            raise InputError(f"--{key} is empty; if a variable stands there, it is not set")
    if len(named) > 1 and named != ["probe", "port"]:
        raise InputError(f"--{named[0]} and --{named[1]} both say which board; drop one of them")
    if values.get("board") and "rig" not in named:
        raise InputError(
            f"--board names a board of a rig file; give --rig too, or use --{PROFILE.name}"
        )


def _wait(values: Values) -> dict[str, Any]:
    from harness.rig.rig_file import LONGEST_WAIT_SECONDS

    if (text := values.get("wait")) is None:
        return {}
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds <= LONGEST_WAIT_SECONDS:
        raise InputError(f"--wait {text}: give seconds, from 0 to {LONGEST_WAIT_SECONDS}")
    return {"wait_s": seconds}


def _from_file(path: Path, names: list[str]) -> "Rig":
    from harness.rig import load_rig

    rig = load_rig(path)
    for name in names:
        if name not in rig.board:
            raise InputError(f"{path}: it has no board '{name}'; {suggest(name, rig.board)}")
    return rig.model_copy(update={"board": {name: rig.board[name] for name in names or rig.board}})


def _tags(text: str) -> dict[str, str]:
    pairs = [word.split("=") for word in text.replace(",", " ").split()]
    if not pairs or not all(len(pair) == 2 and all(pair) for pair in pairs):
        raise InputError(f"--labgrid {text}: write tags as in board=f405,room=lab or name=PLACE")
    return dict(pairs)
