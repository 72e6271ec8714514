"""The chips of the STM32F4 family, after ST's reference manuals and data sheets."""

from harness.chips.description import Microcontroller
from harness.chips.stm32f4_peripherals import PERIPHERALS

STM32F405 = Microcontroller(
    name="stm32f405",
    target="stm32f405rg",
    idcode=0x1007_6413,
    interrupts=82,
    sector_kib=(16, 16, 16, 16, 64, *[128] * 7),
    sram_kib=128,
    ccm_kib=64,
    core_mhz=168,
    apb_mhz=(42, 84),
    scale_mhz=(144, 168),
    reset_scale=1,
    wait_state_mhz=tuple(range(30, 241, 30)),
    populated=(
        range(0x4000_0000, 0x4000_7800),  # APB1
        range(0x4001_0000, 0x4001_4C00),  # APB2
        range(0x4002_0000, 0x4008_0000),  # AHB1
        range(0x5000_0000, 0x5006_0C00),  # AHB2
        range(0xA000_0000, 0xA000_1000),  # FSMC
        range(0xE000_0000, 0xE010_0000),  # the core's own
        range(0x1FFF_0000, 0x1FFF_7C00),  # boot loader, OTP and signature
        range(0x1FFF_C000, 0x1FFF_C400),  # option bytes
    ),
    peripherals=PERIPHERALS,
)
