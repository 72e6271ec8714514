"""The modelled peripherals of the STM32F4 family, after RM0090. A row places one on the bus."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Literal

from harness.chips.description import DmaRequest, Peripheral


def _pins(signals: str, function: int) -> tuple[dict[str, int], ...]:
    """From `PA5 PB3, PA6 PB4:9`: commas part the signals, and a colon gives another function."""
    choices = [[pin.partition(":") for pin in each.split()] for each in signals.split(",")]
    return tuple({pin: int(own or function) for pin, _, own in each} for each in choices)


def _requests(requests: str) -> tuple[DmaRequest, ...]:
    """From `2.0.3 2.2.3`: controller, stream and channel."""
    return tuple(DmaRequest(*map(int, each.split("."))) for each in requests.split())


def _port(
    kind: str,
    name: str,
    address: int,
    gate: tuple[Literal["APB1", "APB2"], int],
    irqs: tuple[int, ...],
    function: int,
    pins: str,
    receives: str,
    sends: str,
) -> Peripheral:
    """The signals are RX and TX; SCK, MISO, MOSI and NSS; or SCL and SDA."""
    return Peripheral(
        name,
        kind,
        address,
        gate,
        irqs,
        number=int(name[-1]),
        pins=_pins(pins, function),
        receives=_requests(receives),
        sends=_requests(sends),
    )


def _adc(number: int, receives: str) -> Peripheral:
    address, gate = 0x4001_1F00 + 0x100 * number, 7 + number
    requests = _requests(receives)
    return Peripheral(
        f"ADC{number}", "adc", address, ("APB2", gate), (18,), receives=requests, size=0x100
    )


def _events(requests: str) -> tuple[tuple[DmaRequest, ...], ...]:
    return tuple(map(_requests, requests.split(",")))


_usart = partial(_port, "usart")
_spi = partial(_port, "spi")
_i2c = partial(_port, "i2c")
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
    _usart("USART1", 0x4001_1000, ("APB2", 4), (37,), 7, "PA10 PB7, PA9 PB6",
           "2.2.4 2.5.4", "2.7.4"),
    _usart("USART2", 0x4000_4400, ("APB1", 17), (38,), 7, "PA3 PD6, PA2 PD5", "1.5.4", "1.6.4"),
    _usart("USART3", 0x4000_4800, ("APB1", 18), (39,), 7, "PB11 PC11 PD9, PB10 PC10 PD8",
           "1.1.4", "1.3.4 1.4.7"),
    _usart("UART4", 0x4000_4C00, ("APB1", 19), (52,), 8, "PA1 PC11, PA0 PC10", "1.2.4", "1.4.4"),
    _usart("UART5", 0x4000_5000, ("APB1", 20), (53,), 8, "PD2, PC12", "1.0.4", "1.7.4"),
    _usart("USART6", 0x4001_1400, ("APB2", 5), (71,), 8, "PC7 PG9, PC6 PG14",
           "2.1.5 2.2.5", "2.6.5 2.7.5"),
    _spi("SPI1", 0x4001_3000, ("APB2", 12), (35,), 5, "PA5 PB3, PA6 PB4, PA7 PB5, PA4 PA15",
         "2.0.3 2.2.3", "2.3.3 2.5.3"),
    _spi("SPI2", 0x4000_3800, ("APB1", 14), (36,), 5,
         "PB13 PB10 PI1, PB14 PC2 PI2, PB15 PC3 PI3, PB12 PB9 PI0", "1.3.0", "1.4.0"),
    _spi("SPI3", 0x4000_3C00, ("APB1", 15), (51,), 6, "PC10 PB3, PC11 PB4, PC12 PB5, PA15 PA4",
         "1.0.0 1.2.0", "1.5.0 1.7.0"),
    _spi("SPI4", 0x4001_3400, ("APB2", 13), (84,), 5, "PE2 PE12, PE5 PE13, PE6 PE14, PE4 PE11",
         "2.0.4 2.3.5", "2.1.4 2.4.5"),
    _spi("SPI5", 0x4001_5000, ("APB2", 20), (85,), 6,
         "PB0 PE2 PE12, PA12 PE5 PE13, PA10 PB8 PE6 PE14, PB1 PE4 PE11",
         "2.3.2 2.5.7", "2.4.2 2.5.5 2.6.7"),
    _i2c("I2C1", 0x4000_5400, ("APB1", 21), (31, 32), 4, "PB6 PB8, PB7 PB9",
         "1.0.1 1.5.1", "1.6.1 1.7.1"),
    _i2c("I2C2", 0x4000_5800, ("APB1", 22), (33, 34), 4, "PB10 PF1 PH4, PB11 PF0 PH5",
         "1.2.7 1.3.7", "1.7.7"),
    _i2c("I2C3", 0x4000_5C00, ("APB1", 23), (72, 73), 4, "PA8 PH7, PC9 PH8", "1.2.3", "1.4.3"),
    Peripheral("EXTI", "exti", 0x4001_3C00, irqs=(6, 7, 8, 9, 10, 23, 40)),
    _adc(1, "2.0.0 2.4.0"),
    _adc(2, "2.2.1 2.3.1"),
    _adc(3, "2.0.2 2.1.2"),
    Peripheral("common to the ADCs", "adc_common", 0x4001_2300, size=0x100),
    Peripheral("CAN1", "can", 0x4000_6400, ("APB1", 25)),
    Peripheral("CAN2", "can", 0x4000_6800, ("APB1", 26)),
    Peripheral("OTG_FS", "usb", 0x5000_0000, ("AHB2", 7), size=0x4_0000),
    Peripheral("OTG_HS", "usb", 0x4004_0000, ("AHB1", 29), size=0x4_0000),
    Peripheral("SDIO", "sdio", 0x4001_2C00, ("APB2", 11)),
    Peripheral("RNG", "rng", 0x5006_0800, ("AHB2", 6)),
    Peripheral("RTC", "rtc", 0x4000_2800),
    Peripheral("external memory", "external", 0xA000_0C00),
    Peripheral("BKPSRAM", "backup_ram", 0x4002_4000, ("AHB1", 18), size=0x1000),
    _short("TIM1", "timer", 0x4001_0000, ("APB2", 0), (25, 27),
           events=_events("2.5.6, 2.1.6 2.3.6 2.6.0, 2.2.6 2.6.0, 2.6.6 2.6.0, 2.4.6")),
    _long("TIM2", "timer", 0x4000_0000, ("APB1", 0), (28,),
           events=_events("1.1.3 1.7.3, 1.5.3, 1.6.3, 1.1.3, 1.6.3 1.7.3")),
    _short("TIM3", "timer", 0x4000_0400, ("APB1", 1), (29,),
           events=_events("1.2.5, 1.4.5, 1.5.5, 1.7.5, 1.2.5")),
    _short("TIM4", "timer", 0x4000_0800, ("APB1", 2), (30,),
           events=_events("1.6.2, 1.0.2, 1.3.2, 1.7.2")),
    _long("TIM5", "timer", 0x4000_0C00, ("APB1", 3), (50,),
           events=_events("1.0.6 1.6.6, 1.2.6, 1.4.6, 1.0.6, 1.1.6 1.3.6")),
    _short("TIM6", "timer", 0x4000_1000, ("APB1", 4), (54,), events=_events("1.1.7")),
    _short("TIM7", "timer", 0x4000_1400, ("APB1", 5), (55,), events=_events("1.2.1 1.4.1")),
    _short("TIM8", "timer", 0x4001_0400, ("APB2", 1), (44, 46),
           events=_events("2.1.7, 2.2.7 2.2.0, 2.3.7 2.2.0, 2.4.7 2.2.0, 2.7.7")),
    _short("TIM9", "timer", 0x4001_4000, ("APB2", 16), (24,)),
    _short("TIM10", "timer", 0x4001_4400, ("APB2", 17), (25,)),
    _short("TIM11", "timer", 0x4001_4800, ("APB2", 18), (26,)),
    _short("TIM12", "timer", 0x4000_1800, ("APB1", 6), (43,)),
    _short("TIM13", "timer", 0x4000_1C00, ("APB1", 7), (44,)),
    _short("TIM14", "timer", 0x4000_2000, ("APB1", 8), (45,)),
)
# fmt: on


def peripherals(absent: str, *extras: Mapping[str, str]) -> tuple[Peripheral, ...]:
    """Those of a chip that lacks the named ones, and has further pins and DMA requests for some.

    An extra is `PINS`, or `PINS; REQUESTS TO RECEIVE; REQUESTS TO SEND`.
    """

    def fitted(each: Peripheral) -> Peripheral:
        if each.name in absent.split():
            return Peripheral(each.name, "absent", each.address, size=each.size)
        for extra in (table[each.name] for table in extras if each.name in table):
            pins, receives, sends, *_ = f"{extra};;".split(";")
            usual = next(iter(each.pins[0].values()))
            each = replace(
                each,
                pins=tuple({**a, **b} for a, b in zip(each.pins, _pins(pins, usual), strict=True)),
                receives=each.receives + _requests(receives),
                sends=each.sends + _requests(sends),
            )
        return each

    return tuple(map(fitted, _PERIPHERALS))
