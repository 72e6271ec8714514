"""Options that say how the firmware is built."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from harness.bench.options.table import Option, Values
from harness.chips import CHIPS
from harness.core.errors import InputError

if TYPE_CHECKING:
    from harness.build import BuildSettings

OPTIONS = (
    Option("chip", f"{', '.join(CHIPS)} (default: the board's or the image's)", "NAME"),
    Option("target", "pyOCD's name for any other chip; needs --firmware and a real board", "NAME"),
    Option("start-up", "how long the firmware may take to start (default: 10)", "SECONDS"),
    Option("toolchain", "zig (the default, from pip) or gcc (arm-none-eabi-gcc)", "NAME"),
    Option("cflags", "compiler flags, added last; write them as --cflags='-Os -g3'", "FLAGS"),
    Option("crystal", "the board's crystal, or 0 for the internal oscillator (default: 8)", "MHZ"),
    Option("uart", "the UART and its TX and RX pins (default: usart2_pa2_pa3)", "NAME"),
    Option("baud", "the UART's speed (default: 2000000)", "RATE"),
    Option("source", "C, C++ or assembly of your own filter", "PATH", repeatable=True),
    Option("include", "a folder of your own headers", "DIR", repeatable=True),
    Option("define", "a macro for the compiler", "NAME[=VALUE]", repeatable=True),
)

_FIELDS = {
    "start_up": "start_up_s",
    "crystal": "crystal_mhz",
    "source": "sources",
    "include": "include_dirs",
    "define": "defines",
}


def build_settings(values: Values, base: "BuildSettings | None" = None) -> "BuildSettings":
    """`base` with these options applied. Flags, sources, folders and macros add to its own."""
    from harness.build import BuildSettings
    from harness.core.schema import validate

    settings = base or BuildSettings()
    changes: dict[str, Any] = {}
    for option in OPTIONS:
        if (value := values.get(option.key)) in (None, []):
            continue
        field = _FIELDS.get(option.key, option.key)
        try:
            given = validate({field: value}, BuildSettings, "")
        except InputError as error:
            raise InputError(f"--{option.name}:{str(error).partition(':')[2]}") from None
        parsed = getattr(given.relative_to(Path.cwd()), field)
        changes[field] = getattr(settings, field) + parsed if isinstance(parsed, tuple) else parsed
    if {"chip", "target"} <= changes.keys():
        raise InputError("--chip and --target both say which chip; drop one of them")
    if {"chip", "target"} & changes.keys():
        changes = {"chip": None, "target": None} | changes
    return settings.model_copy(update=changes)
