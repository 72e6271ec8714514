"""The wording of what the native board reports."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from string import Formatter

from harness.virtual import svd
from harness.virtual.pins import pin_name

# The C gives up to three numbers. A format such as {0:register} is one of _FORMATS.
RULES = {
    "clock-gated": "the write to {1:register} is lost: {0:peripheral}'s clock is off, or it is "
    "held in reset; enable it in RCC first",
    "clock-enable-delay": "the write to {1:register} may be lost: {0:peripheral}'s clock was "
    "enabled by the instruction before; put a DSB between them",
    "flash-wait-states": "the flash has {0} wait states, but {1:khz} needs {2}, so the core "
    "fetches garbage; set FLASH_ACR.LATENCY before raising the clock",
    "flash-latency-read-back": "the clock was raised before the new flash latency was in force; "
    "read FLASH_ACR back first",
    "flash-store": "a store to flash at {1:address} is lost: FLASH_CR.PG is not set (a null "
    "pointer, or a write to a constant?)",
    "voltage-scale": "{0:khz} needs a higher voltage scale, as this one ends at {1} MHz; set "
    "PWR_CR.VOS",
    "over-drive": "{0:khz} needs the regulator's over-drive, without which {1} MHz is the most; "
    "set PWR_CR.ODEN and ODSWEN first",
    "core-too-fast": "the core runs at {0:khz} from a source of {1:khz}, and {2} MHz is the most; "
    "check the PLL's factors against the chip and the crystal",
    "bus-too-fast": "APB{0} runs at {1:khz}, and {2} MHz is the most; raise RCC_CFGR.PPRE{0}",
    "overclocked": "a clock runs at {1:khz}, where the data sheet allows {0} MHz for the core, "
    "that bus or so few wait states; most chips bear that, but none is bound to",
    "pll-input": "the PLL's input is {0:khz} ({1:khz} / PLLM {2}) and must be 1 to 2 MHz; check "
    "PLLM against the board's crystal",
    "pll-vco": "the PLL does not lock: its VCO would run at {0:khz} from a source of {1:khz} and "
    "must be {2} to 432 MHz; check PLLM and PLLN against the board's crystal",
    "pll-while-on": "the write to RCC_PLLCFGR is lost: the PLL is on; configure it while it is off",
    "pll-source-off": "the PLL cannot lock while its source is off; set RCC_CR.HSEON or HSION",
    "swd-pins": "PA13 and PA14 no longer carry SWD, so the probe is locked out until a reset; "
    "change only your own pins' bits of GPIOA_MODER",
    "tx-pin": "{0:peripheral} sends, but no TX pin is set to alternate function {1}; set one, "
    "such as {2:pin}",
    "rx-pin": "{0:peripheral} hears nothing: no RX pin is set to alternate function {1}; set one, "
    "such as {2:pin}",
    "baud-mismatch": "{0:peripheral} runs at {1:,} baud and the host at {2:,}, so bytes are "
    "garbled; check BRR against its bus clock, and the crystal",
    "framing-mismatch": "{0:peripheral} uses {1} data bits and {2:parity} parity, and the host "
    "does not, so bytes are garbled",
    "overrun": "{0:peripheral} overran and lost input: it has no FIFO, and a byte comes every "
    "{1:,} cycles; read it sooner, or by DMA",
    "tx-overwritten": "{0:peripheral}'s DR was written before TXE was set, so a byte is lost",
    "bus-pin": "{0:peripheral} is at work, but one of its signals has no pin; set one to "
    "alternate function {1}, such as {2:pin}",
    "spi-mode-fault": "{0:peripheral} stopped with a mode fault: a master with CR1.SSM needs "
    "CR1.SSI as well",
    "select-too-early": "the select {0:pin} rose in the middle of a byte, which the sensor then "
    "loses; wait until SR.BSY is clear",
    "two-selected": "the selects {0:pin} and {1:pin} are both low during a transfer, so both "
    "sensors hear it and answer; set each select high before the first transfer",
    "dma-ccm": "{0:stream} stopped with a transfer error: DMA cannot reach CCM ({1:address}); "
    "put the buffer in SRAM",
    "dma-bus-error": "{0:stream} stopped with a transfer error: there is nothing at {1:address}",
    "dma-request": "{0:request} gets no request from {1:peripheral}; use {2:request}",
    "dma1-memory-to-memory": "DMA1 stream {0} cannot copy from memory to memory; use DMA2",
    "dma-while-enabled": "a write to {0:stream} is lost: the stream is enabled; clear EN first",
    "code-in-ccm": "a fault: code cannot run from CCM ({0:address}); put it in flash or SRAM",
    "fpu-off": "a fault: an FPU instruction ran while the FPU is off; set CP10 and CP11 in CPACR, "
    "then DSB and ISB, before any C code",
    "trace-off": "DWT_CYCCNT does not count, since DEMCR.TRCENA is clear; set it in the firmware "
    "before each measurement, as a debugger clears it on leaving",
    "trace-off-write": "a write to the DWT is lost, since DEMCR.TRCENA is clear; set that first",
    "cycle-counter-off": "DWT_CYCCNT does not count, since DWT_CTRL.CYCCNTENA is clear",
    "unwritten-ram": "RAM at {1:address} is read before anything has written it, and holds junk "
    "after power-on; does the start-up code copy .data and clear .bss?",
    "alignment": "a fault: an unaligned access at {1:address}; LDRD, LDM, VLDR and their kin need "
    "aligned addresses, so copy packed fields with memcpy",
    "division-by-zero": "a fault: an integer division by zero, with CCR.DIV_0_TRP set",
    "undefined-instruction": "a fault: the instruction at {0:address} is undefined on a Cortex-M4F",
    "thumb-bit": "a fault: a jump or vector to {0:address} lacks the Thumb bit",
    "wild-jump": "a fault: a jump to {0:address}, where no code can run",
    "bus-error": "a bus fault: there is nothing at {1:address}",
    "unprivileged-access": "a bus fault: unprivileged code touched {0:address}",
    "stacking-error": "a bus fault: an exception cannot be stacked at {1:address}; has the stack "
    "overflowed?",
    "exception-return": "a fault: the return from an exception by {0:address} fits neither the "
    "core's state nor the frame on the stack",
    "vector-table": "a fault: there is no vector table at {0:address}; check VTOR",
    "vector-table-alignment": "the vector table at {0:address} must be aligned to 512 bytes",
    "svc-masked": "a fault: SVC ran at a priority at which it cannot be taken",
    "breakpoint-without-debugger": "a fault: BKPT ran with no debugger attached (semihosting?)",
    "lock-up": "the core locked up: it faulted where no handler could run",
    "sleep-erratum": "with a debugger attached, wrong instructions may run after the sleep at "
    "{0:address} (erratum ES0182 2.1.3); put three NOPs behind it, or set FLASH_ACR.PRFTEN",
    "absent-peripheral": "the write to {1:register} is lost: this chip has no {0:peripheral}",
    "watchdog-reset": "the independent watchdog reset the chip",
    "stand-in": "{0:peripheral} is a stand-in: {0:stand_in}",
    "unmodelled-peripheral": "{1:peripheral} is not modelled: {1:register} only reads back what "
    "is written to it",
    "unmodelled-feature": "what the write to {0:register} switches on is not modelled",
    "unmodelled-deep-sleep": "Stop and Standby are not modelled: the clocks stay on",
}

SURVIVABLE = frozenset(
    {"clock-gated", "clock-enable-delay", "absent-peripheral", "pll-while-on", "swd-pins", "tx-pin"}
    | {"dma-request", "dma-ccm", "dma-bus-error", "dma1-memory-to-memory", "trace-off"}
    | {"flash-latency-read-back", "voltage-scale", "over-drive"}
)
"""The rules that cost at most one peripheral, or only margin, and so not a whole image its run."""

# By the start of the peripheral's name.
_STAND_INS = {
    "ADC": "each pin reads half the supply",
    "BKP": "it keeps its contents over a reset, but has no battery",
    "CAN": "each frame is sent at once, and none comes in",
    "FSM": "nothing is on its bus, so writes are lost and reads give zeros",
    "OTG": "no USB cable is plugged in",
    "OTP": "its bytes are blank",
    "RNG": "it gives the same numbers each time",
    "RTC": "its calendar stands still; its backup registers outlast a reset",
    "SDI": "there is no card",
    "TIM": "it counts and compares, but its channels reach no pin",
}

_FORMATS: dict[str, Callable[[int], str]] = {
    "address": lambda address: f"0x{address:08X}",
    "khz": lambda khz: f"{khz / 1000:g} MHz",
    "parity": lambda parity: ("no", "even", "odd")[parity],
    "peripheral": svd.peripheral_name,
    "pin": pin_name,
    "register": svd.register_name,
    "request": lambda line: f"DMA{line >> 6} stream {line >> 3 & 7} channel {line & 7}",
    "stand_in": lambda address: _STAND_INS[svd.peripheral_name(address)[:3]],
    "stream": lambda stream: f"DMA{stream // 10} stream {stream % 10}",
}


@dataclass(frozen=True)
class Finding:
    """A rule of the chip that the firmware broke, or an unmodelled part that it used."""

    rule: str
    message: str
    pc: int
    fatal: bool  # on silicon the firmware would go wrong here; otherwise a warning

    def __str__(self) -> str:
        return f"{self.message} [{self.rule}, PC 0x{self.pc:08X}]"


class _Wording(Formatter):
    def format_field(self, value: int, format_spec: str) -> str:
        custom = _FORMATS.get(format_spec)
        return custom(value) if custom else format(value, format_spec)


def explain(rule: str, values: Sequence[int], pc: int, fatal: bool) -> Finding:
    return Finding(rule, _Wording().format(RULES[rule], *values), pc, fatal)
