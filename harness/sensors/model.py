"""The inside of a die: registers, channels and time. `Die` adds the buses."""

import math
from collections.abc import Mapping, Sequence
from typing import ClassVar, TypeVar

from harness.sensors.channel import Channel
from harness.sensors.fifo import Fifo
from harness.sensors.motion import Motion
from harness.sensors.output import Output
from harness.sensors.pins import Wave
from harness.sensors.record import Findings
from harness.sensors.registers import Register, RegisterMap

_Choice = TypeVar("_Choice")
_TOGETHER = 1e-9  # s
_THERMOMETER_PERIOD = 0.02  # s


class Model:
    """A register table with behaviour. `self["NAME"]` is the value of a register or a field."""

    name: ClassVar[str]
    registers: ClassVar[Mapping[str, Register]]
    unmodelled: ClassVar[Mapping[str, str]] = {}
    """Fields that switch on something that is left out, and what that is called."""
    reset_field: ClassVar[str] = ""
    """The bit that resets it, and reads 1 until that is over."""
    reset_s: ClassVar[float] = 0.0
    """How long it ignores writes after a reset."""
    clock_error: ClassVar[float] = 2e-4
    """How much faster than nominal its oscillator runs."""

    def __init__(self) -> None:
        self.map = RegisterMap(self.registers)
        self.memory = bytearray(self.map.defaults)
        self.findings = Findings(self.name)
        self.channels: list[Channel] = []
        self.outputs: list[Output] = []
        """One for each channel, then copies of what is on the auxiliary bus."""
        self.fifo: Fifo | None = None
        self.sees_each_sample = False
        """Whether `sampled` must be called for every sample, or only for the latest."""
        self.now = self.busy_until = 0.0
        self._motion, self._resetting = Motion(), False
        self._due = self._thermometer_due = 0.0
        self.build()
        self.reset()
        self.busy_until = 0.0  # the supply was on before the processor started
        self.advance(0.0)

    def build(self) -> None:
        """Add the channels, and a FIFO if there is one."""

    def configure(self) -> None:
        """Make the channels follow the registers. Called after a reset and after each change."""

    def written(self, register: str) -> None:
        """Act on a write, such as a command, even if it changed nothing."""

    def sampled(self, fresh: Sequence[Channel]) -> None:
        """Act on new samples, which are in their registers by now."""

    def was_read(self, registers: frozenset[str]) -> None:
        """Act on a read."""

    def show_temperature(self, celsius: float) -> None:
        """Put the temperature into its registers."""

    def wave(self, pin: str) -> Wave:
        """What a pin does from now on."""
        return Wave(idle=False)

    def __getitem__(self, name: str) -> int:
        address, shift, mask = self.map.places[name]
        return self.memory[address] >> shift & mask

    def __setitem__(self, name: str, value: int) -> None:
        address, shift, mask = self.map.places[name]
        self.memory[address] = self.memory[address] & ~(mask << shift) | (value & mask) << shift

    def pop(self, name: str) -> int:
        """The value of a field that clears itself."""
        value = self[name]
        self[name] = 0
        return value

    def choose(self, name: str, choices: Mapping[int, _Choice] | Sequence[_Choice]) -> _Choice:
        """What a field's value means. One without a meaning is reported, and the nearest taken."""
        table = choices if isinstance(choices, Mapping) else dict(enumerate(choices))
        value = self[name]
        if value not in table:
            self.findings.add("reserved-setting", self.now, name, value)
        return table[min(table, key=lambda code: abs(code - value))]

    def words(self, first: str, *, big_endian: bool, stride: int = 2) -> list[int]:
        """Three signed 16-bit numbers, from the register `first` on."""
        at = self.map.places[first][0]
        pairs = (self.memory[at + stride * axis :][:2] for axis in range(3))
        return [
            int.from_bytes(two, "big" if big_endian else "little", signed=True) for two in pairs
        ]

    def set_word(self, first: str, value: float, *, big_endian: bool) -> None:
        """Put a signed 16-bit number, rounded and clipped, into two registers."""
        at, count = self.map.places[first][0], min(max(round(value), -32768), 32767)
        self.memory[at : at + 2] = count.to_bytes(2, "big" if big_endian else "little", signed=True)

    def add(self, channel: Channel, first: str, ready: str = "") -> Channel:
        """Show a channel from the register `first` on. A sample sets `ready`; reading clears it."""
        channel.clock = 1 + self.clock_error
        self.channels.append(channel)
        address = self.map.places[first][0]
        self.outputs.append(Output(channel, self.memory, address, self.findings, ready))
        return channel

    def reset(self) -> None:
        """Return to the state after power-on."""
        self.memory[:] = self.map.defaults
        for channel in self.channels:
            channel.stop()
        for output in self.outputs:
            output.clear()
        if self.fifo:
            self.fifo.clear(self.now)
        self.busy_until = self.now + self.reset_s
        if self.reset_field:
            self._resetting = self[self.reset_field] = self.reset_s > 0
        self.reconfigure()

    def reconfigure(self) -> None:
        self.configure()
        self._due = self._thermometer_due = 0.0

    def write(self, address: int, value: int) -> None:
        """A write by the firmware."""
        if self.now < self.busy_until:
            self.findings.add("write-in-reset", self.now, self.map.name(address))
            return
        if self.map.access.get(address, "rw") != "rw" or any(
            0 <= address - output.address < 6 for output in self.outputs
        ):
            return
        before, self.memory[address] = self.memory[address], value
        if self.reset_field and self[self.reset_field]:
            self.reset()
        elif register := self.map.names.get(address):
            self.written(register)
            self._due = 0.0
        if self.memory[address] != before:
            for field, feature in self.unmodelled.items():
                if self.map.places[field][0] == address and self[field]:
                    self.findings.add("unmodelled-feature", self.now, f"{feature} ({field})")
            self.reconfigure()

    def feel(self, motion: Motion) -> None:
        self._motion = motion
        self._due = self._thermometer_due = 0.0
        for channel in self.channels:
            channel.feel(motion)
        self.findings.forget_readings()

    def advance(self, now: float) -> None:
        """Make the samples that are due."""
        if now >= self._due:
            if now >= self._thermometer_due:
                self._thermometer_due = now + _THERMOMETER_PERIOD
                self.show_temperature(self._motion.temperature(now))
            while (due := self.next_sample()) <= now:
                self.now = due if self.sees_each_sample else now
                self._sample(self.now + _TOGETHER)
            self._due = min(due, self._thermometer_due)
            if now < self.busy_until:
                self._due = now
            elif self._resetting:
                self._resetting = self[self.reset_field] = False
        self.now = now

    def next_sample(self) -> float:
        """When any channel makes its next one."""
        due = math.inf
        for channel in self.channels:
            if channel.due < due:
                due = channel.due
        return due

    def _sample(self, time: float) -> None:
        fresh = []
        for channel, output in zip(self.channels, self.outputs, strict=False):
            if channel.due <= time:
                channel.advance(time)
                output.show(channel.sample)
                if output.ready:
                    self[output.ready] = 1
                fresh.append(channel)
        self.sampled(fresh)
