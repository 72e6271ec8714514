"""A firmware's filters, compiled for this computer."""

import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from harness.build.cache import cached, key_of, workspace
from harness.build.host import host_target
from harness.build.objects import LANGUAGES
from harness.build.settings import BuildSettings
from harness.build.sources import find_folder, find_sources
from harness.build.toolchain import find_toolchain, library_dir
from harness.build.tools import ToolError, run_tool, zig, zig_version
from harness.core.errors import InputError, InputReportError
from harness.core.paths import firmware_dir

# The plainest meaning of the source, unlike the firmware's wherever that is undefined or is the
# target's own: no optimisation by aliasing or overflow, a signed char, and NaN in unset locals.
_FLAGS = (
    *("-O1", "-g", "-w", "-UNDEBUG", "-DHIL_HOST", "-fno-sanitize=all", "-ffp-contract=off"),
    *("-fno-strict-aliasing", "-fwrapv", "-fsigned-char", "-ftrivial-auto-var-init=pattern"),
    *("-ffunction-sections", "-fdata-sections"),
)
_CXX_FLAGS = ("-fno-exceptions", "-fno-rtti", "-fno-threadsafe-statics")
# zig takes a minute to build the libraries that it would add, and few filters need them.
_BARE = ("cc", "-nostdlib") if sys.platform == "linux" else ("cc",)
_KEPT_FLAGS = ("-D", "-U", "-I", "-include", "-isystem", "-std=", "-fcommon")

_LINE_MARKER = re.compile(r'^(# \d+ ".*".*)$', re.MULTILINE)
_FLOAT_AS_LONG = re.compile(
    r"\blong(\s+int)?\s*\*\s*(\)|>\s*\()\s*\(?\s*&"
    r"|\bunion\b[^{};]*\{(?=[^}]*\bfloat\b)[^}]*\blong\b"
)
_LONG = re.compile(r"\blong\s+(?:long|double)\b|(\blong\b(?:\s+int\b)?)")
_MOST_LINES = 12


def build_host_program(settings: BuildSettings) -> Path:
    """The program of firmware_ref/host around the sources, or around the reference filters."""
    reference = find_folder(settings.reference_dir or firmware_dir())
    own = find_sources(settings.sources)
    for path in own:
        if LANGUAGES.get(path.suffix) not in ("c", "c++"):
            raise InputError(
                f'{path}: golden = "host" needs C or C++ sources, and this is made for the chip; '
                "use golden_firmware"
            )
    ours = [
        file for name in ("adapters", "filters") for file in sorted(reference.glob(f"{name}/*.c"))
    ]
    folders = (
        *dict.fromkeys(file.parent for file in own),
        *(firmware_dir() / "agent", reference / "sensors", reference / "filters"),
        library_dir() / "fallback",
    )
    search = [f"-I{find_folder(path)}" for path in settings.include_dirs]
    search += [f"-idirafter{folder}" for folder in folders]
    flags = [*find_toolchain("zig").lenience, *search, *_own_flags(settings)]
    driver = (firmware_dir() / "host" / "main.c", firmware_dir() / "agent" / "hil_convert.c")
    try:
        objects = [_compile(file, []) for file in driver]
        objects += [_compile(file, flags) for file in own or ours]
        try:
            return _link(objects, _BARE)
        except ToolError as error:  # each of these takes long, so it is added only when missed
            if "hil_filter_" in error.output:
                library = (file for file in ours if file.name != "reference_filters.c")
                objects += [_compile(file, flags) for file in library]
                with suppress(ToolError):
                    return _link(objects, _BARE)
            return _link(objects, ("c++" if any(map(_is_cxx, own)) else "cc",))
    except ToolError as error:
        lines = error.output.strip().splitlines()[:_MOST_LINES]
        raise InputReportError(
            'golden = "host": the sources do not build for this computer; leave the chip\'s own '
            "parts out with `#ifndef HIL_HOST`, or use golden_firmware\n" + "\n".join(lines)
        ) from None


def _is_cxx(source: Path) -> bool:
    return LANGUAGES[source.suffix] == "c++"


def _own_flags(settings: BuildSettings) -> Iterator[str]:
    """Those that say what the source means, and not how the chip's code is made."""
    yield from (f"-D{define}" for define in settings.defines)
    for before, flag in zip(("", *settings.cflags), settings.cflags, strict=False):
        if flag.startswith(_KEPT_FLAGS) or before in _KEPT_FLAGS[:5]:
            yield flag


def _compile(source: Path, flags: Sequence[str]) -> Path:
    """The preprocessed text names the object in the cache."""
    is_cxx = _is_cxx(source)
    own = [flag for flag in flags if not flag.startswith("-std=") or ("++" in flag) == is_cxx]
    command = [*zig("c++" if is_cxx else "cc"), "-target", host_target()[0], *_FLAGS]
    command += [*(_CXX_FLAGS if is_cxx else ()), *own]
    with workspace() as folder:
        expanded = folder / ("source.ii" if is_cxx else "source.i")
        agent = f"-idirafter{firmware_dir() / 'agent'}"
        run_tool([*command, agent, "-E", source, "-o", expanded])
        text = _with_narrow_long(expanded.read_text("latin-1"))

        def make(made: Path) -> None:
            expanded.write_text(text, "latin-1")
            run_tool([*command, "-c", expanded, "-o", made])

        return cached(f"{key_of(zig_version(), command[1:], text)}.o", make)


def _with_narrow_long(text: str) -> str:
    """The fast inverse square root reads a float as a long, which is twice as wide on a PC.

    So in a file that does that, and in no other, a long is made the chip's 32 bits.
    """
    parts = _LINE_MARKER.split(text)
    files = ["", *(marker.split('"')[1] for marker in parts[1::2])]
    is_system = [False, *(" 3" in marker.rpartition('"')[2] for marker in parts[1::2])]
    bodies = parts[::2]
    punning = {
        file
        for file, system, body in zip(files, is_system, bodies, strict=True)
        if not system and _FLOAT_AS_LONG.search(body)
    }
    parts[::2] = [
        _LONG.sub(lambda found: "int" if found[1] else found[0], body) if file in punning else body
        for file, body in zip(files, bodies, strict=True)
    ]
    return "".join(parts)


def _link(objects: Sequence[Path], driver: Sequence[str]) -> Path:
    unused = "-Wl,-dead_strip" if sys.platform == "darwin" else "-Wl,--gc-sections"
    flags = ("-target", host_target()[0], "-fno-sanitize=all", unused)

    def make(program: Path) -> None:
        run_tool([*zig(*driver), *flags, *objects, "-lc", "-lm", "-o", program])

    return cached(f"{key_of(driver, [each.name for each in objects])}.exe", make)
