"""Each microcontroller as data. The build, the probe and the virtual board all read these."""

from harness.chips.description import Microcontroller
from harness.chips.stm32f4 import STM32F405

__all__ = ["DEFAULT_CHIP", "Microcontroller"]

DEFAULT_CHIP = STM32F405
