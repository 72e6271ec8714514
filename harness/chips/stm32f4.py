"""The chips of the STM32F4 family, after ST's reference manuals, data sheets and start-up files."""

from dataclasses import replace

from harness.chips.description import Microcontroller, Pll
from harness.chips.stm32f4_peripherals import peripherals

_SYSTEM = (
    range(0xE000_0000, 0xE010_0000),  # the core's own
    range(0x1FFF_0000, 0x1FFF_7C00),  # boot loader, OTP and signature
    range(0x1FFF_C000, 0x1FFF_C400),  # option bytes
    range(0x4000_0000, 0x4000_7800),  # APB1
    range(0x4002_0000, 0x4008_0000),  # AHB1
    range(0x5000_0000, 0x5006_0C00),  # AHB2
)
_HALF_A_MEBIBYTE = (16, 16, 16, 16, 64, 128, 128, 128)
_EVERY_30_MHZ = tuple(range(30, 241, 30))
_NOT_IN_THE_ACCESS_LINE = (
    "USART3 UART4 UART5 TIM6 TIM7 TIM8 TIM12 TIM13 TIM14 GPIOF GPIOG GPIOI "
    "ADC2 ADC3 CAN1 CAN2 OTG_HS RNG BKPSRAM"
)
_ACCESS_LINE_EXTRAS = {
    "USART6": "PA12, PA11",
    "SPI2": "PD3,,,",
    "SPI3": ",, PD6:5,",
    "I2C2": ", PB3:9",
    "I2C3": ", PB4:9; 1.1.1; 1.5.6",
}
_F411_EXTRAS = {
    "USART1": "PB3, PA15",
    "SPI1": ",,,;; 2.2.2",
    "SPI2": "PC7,,,",
    "SPI3": "PB12:7,,,",
    "SPI4": "PB13:6, PA11:6, PA1, PB12:6; 2.4.4",
    "I2C1": ",;; 1.1.0",
    "I2C2": ", PB9:9",
    "I2C3": ", PB8:9",
}
_F446_EXTRAS = {
    "USART3": "PC5,",
    "UART5": "PE7, PE8",
    "SPI2": "PA9 PC7 PD3,, PC1:7, PB4:7 PD1:7",
    "SPI3": ",, PB0:7 PB2:7 PC1:5 PD0 PD6:5,",
    "SPI4": "PG11:6, PD0 PG12:6, PG13:6, PG14:6",
    "I2C2": ", PB3 PC12",
    "I2C3": ", PB4; 1.1.1",
}

STM32F405 = Microcontroller(
    name="stm32f405",
    target="stm32f405rg",
    idcode=0x1007_6413,
    interrupts=82,
    unused_interrupts=frozenset({61, 62, 78, 79}),
    sector_kib=(16, 16, 16, 16, 64, *[128] * 7),
    sram_kib=128,
    sram2_kib=16,
    ccm_kib=64,
    core_mhz=168,
    apb_mhz=(42, 84),
    scale_mhz=(144, 168),
    reset_scale=1,
    wait_state_mhz=_EVERY_30_MHZ,
    pll=Pll(336, 2, 7),
    populated=(*_SYSTEM, range(0x4001_0000, 0x4001_4C00), range(0xA000_0000, 0xA000_1000)),
    peripherals=peripherals("SPI4 SPI5"),
)

STM32F407 = replace(
    STM32F405, name="stm32f407", target="stm32f407vg", unused_interrupts=frozenset({79})
)

STM32F401 = Microcontroller(
    name="stm32f401",
    target="stm32f401re",
    idcode=0x1001_6433,
    interrupts=85,
    unused_interrupts=frozenset(
        {*range(19, 23), 39, *range(43, 47), 48, *range(52, 56), *range(61, 67), *range(74, 81)}
        | {82, 83}
    ),
    sector_kib=_HALF_A_MEBIBYTE,
    sram_kib=96,
    sram2_kib=0,
    ccm_kib=0,
    core_mhz=84,
    apb_mhz=(42, 84),
    scale_mhz=(60, 60, 84, 84),
    reset_scale=2,
    wait_state_mhz=_EVERY_30_MHZ,
    pll=Pll(336, 4, 7),
    lowest_vco_mhz=192,
    populated=(*_SYSTEM, range(0x4001_0000, 0x4001_5400)),
    peripherals=peripherals(f"{_NOT_IN_THE_ACCESS_LINE} SPI5", _ACCESS_LINE_EXTRAS),
)

STM32F411 = replace(
    STM32F401,
    name="stm32f411",
    target="stm32f411re",
    idcode=0x1000_6431,
    interrupts=86,
    sram_kib=128,
    core_mhz=100,
    apb_mhz=(50, 100),
    scale_mhz=(64, 64, 84, 100),
    wait_state_mhz=(30, 64, *_EVERY_30_MHZ[2:]),
    pll=Pll(200, 2, 5),
    lowest_vco_mhz=100,
    peripherals=peripherals(_NOT_IN_THE_ACCESS_LINE, _ACCESS_LINE_EXTRAS, _F411_EXTRAS),
)

STM32F446 = Microcontroller(
    name="stm32f446",
    target="stm32f446re",
    idcode=0x1000_6421,
    interrupts=97,
    unused_interrupts=frozenset({61, 62, 79, 80, 82, 83, 85, 86, 88, 89, 90}),
    sector_kib=_HALF_A_MEBIBYTE,
    sram_kib=128,
    sram2_kib=16,
    ccm_kib=0,
    core_mhz=180,
    apb_mhz=(45, 90),
    scale_mhz=(120, 120, 144, 168),
    over_drive_mhz=(120, 120, 168, 180),
    reset_scale=3,
    wait_state_mhz=_EVERY_30_MHZ,
    pll=Pll(360, 2, 8),
    populated=(*_SYSTEM, range(0x4001_0000, 0x4001_6000), range(0xA000_0000, 0xA000_2000)),
    peripherals=peripherals("GPIOI SPI5 RNG", _F446_EXTRAS),
)

STM32F401XC = replace(STM32F401, idcode=0x1001_6423, sector_kib=_HALF_A_MEBIBYTE[:6], sram_kib=64)
"""The smaller die of the same name, as on most Black Pills."""

DIES = (STM32F405, STM32F401, STM32F401XC, STM32F411, STM32F446)
"""What a device ID can tell apart."""

_CORTEX_M4 = 0xC24
_REVISION_A = 0x2000_6411
"""The F405's first revision gives the ID of an STM32F2, which has a Cortex-M3 (ES0182 2.1.2)."""


def identify(idcode: int, cpuid: int) -> Microcontroller | None:
    """The chip with this DBGMCU_IDCODE and CPUID. An F407 cannot be told from an F405."""
    if cpuid >> 4 & 0xFFF != _CORTEX_M4:
        return None
    if is_revision_a(idcode):
        return STM32F405
    return next((each for each in DIES if (each.idcode ^ idcode) & 0xFFF == 0), None)


def is_revision_a(idcode: int) -> bool:
    """Whether this is the F405 or F407 that has no prefetch."""
    device, revision = idcode & 0xFFF, idcode >> 16
    return device == _REVISION_A & 0xFFF or (device, revision) == (0x413, _REVISION_A >> 16)
