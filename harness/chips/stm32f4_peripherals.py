"""The modelled peripherals of the STM32F4 family, after RM0090. A row places one on the bus."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Literal

from harness.chips.description import DmaRequest, Peripheral


def _usart(
    name: str,
    address: int,
    gate: tuple[Literal["APB1", "APB2"], int],
    irq: int,
    function: int,
    pins: tuple[str, str],
    receives: list[tuple[int, int, int]],
    sends: list[tuple[int, int, int]],
) -> Peripheral:
    """`pins` are those for RX, then for TX."""
    return Peripheral(
        name,
        "usart",
        address,
        gate,
        irqs=(irq,),
        number=int(name[-1]),
        pins=tuple(dict.fromkeys(each.split(), function) for each in pins),
        receives=tuple(DmaRequest(*each) for each in receives),
        sends=tuple(DmaRequest(*each) for each in sends),
    )


_short = partial(Peripheral, width=16)
_long = partial(Peripheral, width=32)

# fmt: off
_PERIPHERALS = (
    Peripheral("signature", "signature", 0x1FFF_7800),
    Peripheral("option bytes", "option_bytes", 0x1FFF_C000),
    Peripheral("RCC", "rcc", 0x4002_3800),
    Peripheral("FLASH", "flash", 0x4002_3C00),
    Peripheral("PWR", "power", 0x4000_7000, ("APB1", 28)),
    Peripheral("SYSCFG", "syscfg", 0x4001_3800, ("APB2", 14)),
    Peripheral("DBG", "debug_mcu", 0xE004_2000),
    Peripheral("IWDG", "watchdog", 0x4000_3000),
    Peripheral("CRC", "crc", 0x4002_3000, ("AHB1", 12)),
    *(
        Peripheral(f"GPIO{letter}", "gpio", 0x4002_0000 + 0x400 * port, ("AHB1", port), number=port)
        for port, letter in enumerate("ABCDEFGHI")
    ),
    Peripheral("DMA1", "dma", 0x4002_6000, ("AHB1", 21), (11, 12, 13, 14, 15, 16, 17, 47), 1),
    Peripheral("DMA2", "dma", 0x4002_6400, ("AHB1", 22), (56, 57, 58, 59, 60, 68, 69, 70), 2),
    _usart("USART1", 0x4001_1000, ("APB2", 4), 37, 7, ("PA10 PB7", "PA9 PB6"),
           [(2, 2, 4), (2, 5, 4)], [(2, 7, 4)]),
    _usart("USART2", 0x4000_4400, ("APB1", 17), 38, 7, ("PA3 PD6", "PA2 PD5"),
           [(1, 5, 4)], [(1, 6, 4)]),
    _usart("USART3", 0x4000_4800, ("APB1", 18), 39, 7, ("PB11 PC11 PD9", "PB10 PC10 PD8"),
           [(1, 1, 4)], [(1, 3, 4), (1, 4, 7)]),
    _usart("UART4", 0x4000_4C00, ("APB1", 19), 52, 8, ("PA1 PC11", "PA0 PC10"),
           [(1, 2, 4)], [(1, 4, 4)]),
    _usart("UART5", 0x4000_5000, ("APB1", 20), 53, 8, ("PD2", "PC12"),
           [(1, 0, 4)], [(1, 7, 4)]),
    _usart("USART6", 0x4001_1400, ("APB2", 5), 71, 8, ("PC7 PG9", "PC6 PG14"),
           [(2, 1, 5), (2, 2, 5)], [(2, 6, 5), (2, 7, 5)]),
    _short("TIM1", "timer", 0x4001_0000, ("APB2", 0), (25,)),
    _long("TIM2", "timer", 0x4000_0000, ("APB1", 0), (28,)),
    _short("TIM3", "timer", 0x4000_0400, ("APB1", 1), (29,)),
    _short("TIM4", "timer", 0x4000_0800, ("APB1", 2), (30,)),
    _long("TIM5", "timer", 0x4000_0C00, ("APB1", 3), (50,)),
    _short("TIM6", "timer", 0x4000_1000, ("APB1", 4), (54,)),
    _short("TIM7", "timer", 0x4000_1400, ("APB1", 5), (55,)),
    _short("TIM8", "timer", 0x4001_0400, ("APB2", 1), (44,)),
    _short("TIM9", "timer", 0x4001_4000, ("APB2", 16), (24,)),
    _short("TIM10", "timer", 0x4001_4400, ("APB2", 17), (25,)),
    _short("TIM11", "timer", 0x4001_4800, ("APB2", 18), (26,)),
    _short("TIM12", "timer", 0x4000_1800, ("APB1", 6), (43,)),
    _short("TIM13", "timer", 0x4000_1C00, ("APB1", 7), (44,)),
    _short("TIM14", "timer", 0x4000_2000, ("APB1", 8), (45,)),
)
# fmt: on


def peripherals(
    absent: str = "", more_pins: Mapping[str, tuple[Mapping[str, int], ...]] | None = None
) -> tuple[Peripheral, ...]:
    """Those of a chip that lacks the named ones, and has further pins for some."""

    def fitted(each: Peripheral) -> Peripheral:
        if each.name in absent.split():
            return Peripheral(each.name, "absent", each.address)
        if not (more := (more_pins or {}).get(each.name)):
            return each
        return replace(each, pins=tuple({**a, **b} for a, b in zip(each.pins, more, strict=True)))

    return tuple(map(fitted, _PERIPHERALS))
