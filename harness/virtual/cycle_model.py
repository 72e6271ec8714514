"""The versions of the cycle model (native/timing/rules.c), and what it was compared with."""

# Part of a virtual board's unique ID. Any change that moves a count makes a new version, so that a
# baseline taken with other rules is not mistaken for a change in the firmware.
MODEL_VERSION = 2
VERSIONS = range(1, MODEL_VERSION + 1)

_WAIT_STATES, _ACCELERATOR = 0x00F, 0x700
_COMPARED_CHIPS = ("stm32f405", "stm32f407")
_COMPARED_SETTINGS = (0, 5, _ACCELERATOR, _ACCELERATOR | 5)


def uncompared(version: int | None, chip: str, flash_acr: int) -> list[str]:
    """A note if cycles are modelled under conditions that no published count covers."""
    if version is None:
        return []
    unlike = [] if chip in _COMPARED_CHIPS else [f"an {chip.upper()}"]
    if flash_acr & (_WAIT_STATES | _ACCELERATOR) not in _COMPARED_SETTINGS:
        unlike.append(f"FLASH_ACR 0x{flash_acr:X}")
    if not unlike:
        return []
    return [
        f"the cycle model has not been compared with silicon for {' with '.join(unlike)}, only for"
        " an STM32F407 at 0 or 5 wait states with the flash accelerator all on or all off"
    ]
