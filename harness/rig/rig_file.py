"""The rig file: the boards of a bench, or the labgrid places to use."""

import json
import tomllib
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, StringConstraints, field_validator, model_validator

from harness.core.errors import InputError
from harness.core.files import read_text, write_atomically
from harness.core.schema import Document, load_toml, validate
from harness.rig.addresses import USB, is_swd, port_identity, probe_identity
from harness.rig.wiring import Wiring

LONGEST_WAIT_SECONDS = 7 * 24 * 3600

_Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class _Entry(Wiring):
    power_cycle: tuple[str, ...] = ()
    """A program and its arguments, which turns the board off and on again."""

    @field_validator("power_cycle", mode="before")
    @classmethod
    def _is_a_list(cls, command: object) -> object:
        if isinstance(command, str):
            raise ValueError(
                'no shell runs this, so write its words as a list, as in ["uhubctl", "-a", "cycle"]'
            )
        return command


class BoardEntry(_Entry):
    """A `[board.NAME]` table. Without a port, the board uses that of its probe, or swd://."""

    probe: _Text
    port: _Text | None = None
    usb_serial: _Text | None = None
    """The serial number of the USB adapter, in place of a port whose name may change."""
    late_port: bool = False
    """The port exists only while the firmware runs, as when the chip itself is the USB device."""

    @model_validator(mode="after")
    def _has_one_port(self) -> Self:
        if self.port and self.usb_serial:
            raise ValueError("port and usb_serial both name the serial port; drop one of them")
        if self.late_port and not self.url:
            raise ValueError("late_port needs a port or a usb_serial to wait for; add one")
        return self

    @property
    def url(self) -> str | None:
        """The port, however it was named."""
        return f"{USB}{self.usb_serial}" if self.usb_serial else self.port


class LabgridEntry(_Entry):
    """The `[labgrid]` table."""

    tags: dict[_Text, _Text] = Field(min_length=1)
    coordinator: _Text | None = None
    """HOST:PORT. The default is LG_COORDINATOR, and then labgrid's own."""


class Rig(Document):
    """The content of a rig file."""

    wait_s: float = Field(default=300, ge=0, le=LONGEST_WAIT_SECONDS)
    """How long to wait while every board is in use."""
    board: dict[str, BoardEntry] = Field(default_factory=dict)
    labgrid: LabgridEntry | None = None

    @field_validator("board", mode="before")
    @classmethod
    def _has_names(cls, boards: object) -> object:
        if isinstance(boards, list) or (
            isinstance(boards, dict) and isinstance(boards.get("probe"), str)
        ):
            raise ValueError("each board needs a name; head its table as in [board.left]")
        return boards

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.board and self.labgrid:
            raise ValueError("it has both [board.NAME] tables and [labgrid]; make it two files")
        if not (self.board or self.labgrid):
            raise ValueError("it lists no board; add a [board.NAME] table, or [labgrid]")
        return self

    @model_validator(mode="after")
    def _shares_nothing(self) -> Self:
        users: dict[str, str] = {}
        for name, entry in self.board.items():
            ports = [port_identity(entry.url)] if entry.url and not is_swd(entry.url) else []
            for part in (probe_identity(entry.probe), *ports):
                if users.setdefault(part, name) != name:
                    raise ValueError(
                        f"board.{users[part]} and board.{name} have the same {part}; correct one"
                    )
        return self


def load_rig(path: Path) -> Rig:
    """Read a rig file. A power-cycle program given by a relative path is taken from its folder."""
    rig = load_toml(path, Rig)

    def anchored(entry: _Entry) -> _Entry:
        program, *arguments = entry.power_cycle or [""]
        if Path(program).name == program:
            return entry
        command = (str(path.absolute().parent / program), *arguments)
        return entry.model_copy(update={"power_cycle": command})

    boards = {name: anchored(entry) for name, entry in rig.board.items()}
    return rig.model_copy(
        update={"board": boards, "labgrid": rig.labgrid and anchored(rig.labgrid)}
    )


def add_boards(path: Path, stem: str, boards: Iterable[BoardEntry]) -> list[str]:
    """Append the boards that a rig file lacks, keeping all it has. Returns the names they got."""
    known = load_rig(path) if path.exists() else None
    newest = Rig.model_fields["format"].default
    text = read_text(path).rstrip("\n") + "\n" if known else f"format = {newest}\n"
    before = known.board if known else {}
    probes = {probe_identity(entry.probe) for entry in before.values()}
    names = (name for number in count(1) if (name := f"{stem}-{number}") not in before)
    added = {next(names): each for each in boards if probe_identity(each.probe) not in probes}
    if added:
        text += "".join(map(_table, added, added.values()))
        origin = f"{path} was left as it is, for with {', '.join(added)}"
        try:
            validate(tomllib.loads(text), Rig, origin)
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"{origin}: {error}; give each board a table of its own") from error
        write_atomically(path, text)
    return list(added)


def _table(name: str, entry: BoardEntry) -> str:
    """JSON's strings, numbers, truth values and lists are TOML's too."""
    values = {"probe": entry.probe} | entry.model_dump(exclude_defaults=True)
    lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in values.items())
    return f"\n[board.{name}]\n{''.join(lines)}"
