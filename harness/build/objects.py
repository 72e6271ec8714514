"""Compiling one source file, unless the cache has its object.

An object is found in two steps. The source and the flags name a list of the files that the last
compilation read; the content of those files then names the object. Paths enter keys and debug
information under neutral names, so copies of a tree share their objects.
"""

import json
import os
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from harness.build import dependencies
from harness.build.cache import digest, entry, is_present, key_of, workspace
from harness.build.diagnostics import explain_compile, shorten_paths
from harness.build.toolchain import CPU_FLAGS, Toolchain, library_dir
from harness.build.tools import ToolError, run_tool
from harness.core.errors import InputError, InputReportError

LANGUAGES = {
    ".c": "c",
    **dict.fromkeys((".cpp", ".cc", ".cxx", ".c++", ".C"), "c++"),
    **dict.fromkeys((".s", ".S", ".sx"), "assembler-with-cpp"),
}
_DEFAULTS = (
    "-O2",
    "-gdwarf-4",
    "-ffp-contract=off",
    "-fno-math-errno",
    "-falign-functions=16",  # a flash line, so that a function's cycles do not depend on its place
    "-ffunction-sections",
    "-fdata-sections",
    "-fno-unwind-tables",
)
_CXX_DEFAULTS = ("-fno-exceptions", "-fno-rtti", "-fno-threadsafe-statics")


class Object(NamedTuple):
    """A file for the linker, and the one that its messages should name."""

    path: Path
    source: Path

    @property
    def warnings(self) -> str:
        """What the compiler printed when it made this object."""
        log = entry(f"{self.path.stem}.log")
        return log.read_text(encoding="utf-8") if log.is_file() else ""


@dataclass(frozen=True)
class Compiler:
    """A toolchain with one set of flags."""

    toolchain: Toolchain
    roots: Mapping[str, Path]
    """The folders that hold sources and headers, by the neutral name that stands for each."""
    flags: tuple[str, ...] = ()
    include_dirs: tuple[Path, ...] = ()
    fallback_dirs: tuple[Path, ...] = ()
    """Searched after the standard headers."""

    def compile(self, source: Path) -> Object:
        """The object of a source, from the cache if nothing that it reads has changed."""
        language = LANGUAGES[source.suffix]
        flags, search = self._flags(language), self._search(language)
        key = key_of(
            self.toolchain.label,
            flags,
            [digest(Path(flag[1:])) for flag in flags if flag.startswith("@")],
            [(flag, self._neutral(folder)) for flag, folder in search],
            (self._neutral(source), digest(source)),
        )
        path = self._object(key, _read_list(entry(f"{key}.json")))
        if not is_present(path):
            folders = [f"{flag}{folder}" for flag, folder in search]
            path = self._make([*flags, *folders, *self._maps(), "-x", language], source, key)
        return Object(path, source)

    def _make(self, arguments: list[str], source: Path, key: str) -> Path:
        with workspace() as folder:
            made, rule = folder / "object.o", folder / "rule.d"
            outputs = ("-MD", "-MF", rule, "-MT", "object", "-o", made)
            start = time.time()
            try:
                printed = run_tool([self.toolchain.compiler[0], *arguments, "-c", source, *outputs])
            except ToolError as error:
                raise InputReportError(explain_compile(source, error.output)) from None
            if not (rule.exists() and made.exists()):
                raise InputError(f"{source}: these compiler flags give no object file; check them")
            watched = self._watched(source, dependencies.files_read(rule))
            names = sorted({self._neutral(file) for file in watched})
            path = self._object(key, names)
            if dependencies.written_between(watched, start, time.time()):
                return self.compile(source).path  # the object may hold the text before the edit
            _publish(folder / f"{key}.json", json.dumps(names))
            if printed:
                _publish(folder / f"{path.stem}.log", shorten_paths(printed))
            return made.replace(path)

    def _flags(self, language: str) -> list[str]:
        flags = [*self.toolchain.compiler[1:], *CPU_FLAGS, *_DEFAULTS]
        if language == "c++":
            flags += [*_CXX_DEFAULTS, *self.toolchain.cxx_flags]
        return flags + [flag for flag in self.flags if _applies(flag, language)]

    def _search(self, language: str) -> list[tuple[str, Path]]:
        standard = self.toolchain.cxx_headers if language == "c++" else ()
        # The assembler's own `.include` looks in -I folders only.
        last = "-I" if language.startswith("assembler") else "-idirafter"
        return [
            *(("-I", folder) for folder in self.include_dirs),
            *(("-isystem", folder) for folder in (*standard, *self.toolchain.c_headers)),
            *((last, folder) for folder in self.fallback_dirs),
        ]

    @cached_property
    def _places(self) -> list[tuple[Path, str]]:
        """Each root and its neutral name, the most specific first."""
        roots = {**self.roots, "firmware_ref/libc": library_dir()}
        if self.toolchain.home:
            roots[self.toolchain.name] = self.toolchain.home
        pairs = [(folder, name) for name, folder in roots.items()]
        return sorted(pairs, key=lambda pair: -len(pair[0].parts))

    def _maps(self) -> list[str]:
        """Flags that keep this machine's paths out of the object. The last match wins."""
        places = reversed([*self._places, (Path.cwd(), ".")])
        return [f"-ffile-prefix-map={path}={name}" for path, name in places if path.name]

    def _neutral(self, path: Path) -> str:
        text = str(path)
        for folder, name in self._places:
            if f"{text}{os.sep}".startswith(f"{folder}{os.sep}"):
                return f"<{name}>{text.removeprefix(str(folder))}"
        return text

    def _actual(self, neutral: str) -> Path:
        for folder, name in self._places:
            if neutral.startswith(f"<{name}>"):
                return Path(f"{folder}{neutral.removeprefix(f'<{name}>')}")
        return Path(neutral)

    def _watched(self, source: Path, read: list[Path]) -> set[Path]:
        folders = (source.parent, *self.include_dirs, *self.fallback_dirs)
        home = self.toolchain.home  # the toolchain's version stands for the headers in it
        own = [file for file in read if not (home and file.is_relative_to(home))]
        return {
            *dependencies.with_rivals(own, folders),
            *dependencies.assembler_includes(source, folders),
        }

    def _object(self, key: str, names: list[str]) -> Path:
        return entry(f"{key_of(key, [(name, digest(self._actual(name))) for name in names])}.o")


def _applies(flag: str, language: str) -> bool:
    """One list of flags serves C, C++ and the linker, so each takes only its own."""
    if flag.startswith(("-Wl,", "-l", "-L")):
        return False
    return not flag.startswith("-std=") or language == ("c++" if "++" in flag else "c")


def _publish(draft: Path, text: str) -> None:
    draft.write_text(text, encoding="utf-8")
    draft.replace(entry(draft.name))


def _read_list(path: Path) -> list[str]:
    try:
        return [str(name) for name in json.loads(path.read_bytes())]
    except (OSError, ValueError, TypeError):
        return []
