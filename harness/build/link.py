"""Linking objects into an image whose build ID depends on its content alone."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from harness.build import zig_library
from harness.build.cache import cached, digest, key_of
from harness.build.diagnostics import explain_link, undefined_symbols
from harness.build.elf import read_elf
from harness.build.objects import LANGUAGES, Compiler, Object
from harness.build.toolchain import CPU_FLAGS, Toolchain, library_dir
from harness.build.tools import ToolError, run_tool, zig
from harness.core.errors import InputReportError

# A linker would hash the debug information too, and with it the machine's path separator.
_PLACEHOLDER_ID = hashlib.sha1(b"imu-hil: a build ID yet to be computed").digest()
_OPTIONS = (
    "--gc-sections",
    "--nmagic",  # or the first segment would begin with the ELF header
    "--entry=Reset_Handler",
    f"--build-id=0x{_PLACEHOLDER_ID.hex()}",
)
_NEWLIB = ("-nostartfiles", "--specs=nano.specs", "--specs=nosys.specs")
_LIBRARY_FLAGS = ("-std=gnu11", "-fno-builtin", "-Wall", "-Wextra")
_BUILT_IN = ("-lm", "-lc", "-lgcc", "-lnosys", "-lstdc++", "-lsupc++")


def archive(objects: Sequence[Object], source: Path) -> Object:
    """A library of these objects, from which the linker takes only those that are used."""
    paths = [each.path for each in objects]

    def make(library: Path) -> None:
        run_tool([*zig("ar", "--format=gnu", "rcsD"), library, *paths])

    return Object(cached(f"{key_of([path.name for path in paths])}.a", make), source)


def link(
    toolchain: Toolchain, objects: Sequence[Object], script: Path, cflags: Sequence[str]
) -> Path:
    """The ELF file of these objects and of what they use from the C and C++ libraries."""
    abi = [flag for flag in cflags if flag.startswith("-mfloat-abi=")]
    inputs = [*objects, *_our_library(toolchain, abi)]

    def make(image: Path) -> None:
        linked = list(inputs)
        arguments = ["-T", str(script), "-o", str(image)]
        try:
            if toolchain.name == "gcc":
                _link_with_gcc(toolchain, linked, [*cflags, *arguments])
            else:
                _link_with_zig(toolchain, linked, [*_linker_flags(cflags), *arguments], abi)
        except ToolError as error:
            raise InputReportError(explain_link(error.output, dict(linked))) from None
        _stamp_build_id(image)

    recipe = (Path(__file__), Path(zig_library.__file__), *sorted(library_dir().glob("*.*")))
    files = (script, *recipe, *(each.path for each in inputs), *_named_libraries(cflags))
    return cached(f"{key_of(toolchain.label, cflags, [digest(file) for file in files])}.elf", make)


def _our_library(toolchain: Toolchain, abi: Sequence[str]) -> list[Object]:
    """Like a vendor's library, it is optimised whatever the flags of the program are."""
    flags = (*_LIBRARY_FLAGS, f'-DHIL_TOOLCHAIN="{toolchain.label}"', *abi)
    sources = sorted(library_dir().glob("*.c" if toolchain.name == "zig" else "system.c"))
    return [Compiler(toolchain, {}, flags).compile(source) for source in sources]


def _link_with_gcc(toolchain: Toolchain, objects: list[Object], arguments: list[str]) -> None:
    has_cxx = any(LANGUAGES.get(each.source.suffix) == "c++" for each in objects)
    options = [f"-Wl,{option}" for option in _OPTIONS]
    paths = [each.path for each in objects]
    libraries = ["-lstdc++", "-lm"] if has_cxx else ["-lm"]
    group: list[str | Path] = ["-Wl,--start-group", *paths, "-Wl,--end-group"]
    # Given an option twice, gcc finds no library that matches both and silently takes an ARM one.
    overridden = {word.partition("=")[0] for word in arguments}
    cpu = [flag for flag in CPU_FLAGS if flag.partition("=")[0] not in overridden]
    run_tool([*toolchain.compiler, *cpu, *_NEWLIB, *options, *group, *arguments, *libraries])


def _link_with_zig(
    toolchain: Toolchain, objects: list[Object], arguments: list[str], abi: Sequence[str]
) -> None:
    """Link, adding library objects to `objects` for as long as that defines something missing."""
    while True:
        paths = [each.path for each in objects]
        try:
            run_tool([*zig("ld.lld"), *_OPTIONS, "--error-limit=0", *paths, *arguments])
        except ToolError as error:
            missing = undefined_symbols(error.output)
            groups = zig_library.definitions(toolchain, abi, missing) if missing else ()
            fresh = ([each for each in group if each not in objects] for group in groups)
            if not (additions := next(filter(None, fresh), None)):
                raise
            objects += additions
        else:
            return


def _linker_flags(cflags: Sequence[str]) -> list[str]:
    """What a compiler driver would hand on to the linker."""
    flags = []
    for flag in cflags:
        if flag.startswith("-Wl,"):
            flags += flag.split(",")[1:]
        elif flag.startswith(("-L", "-l")) and flag not in _BUILT_IN:
            flags.append(flag)
    return flags


def _named_libraries(cflags: Sequence[str]) -> list[Path]:
    folders = [Path(flag[2:]) for flag in cflags if flag.startswith("-L")]
    return [
        folder / f"lib{flag[2:]}.a" for folder in folders for flag in cflags if flag[:2] == "-l"
    ]


def _stamp_build_id(image: Path) -> None:
    content = image.read_bytes()
    flash = hashlib.sha1()
    for address, data in read_elf(image, content).segments:
        flash.update(address.to_bytes(4, "little") + data)
    image.write_bytes(content.replace(_PLACEHOLDER_ID, flash.digest()))
