"""What firmware must know of the board it runs on: chip, crystal, the UART's pins and its speed."""

from typing import Any, NamedTuple, Self

from pydantic import StrictInt, field_validator, model_validator

from harness.build import BuildSettings
from harness.build.settings import Uart
from harness.core.errors import InputError, suggest
from harness.core.schema import Schema, validate

_CHIP = {"chip", "target"}


class Profile(NamedTuple):
    """A make of board."""

    crystal_mhz: int
    uart: Uart
    baud: int = 2_000_000
    chip: str = "stm32f405"


PROFILES = {
    # An ST-Link's serial port, at a rate that it and all three chips make exactly.
    "nucleo-f401re": Profile(8, "usart2_pa2_pa3", 1_000_000, "stm32f401"),
    "nucleo-f411re": Profile(8, "usart2_pa2_pa3", 1_000_000, "stm32f411"),
    "nucleo-f446re": Profile(8, "usart2_pa2_pa3", 1_000_000, "stm32f446"),
    "blackpill-f401": Profile(25, "usart1_pa9_pa10", chip="stm32f401"),
    "blackpill-f411": Profile(25, "usart1_pa9_pa10", chip="stm32f411"),
    "discovery": Profile(8, "usart2_pa2_pa3"),
    "feather": Profile(12, "usart3_pb10_pb11"),
    "pyboard": Profile(12, "usart2_pa2_pa3"),
    "olimex-h405": Profile(8, "usart2_pa2_pa3"),
    "weact": Profile(8, "usart2_pa2_pa3"),
}


class Wiring(Schema):
    """A profile, and where the board departs from it. The build decides what is left out."""

    profile: str | None = None
    chip: str | None = None
    target: str | None = None
    crystal_mhz: StrictInt | None = None
    uart: Uart | None = None
    baud: StrictInt | None = None

    @field_validator("profile")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        if name is not None and name not in PROFILES:
            raise ValueError(f"unknown profile '{name}'; {suggest(name, PROFILES)}")
        return name

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        try:
            validate(self._settings(), BuildSettings, "")
        except InputError as error:
            raise ValueError(str(error)) from None
        return self

    def applied_to(self, settings: BuildSettings) -> BuildSettings:
        """The settings that build the same firmware for this board."""
        stated = validate(self._settings(), BuildSettings, "").model_dump(exclude_unset=True)
        return settings.model_copy(
            update=_with_one_chip(settings.model_dump(include=_CHIP), stated)
        )

    def overridden_by(self, other: "Wiring") -> "Wiring":
        """This wiring with whatever the other one states. A profile states it all."""
        return Wiring(**_with_one_chip({} if other.profile else self.stated(), other.stated()))

    def stated(self) -> dict[str, Any]:
        """The keys of the wiring that have a value."""
        return self.model_dump(include=set(Wiring.model_fields), exclude_none=True)

    def _settings(self) -> dict[str, Any]:
        stated = self.stated()
        profile = PROFILES[stated.pop("profile")]._asdict() if self.profile else {}
        return _with_one_chip(profile, stated)


def _with_one_chip(weaker: dict[str, Any], stronger: dict[str, Any]) -> dict[str, Any]:
    """Both together. A chip takes the place of a target, and the other way round."""
    is_named = any(stronger.get(key) for key in _CHIP)
    return weaker | (dict.fromkeys(_CHIP) if is_named else {}) | stronger
