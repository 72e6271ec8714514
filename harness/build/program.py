"""What goes into an image: the reference firmware, a user's filter, or a small test program."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from harness.build import reference_board
from harness.build.elf import read_elf
from harness.build.firmware import Firmware
from harness.build.link import archive, link
from harness.build.load import load_firmware
from harness.build.objects import Compiler, Object
from harness.build.settings import BuildSettings
from harness.build.sources import PREBUILT, common_folder, find_folder, find_sources
from harness.build.toolchain import Toolchain, find_toolchain, library_dir
from harness.chips import DEFAULT_CHIP, chip_named
from harness.core.errors import InputError
from harness.core.files import read_bytes
from harness.core.paths import firmware_dir

_BOARD = ("stm32f405",)
_AGENT = ("agent", "sensors")
_FILTERS = ("adapters", "filters")
_TABLE = "reference_filters.c"


def build_firmware(settings: BuildSettings | None = None) -> Firmware:
    """The reference firmware, or the same firmware around a user's own filters."""
    settings = settings or BuildSettings()
    if settings.target:
        raise InputError(
            f"there is no reference firmware for the target {settings.target}; link the agent into"
            " your own, as docs/guides/agent.md describes, and give it with --firmware"
        )
    chip = chip_named(settings.chip)
    toolchain = find_toolchain(settings.toolchain)
    reference = find_folder(settings.reference_dir or firmware_dir())
    flags = (*(f"-D{define}" for define in settings.defines), *settings.cflags)
    includes = tuple(find_folder(path) for path in settings.include_dirs)
    own = _compile_own(toolchain, find_sources(settings.sources), flags, includes, reference)
    compiler = Compiler(
        toolchain,
        roots={"firmware_ref": reference},
        flags=(*_our_flags(settings), *flags),
        include_dirs=tuple(reference / name for name in (*_BOARD, *_AGENT, *_FILTERS)),
        fallback_dirs=includes,  # for a header that the flags force in
    )
    for_board = replace(
        compiler, flags=(*reference_board.compiler_flags(settings), *compiler.flags)
    )
    platform = [for_board.compile(file) for file in _c_files(reference, _BOARD)]
    platform += [compiler.compile(file) for file in _c_files(reference, _AGENT)]
    assembler = replace(compiler, flags=())
    platform += [assembler.compile(file) for file in (reference / _BOARD[0]).glob("boundary.s")]
    filters = [compiler.compile(file) for file in _c_files(reference, _FILTERS)]
    if own:  # as a library, our filters can be listed beside theirs but never clash with them
        filters = [archive([each for each in filters if each.source.name != _TABLE], reference)]
    script = reference / "stm32f405" / "stm32f405.ld"
    link_flags = (*reference_board.linker_flags(chip), *settings.cflags)
    firmware = load_firmware(link(toolchain, [*platform, *own, *filters], script, link_flags))
    if firmware.chip is None and chip.die != DEFAULT_CHIP.die:
        raise InputError(
            f"{reference}: its start-up code is for the {DEFAULT_CHIP.label} alone, not the"
            f" {chip.label}; copy this version's firmware_ref, and change that"
        )
    return replace(firmware, warnings="".join(each.warnings for each in own))


def build_program(
    sources: Sequence[Path],
    *,
    linker_script: Path | None = None,
    toolchain: str = "zig",
    cflags: Sequence[str] = (),
) -> Firmware:
    """A small program that brings its own vector table (section `.vectors`) and Reset_Handler."""
    tools = find_toolchain(toolchain)
    objects = _compile_own(tools, find_sources(map(Path, sources)), cflags, (), firmware_dir())
    image = link(tools, objects, linker_script or Path(__file__).with_name("program.ld"), cflags)
    return read_elf(image, read_bytes(image))


def _our_flags(settings: BuildSettings) -> list[str]:
    # A warning is an error only where we know the compiler, the flags and the code.
    known = settings.toolchain == "zig" and not (settings.cflags or settings.reference_dir)
    return ["-std=c11", "-Wall", "-Wextra", *(["-Werror"] if known else [])]


def _c_files(reference: Path, folders: Sequence[str]) -> list[Path]:
    return [file for folder in folders for file in sorted((reference / folder).glob("*.c"))]


def _compile_own(
    toolchain: Toolchain,
    files: Sequence[Path],
    flags: Sequence[str],
    includes: tuple[Path, ...],
    reference: Path,
) -> list[Object]:
    """A user's files. Their headers are found before ours, whatever they are called."""
    if not files:
        return []
    folders = tuple(dict.fromkeys(file.parent for file in files))
    ours = (*(reference / name for name in (*_AGENT, *_FILTERS)), library_dir() / "fallback")
    compiler = Compiler(
        toolchain,
        roots={"firmware_ref": reference, ".": common_folder([*folders, *includes])},
        flags=(*toolchain.lenience, *flags),
        include_dirs=includes,
        fallback_dirs=(*folders, *ours),
    )
    return [
        Object(file, file) if file.suffix in PREBUILT else compiler.compile(file) for file in files
    ]
